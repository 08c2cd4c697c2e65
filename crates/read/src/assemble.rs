//! From the rows as read to a table in UTC and the usual units, with a note of all that was mended or assumed.

use std::sync::Arc;

use folsom_core::time::{HOUR, MINUTE, Time, format_date};
use folsom_core::{Basis, DataFile, IntervalLabel, Kind, LoadedFile, ReadAs, ReadSettings, SMALL_GRID, Table};

use crate::aliases::FORECAST_WORDS;
use crate::beam::{self, Direct};
use crate::error::{counted, quoted};
use crate::forecasts::{self, LONGEST_INTERVAL, Label};
use crate::layout::Layout;
use crate::limits::MAX_SPAN_YEARS;
use crate::order::Draft;
use crate::plan::{self, Content, Plan};
use crate::rows::Rows;
use crate::steps::{self, Stretch};
use crate::units::Conversion;
use crate::utc::{YEAR, keeps_utc, resolve_times};
use crate::{ReadError, codes, drift, flaws, leads, pad, power, preamble, strays, units};

/// What the stages of assembly share.
struct Assembly<'a> {
    layout: &'a Layout,
    plan: &'a Plan,
    settings: &'a ReadSettings,
    read_as: ReadAs,
    has_extremes: bool,
    /// For each renamed column, its name here and its header.
    mapping: Vec<(String, String)>,
    warnings: Vec<String>,
}

/// The size and checksum are left empty.
pub fn assemble(
    name: &str,
    layout: &Layout,
    mut plan: Plan,
    mut rows: Rows,
    settings: &ReadSettings,
) -> Result<LoadedFile, ReadError> {
    let mut warnings = std::mem::take(&mut plan.warnings);
    let mut read_as = ReadAs::from(settings);
    flaws::review(&mut rows, layout, &plan, settings, &mut warnings)?;
    let mut times = resolve_times(&mut rows, layout, &plan, settings, &mut read_as, &mut warnings)?;
    if plan.power().is_some() && !settings.summer_time.is_empty() {
        power::undo_summer_time(&mut times.times, &settings.summer_time)?;
    }
    let mapping = vec![("time".to_string(), plan.times[0].1.header(layout).text)];
    let own_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let position = layout.preamble.position.or_else(|| preamble::position_in_name(own_name));

    let mut assembly =
        Assembly { layout, plan: &plan, settings, read_as, has_extremes: rows.has_extremes, mapping, warnings };
    let (draft, conversions) = assembly.ordered(times, rows)?;
    let mut table = assembly.end_labelled_watts(draft, &conversions)?;
    if plan.kind == Kind::Irradiance {
        assembly.review_beam(&mut table, position);
    }
    check_span(&table, &plan.kind)?;
    if plan.kind == Kind::Irradiance {
        pad::fill_gaps(&mut table, &mut assembly.warnings);
    }

    let Assembly { read_as, mapping, mut warnings, .. } = assembly;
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
    let data =
        DataFile { name: name.into(), kind, table, mapping, headers, position, bytes: 0, md5: String::new(), warnings };
    let mut file = LoadedFile::as_named(data);
    file.read_as = Some(read_as);
    Ok(file)
}

