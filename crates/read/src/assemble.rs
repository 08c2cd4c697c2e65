//! From the rows as read to a table in UTC and the usual units, with a note of all that was mended or assumed.

use std::sync::Arc;

use folsom_core::time::{HOUR, MINUTE, Time, format_date};
use folsom_core::{DataFile, IntervalLabel, Kind, LoadedFile, ReadSettings, SMALL_GRID, Table};

use crate::error::{counted, quoted};
use crate::forecasts::{self, Label};
use crate::layout::Layout;
use crate::limits::MAX_SPAN_YEARS;
use crate::plan::{Content, Plan};
use crate::rows::Rows;
use crate::utc::{YEAR, keeps_utc, resolve_times};
use crate::{ReadError, flaws, preamble, units};

/// The size and checksum are left empty.
pub fn assemble(
    name: &str,
    layout: &Layout,
    mut plan: Plan,
    mut rows: Rows,
    options: &ReadSettings,
) -> Result<LoadedFile, ReadError> {
    let mut warnings = std::mem::take(&mut plan.warnings);
    flaws::review(&mut rows, layout, &plan, options, &mut warnings)?;
    let time_header = plan.times[0].1.header(layout);
    let mut draft = resolve_times(&mut rows, layout, &plan, options, &mut warnings)?;
    let mut mapping = vec![("time".to_string(), time_header.text.clone())];

    let (mut labels, mut conversions) = (Vec::new(), Vec::new());
    for (column, mut values) in plan.columns.iter().zip(rows.columns) {
        let header = &layout.headers[column.at];
        values.numbers.shrink_to_fit();
        if column.content == Content::Label {
            labels.push(Label { name: column.name.clone(), rows: values.numbers, words: values.labels });
            continue;
        } else if column.content == Content::Other && flaws::is_mostly_text(&values) {
            continue;
        } else if column.name != header.text && column.name != "sat" {
            mapping.push((column.name.clone(), header.text.clone()));
        }
        if column.content == Content::Known && plan.kind != Kind::Nam {
            conversions.extend(units::conversion(&column.name, header).map(|unit| (column.name.as_str(), unit)));
        }
        let at = if column.content == Content::Horizon { draft.keys } else { draft.names.len() };
        draft.keys += usize::from(column.content == Content::Horizon);
        draft.names.insert(at, column.name.clone());
        draft.columns.insert(at, values.numbers);
    }
    if draft.names.len() == draft.keys {
        return Err(ReadError::new("the file has times, but no column of numbers. Export it with a GHI column."));
    }
    if labels.is_empty() {
        draft.sort_and_merge(&mut warnings)?;
    } else {
        draft = forecasts::spread(draft, labels, &mut warnings)?;
    }

    let mut table = Table::new(draft.times);
    let label = if time_header.has("start begin beginning") { IntervalLabel::Start } else { options.label };
    let is_labelled = !keeps_utc(layout, &plan) && plan.times[0].0 != "issued" && !time_header.has("end ending");
    let relabel = is_labelled && label != IntervalLabel::End;
    let step = if relabel || conversions.iter().any(|(_, unit)| unit.per_step) { table.step() } else { None };
    if let Some(step) = step.filter(|_| relabel) {
        let shift = if label == IntervalLabel::Start { step } else { step / 2 };
        Arc::make_mut(&mut table.times).iter_mut().for_each(|time| *time += shift);
        if label != options.label {
            warnings
                .push(format!("Took each time for the start of its interval, as {} says.", quoted(&time_header.text)));
        }
    }
    if plan.times[0].0 != "time" {
        table.push(plan.times[0].0, table.times.iter().map(|&time| time as f64).collect::<Vec<_>>());
    }
    for (name, mut values) in draft.names.into_iter().zip(draft.columns) {
        if let Some((_, unit)) = conversions.iter().find(|(own, _)| *own == name) {
            let scale = unit.scale / if unit.per_step { step.unwrap_or(HOUR) as f64 } else { 1.0 };
            values.iter_mut().for_each(|value| *value = *value * scale + unit.shift);
            warnings.push(format!("Converted {name} from {} to {}.", unit.from, unit.to));
        }
        table.push(name, values);
    }
    check_span(&table, &plan.kind)?;

    let own_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let position = layout.preamble.position.or_else(|| preamble::position_in_name(own_name));
    if plan.kind == Kind::Nam && position.is_none() {
        warnings.push(
            "The name gives no position (as in _lat38.6_lon-121.1), so the node is taken to be at the site.".into(),
        );
    }
    let kind = if plan.kind == Kind::SkyFeatures && is_prepared(own_name, &table) {
        Kind::Exogenous("intra-hour".into())
    } else {
        plan.kind
    };
    let headers = layout.header_texts();
    Ok(LoadedFile::as_named(DataFile {
        name: name.into(),
        kind,
        table,
        mapping,
        headers,
        position,
        bytes: 0,
        md5: String::new(),
        warnings,
    }))
}

/// Later stages lay measurements on a regular grid, which one stray date must not stretch over decades.
fn check_span(table: &Table, kind: &Kind) -> Result<(), ReadError> {
    let Some((first, last)) = table.span() else { return Ok(()) };
    let is_sparse = |step: Time| (last - first) / step > SMALL_GRID.max(20 * table.len() as i64);
    let cause = if last - first > MAX_SPAN_YEARS * YEAR {
        format!("over the limit of {MAX_SPAN_YEARS} years")
    } else if *kind == Kind::Irradiance && table.step().is_some_and(is_sparse) {
        format!("with only {} in all that time", counted(table.len(), "row"))
    } else {
        return Ok(());
    };
    let (first, last) = (format_date(first), format_date(last));
    Err(ReadError::new(format!(
        "the rows run from {first} to {last}, {cause}. Mend or delete the rows with a wrong date."
    )))
}

/// Sky features under another name than the dataset's are prepared if they lie on the five-minute issue times.
fn is_prepared(name: &str, table: &Table) -> bool {
    !name.to_ascii_lowercase().contains("_sky_image_features")
        && table.times.iter().all(|time| time % (5 * MINUTE) == 0)
        && table.step() == Some(5 * MINUTE)
}
