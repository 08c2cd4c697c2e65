//! Settles a file's date order and time zone, and turns its times into UTC.

use folsom_core::time::{DAY, format_date};
use folsom_core::{Basis, DateOrder, Kind, ReadAs, ReadSettings};

use crate::ReadError;
use crate::error::quoted;
use crate::header::Header;
use crate::layout::Layout;
use crate::order::Draft;
use crate::plan::Plan;
use crate::rows::Rows;
use crate::time_column::offset_in_header;
use crate::zone::{Zone, format_offset};

pub const YEAR: i64 = 366 * DAY;

/// Whether the layout itself fixes UTC and the interval's end, so that a station's settings do not apply.
pub fn keeps_utc(layout: &Layout, plan: &Plan) -> bool {
    let own_export = ["issued", "valid", "range", "variable", "horizon", "model", "features"];
    match plan.kind {
        Kind::Irradiance | Kind::Weather | Kind::Series => false,
        Kind::Forecasts => own_export.iter().all(|key| layout.headers.iter().any(|header| header.is(key))),
        _ => true,
    }
}

/// A table of the times alone, in UTC.
pub fn resolve_times(
    rows: &mut Rows,
    layout: &Layout,
    plan: &Plan,
    options: &ReadSettings,
    read_as: &mut ReadAs,
    warnings: &mut Vec<String>,
) -> Result<Draft, ReadError> {
    let mut draft = Draft { times: Vec::new(), names: Vec::new(), columns: Vec::new(), keys: plan.times.len() - 1 };
    for (index, (column, (name, source))) in std::mem::take(&mut rows.times).into_iter().zip(&plan.times).enumerate() {
        let header = source.header(layout);
        let order = match rows.order.decide(&header, options.date_order) {
            Err(error) if error.setting.is_some() => {
                let order = read_as.date_order.or_else(|| column.order_of_running_days()).ok_or(error)?;
                let first = if order == DateOrder::DayFirst { "day" } else { "month" };
                warnings.push(format!("Read the dates with the {first} first, since only then does day follow day."));
                read_as.date_order = Some(order);
                order
            }
            decided => decided?,
        };
        read_as.date_order = read_as.date_order.or(rows.order.shown());
        let (zone, basis) = match column.needs_zone() {
            true => find_zone(&header, layout, plan, options, warnings)?,
            false => {
                let unused =
                    "Each time states its own offset from UTC, so the file's time zone setting was not applied.";
                warnings.extend(options.is_own("tz").then(|| unused.into()));
                (Zone::Fixed(0), Basis::Fixed)
            }
        };
        if index == 0 {
            read_as.time_zone_basis = basis;
            read_as.time_zone = match &zone {
                Zone::Fixed(offset) => format_offset(*offset),
                Zone::Named(name) => name.clone(),
            };
        }
        let mut times = column.resolve(order, &zone, matches!(plan.kind, Kind::Nam | Kind::Forecasts))?;
        let short = &rows.order.short_years;
        // Read with the year last, dates that have it first leap a year each day.
        if short.count > 0
            && times.windows(2).any(|pair| (YEAR - DAY - DAY..=YEAR + DAY).contains(&(pair[1] - pair[0]).abs()))
        {
            let message = format!("{} may have its year first or last. Write years with four digits.", short.example);
            return Err(ReadError::new(message).at(short.line));
        }
        if index == 0 {
            if let Some(&first) = times.first().filter(|_| short.count > 0) {
                warnings.push(format!("Years have two digits; the first row was read as {} UTC.", format_date(first)));
            }
            times.shrink_to_fit();
            draft.times = times;
        } else {
            draft.names.push(name.to_string());
            draft.columns.push(times.into_iter().map(|time| time as f64).collect());
        }
    }
    warnings.dedup();
    Ok(draft)
}

fn find_zone(
    header: &Header,
    layout: &Layout,
    plan: &Plan,
    options: &ReadSettings,
    warnings: &mut Vec<String>,
) -> Result<(Zone, Basis), ReadError> {
    let setting = Zone::parse(&options.time_zone).map_err(|message| ReadError::new(message).resolved_by("tz"))?;
    let stated = offset_in_header(header).or(layout.preamble.offset);
    let is_fixed = keeps_utc(layout, plan);
    let basis = |otherwise| if is_fixed { Basis::Fixed } else { otherwise };
    let set = options.time_zone.trim();
    match (setting, stated) {
        (Some(zone), _) if options.is_own("tz") => Ok((zone, Basis::Own)),
        (Some(zone), Some(offset)) => {
            // A general setting is the station's, so a forecast from elsewhere is expected to differ.
            if zone != Zone::Fixed(offset) && plan.kind != Kind::Forecasts {
                let stated = format_offset(offset);
                warnings.push(format!(
                    "Times were read in {stated}, as the file says, and not in {set}. If the file is wrong, give it a \
                     time zone of its own (--for FILE:tz={set})."
                ));
            }
            Ok((Zone::Fixed(offset), basis(Basis::Stated)))
        }
        (Some(zone), None) if is_fixed => {
            let unused = "This kind of file keeps UTC, so the time zone setting was not applied to it.";
            warnings.extend((zone != Zone::Fixed(0)).then(|| unused.into()));
            Ok((Zone::Fixed(0), Basis::Fixed))
        }
        (Some(zone), None) => Ok((zone, Basis::Set)),
        (None, Some(offset)) => {
            warnings.extend(
                (offset != 0).then(|| format!("Times were read in {}, as the file says.", format_offset(offset))),
            );
            Ok((Zone::Fixed(offset), basis(Basis::Stated)))
        }
        (None, None) if header.has("local lst localtime ortszeit") => Err(ReadError::new(format!(
            "{} is local time, but the file does not say of which zone. Set the time zone (--tz), such as UTC-8 or \
             Europe/Copenhagen.",
            quoted(&header.text)
        ))
        .resolved_by("tz")),
        (None, None) => Ok((Zone::Fixed(0), basis(Basis::Assumed))),
    }
}