impl Assembly<'_> {
    /// The rows in order, each once and on the grid, with the conversion that each column still needs.
    fn ordered(&mut self, mut draft: Draft, rows: Rows) -> Result<(Draft, Vec<Option<Conversion>>), ReadError> {
        let mut labels = Vec::new();
        let mut conversions = vec![None; draft.names.len()];
        for (column, mut values) in self.plan.columns.iter().zip(rows.columns) {
            let header = &self.layout.headers[column.at];
            values.numbers.shrink_to_fit();
            if column.content == Content::Label {
                labels.push(Label { name: column.name.clone(), rows: values.numbers, words: values.labels });
                continue;
            } else if column.content == Content::Other && flaws::is_mostly_text(&values) {
                continue;
            } else if column.name != header.text && column.name != "sat"
                || self.plan.power().is_some_and(|own| own.at == column.at)
            {
                self.mapping.push((column.name.clone(), header.text.clone()));
            }
            // Beside both an issue and a valid time, the horizon is not used.
            if column.content == Content::Horizon && self.plan.times.len() == 1 {
                leads::scale_bare_numbers(&mut values.numbers, &draft.times, (self.layout, column.at), self.settings)?;
            }
            match units::irradiance(header).filter(|_| !self.settings.is_own("unit")) {
                Some(Conversion::Sunlight { unit, .. }) if column.name == "ghi" => {
                    (self.read_as.unit, self.read_as.unit_basis) = (unit, Basis::Fixed);
                }
                Some(Conversion::Sunlight { unit, .. })
                    if self.plan.kind != Kind::Irradiance || header.has(FORECAST_WORDS) =>
                {
                    (self.read_as.forecast_unit, self.read_as.forecast_unit_basis) = (unit, Basis::Fixed);
                }
                _ => {}
            }
            let at = if column.content == Content::Horizon { draft.keys } else { draft.names.len() };
            draft.keys += usize::from(column.content == Content::Horizon);
            draft.names.insert(at, column.name.clone());
            draft.columns.insert(at, values.numbers);
            conversions.insert(at, units::conversion(column, self.layout, self.plan, self.settings));
        }
        if draft.names.len() == draft.keys {
            return Err(ReadError::new("the file has times, but no column of numbers. Export it with a GHI column."));
        }
        // The dataset's own files of images and weather models are taken as they are.
        let is_from_a_logger =
            matches!(self.plan.kind, Kind::Irradiance | Kind::Weather | Kind::Series | Kind::Forecasts);
        let is_in_order = draft.has_rising_times();
        if is_from_a_logger {
            strays::leave_out(&mut draft, is_in_order, &mut labels, &rows.lines, &mut self.warnings);
        }
        if labels.is_empty() && !is_in_order {
            draft.sort_and_merge(&mut self.warnings)?;
        } else if !labels.is_empty() {
            let sources;
            (draft, sources) = forecasts::spread(draft, labels, &mut self.warnings)?;
            conversions = sources.into_iter().map(|source| conversions[source]).collect();
        }
        let may_drift = is_from_a_logger && !self.layout.preamble.is_published;
        if may_drift && drift::snap(&mut draft, self.plan.times[0].0 == "issued", &mut self.warnings) {
            draft.sort_and_merge(&mut self.warnings)?;
        }
        Ok((draft, conversions))
    }

    /// Settles which moment of its interval a row's time stands for.
    fn find_label(&mut self) -> IntervalLabel {
        let header = self.plan.times[0].1.header(self.layout);
        if self.settings.is_own("label") && self.plan.times[0].0 != "issued" {
            return self.read_as.label;
        }
        let is_end = keeps_utc(self.layout, self.plan) || self.plan.times[0].0 == "issued" || header.has("end ending");
        if is_end {
            (self.read_as.label, self.read_as.label_basis) = (IntervalLabel::End, Basis::Fixed);
        } else if header.has("start begin beginning") {
            (self.read_as.label, self.read_as.label_basis) = (IntervalLabel::Start, Basis::Fixed);
            if self.settings.label != IntervalLabel::Start {
                let header = quoted(&header.text);
                self.warnings.push(format!("Took each time for the start of its interval, as {header} says."));
            }
        }
        self.read_as.label
    }

    /// The table in the usual units, at one step, with each time at the end of its interval.
    fn end_labelled_watts(&mut self, draft: Draft, conversions: &[Option<Conversion>]) -> Result<Table, ReadError> {
        let label = self.find_label();
        let time_name = self.plan.times[0].0;
        let as_column = |times: &[Time]| Arc::new(times.iter().map(|&time| time as f64).collect::<Vec<_>>());
        let mut table = Table::new(draft.times);
        if time_name != "time" {
            table.push(time_name, as_column(&table.times));
        }
        let first_value = table.names.len();
        draft.names.into_iter().zip(draft.columns).for_each(|(name, values)| table.push(name, values));

        let has_sums = conversions.iter().flatten().any(|conversion| conversion.needs_step());
        let stretches = self.stretches(&table, label, has_sums)?;
        for (at, conversion) in (first_value..).zip(conversions) {
            let Some(conversion) = conversion else { continue };
            let values = Arc::make_mut(&mut table.columns[at]);
            stretches.iter().for_each(|stretch| conversion.apply(&mut values[stretch.rows.clone()], stretch.step));
            // An energy rests on the length of its interval, which is inferred. The weather's units rest on nothing.
            if let Conversion::Sunlight { unit, .. } = conversion {
                self.warnings.push(format!("Converted {} from {} to W/m².", table.names[at], unit.symbol()));
            }
        }
        let place = table.names.iter().position(|name| name == power::NAME);
        if let Some((column, place)) = self.plan.power().zip(place) {
            let values = Arc::make_mut(&mut table.columns[place]);
            let header = &self.layout.headers[column.at];
            self.read_as.power_unit =
                power::to_mean_power(values, &table.times, &stretches, header, self.settings, &mut self.warnings);
        }
        if label != IntervalLabel::End && table.len() > 1 {
            // Rows of several issues share a valid time, and must stay in order.
            let shared_step = table.step().filter(|_| self.plan.kind != Kind::Irradiance);
            let times = Arc::make_mut(&mut table.times);
            for stretch in &stretches {
                let step = shared_step.unwrap_or(stretch.step);
                let shift = if label == IntervalLabel::Start { step } else { step / 2 };
                times[stretch.rows.clone()].iter_mut().for_each(|time| *time += shift);
            }
            if time_name != "time" {
                table.columns[0] = as_column(&table.times);
            }
        }
        if self.plan.kind != Kind::Irradiance {
            return Ok(table);
        }
        if self.has_extremes || conversions.iter().any(Option::is_some) {
            codes::blank_impossible(&mut table, &mut self.warnings);
        }
        Ok(steps::unify(&table, &stretches, &mut self.warnings).unwrap_or(table))
    }

    /// Every row, by the length of its interval. A lone row is taken to cover an hour.
    fn stretches(&self, table: &Table, label: IntervalLabel, has_sums: bool) -> Result<Vec<Stretch>, ReadError> {
        let is_forecast_of_sums = has_sums && self.plan.kind == Kind::Forecasts;
        if let Some(stretches) = is_forecast_of_sums.then(|| forecasts::stretches(table)).flatten() {
            return Ok(stretches);
        }
        let stretches = match has_sums || self.plan.kind == Kind::Irradiance {
            true => steps::stretches(table, label),
            false => Vec::new(),
        };
        let has_horizons_as_columns = self.plan.times[0].0 == "issued" && table.column("horizon").is_none();
        let is_unknown = has_horizons_as_columns || stretches.iter().all(|stretch| stretch.step > LONGEST_INTERVAL);
        if is_forecast_of_sums && is_unknown {
            return Err(ReadError::new(
                "the forecasts are sums of energy, but the times do not show how long each one's interval is. Give \
                 them as means in W/m², or with a row for each valid time.",
            ));
        }
        let whole = || vec![Stretch { rows: 0..table.len(), step: HOUR }];
        Ok(if stretches.is_empty() { whole() } else { stretches })
    }

    fn review_beam(&mut self, table: &mut Table, position: Option<(f64, f64)>) {
        let Some(column) = self.plan.columns.iter().find(|column| column.name == "dni") else { return };
        let is_chosen_by_hand = plan::chosen(self.layout, self.settings, "dni").is_some();
        let direct = Direct { header: &self.layout.headers[column.at], is_chosen_by_hand, position };
        beam::review(table, &direct, &mut self.warnings);
        if table.column("dni").is_none() {
            self.mapping.retain(|(name, _)| name != "dni");
        }
    }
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
        && table.column(folsom_core::SKY_COLUMNS[0]).is_some()
        && table.times.iter().all(|time| time % (5 * MINUTE) == 0)
        && table.step() == Some(5 * MINUTE)
}
