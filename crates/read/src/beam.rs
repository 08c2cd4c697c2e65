//! A column named "direct" that holds the beam on a level surface, and so is not DNI.

use std::sync::Arc;

use folsom_core::solar::{Ephemeris, MIN_ELEVATION, Site, extraterrestrial};
use folsom_core::time::HOUR;
use folsom_core::{DataFile, Kind, Table};

use crate::error::quoted;
use crate::header::Header;

/// Rows with less beam than this, in W/m², tell nothing.
const BRIGHT: f64 = 50.0;
const FEWEST_ROWS: usize = 12;
/// About this many rows are looked at.
const SAMPLE_ROWS: usize = 5000;
/// Around a tropical noon, DNI equals the level beam. It does not for this long.
const SHORTEST_SPAN: i64 = 5 * HOUR;
/// The sun's height is averaged over this many moments of each interval.
const MOMENTS: i64 = 6;

/// Open-Meteo's names for the level beam.
const OPEN_METEO_BEAM: &str = "directradiation directradiationinstant";

/// What is known of the column that was taken for DNI.
pub struct Direct<'a> {
    pub header: &'a Header,
    pub is_chosen_by_hand: bool,
    /// The latitude and longitude that the file states.
    pub position: Option<(f64, f64)>,
}

/// If the table's `dni` is a level beam: converts it where the file states its site, and else takes the name from it.
/// A column that the user or its own header calls normal is only warned of.
pub fn review(table: &mut Table, direct: &Direct, warnings: &mut Vec<String>) {
    let Some(at) = table.names.iter().position(|name| name == "dni") else { return };
    let is_called_normal = direct.is_chosen_by_hand || says_normal(direct.header);
    let is_level = match is_called_normal {
        true => closes_without_the_sun(table) == Some(true),
        false if direct.header.is(OPEN_METEO_BEAM) => {
            closes_without_the_sun(table) != Some(false) && stays_under_ghi(table) != Some(false)
        }
        false => closes_without_the_sun(table).or_else(|| stays_under_ghi(table)) == Some(true),
    };
    if !is_level {
        return;
    }
    let name = quoted(&direct.header.text);
    warnings.push(match direct.position.zip(table.step()) {
        _ if is_called_normal => format!(
            "GHI is the plain sum of {name} and DHI, so that column seems to hold the beam on a level surface and not \
             DNI. If so, leave it out (--dni-column none)."
        ),
        Some(((latitude, longitude), step)) => {
            table.columns[at] = Arc::new(to_normal(table, at, Site::new(latitude, longitude), step));
            converted(&name)
        }
        None => {
            table.names[at] = "bhi".into();
            format!("{name} is the beam on a level surface, so it was not taken for DNI. If it is DNI, choose it (--dni-column).")
        }
    });
}

/// Gives a file that has GHI and a site, but no DNI, the DNI that its column of Open-Meteo's level beam implies.
pub fn add_dni(file: &mut DataFile) -> Option<()> {
    let table = &mut file.table;
    let lacks_dni = file.kind == Kind::Irradiance && table.column("dni").is_none();
    let at = table.names.iter().position(|name| lacks_dni && Header::new(name).is(OPEN_METEO_BEAM))?;
    let (latitude, longitude) = file.position?;
    table.push("dni", to_normal(table, at, Site::new(latitude, longitude), table.step()?));
    file.mapping.push(("dni".into(), table.names[at].clone()));
    file.warnings.push(converted(&quoted(&table.names[at])));
    Some(())
}

fn converted(name: &str) -> String {
    format!("{name} is the beam on a level surface, and was converted to DNI by the sun's height.")
}

fn says_normal(header: &Header) -> bool {
    header.has("normal dni bni dnr n nip pyrheliometer") || header.full_key().contains("dni")
}

/// The GHI, beam and DHI of rows with a bright beam. `None` if they are too few or too close together to judge by.
fn bright_rows(table: &Table) -> Option<Vec<[f64; 3]>> {
    let (ghi, beam, dhi) = (table.column("ghi")?, table.column("dni")?, table.column("dhi"));
    // An odd stride does not keep to one time of day.
    let rows = (0..table.len()).step_by((table.len() / SAMPLE_ROWS) | 1);
    let rows: Vec<usize> = rows.filter(|&row| beam[row] > BRIGHT && !ghi[row].is_nan()).collect();
    let span = table.times[*rows.last()?] - table.times[*rows.first()?];
    let values = rows.iter().map(|&row| [ghi[row], beam[row], dhi.map_or(f64::NAN, |dhi| dhi[row])]);
    (rows.len() >= FEWEST_ROWS && span >= SHORTEST_SPAN).then(|| values.collect())
}

/// Whether GHI is beam plus DHI, with no cosine, in nine rows of ten.
fn closes_without_the_sun(table: &Table) -> Option<bool> {
    let mut rows = bright_rows(table)?;
    rows.retain(|[_, _, dhi]| !dhi.is_nan());
    let closing = rows.iter().filter(|[ghi, beam, dhi]| (ghi - beam - dhi).abs() < 0.03 * ghi + 2.0).count();
    (rows.len() >= FEWEST_ROWS).then_some(closing * 10 >= rows.len() * 9)
}

/// A level beam is part of GHI, whereas DNI exceeds GHI whenever a low sun shines.
fn stays_under_ghi(table: &Table) -> Option<bool> {
    let rows = bright_rows(table)?;
    Some(rows.iter().filter(|[ghi, beam, _]| *beam > 1.02 * ghi + 2.0).count() * 200 <= rows.len())
}

/// Divides by the mean cosine of the zenith in each interval. A low sun counts as [`MIN_ELEVATION`] high, since the
/// quotient would otherwise grow without bound.
fn to_normal(table: &Table, at: usize, site: Site, step: i64) -> Vec<f64> {
    let mut sun = Ephemeris::new(site);
    let lowest = MIN_ELEVATION.to_radians().sin();
    let convert = |(&end, &beam): (&i64, &f64)| {
        if beam.is_nan() || beam <= 0.0 {
            return beam;
        }
        let moments = (0..MOMENTS).map(|moment| end - step * (2 * moment + 1) / (2 * MOMENTS));
        let cosine = moments.map(|time| sun.elevation(time).to_radians().sin().max(0.0)).sum::<f64>() / MOMENTS as f64;
        (beam / cosine.max(lowest)).min(extraterrestrial(end))
    };
    table.times.iter().zip(table.columns[at].iter()).map(convert).collect()
}
