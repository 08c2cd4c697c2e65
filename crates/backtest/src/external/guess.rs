//! Whether a column is a forecast, and of what, judged by its name and by its values.

use folsom_core::solar::{ClearSky, ClearSkyModel, Linke, Site};
use folsom_core::time::{MINUTE, Time};
use folsom_core::{DataFile, Kind, Target};
use folsom_verify::{box_plot, correlation};

use super::columns::{Column, Series};
use super::header::{Header, file_stem};
use super::observed::{Observed, rmse};

const OBSERVATIONS: &str = "repeats the observations";
const CLEAR_SKY: &str = "is the clear sky";
const SUN: &str = "is the sun's angle";
const LEVEL_BEAM: &str = "is the beam on a level surface, not DNI";
pub const TOO_SMALL: &str = "is too small to be irradiance in W/m²";
const OTHER: &str = "is another quantity";

/// Words that give a column away, unless it also calls itself a forecast.
const TELLING_WORDS: [(&str, &str); 3] = [
    ("measured measurement meas observed observation obs actual truth true", OBSERVATIONS),
    ("clear clearsky cs csky clr mcclear ineichen extraterrestrial toa", CLEAR_SKY),
    ("zenith zen sza elevation azimuth angle", SUN),
];
/// Words that give it away even then.
const OTHER_QUANTITIES: &str = "dhi diffuse kt kc csi flag qc temp temperature wind humidity pressure";
const OTHER_UNIT: &str = "is on another scale than the power, so its header should state its unit";
/// With fewer values beside observations than this, only the name counts.
const FEWEST_TO_JUDGE: usize = 20;

/// For a column whose name does not say: the target that it is nearer to.
pub fn target(series: &Series, observed: &Observed) -> Target {
    let leads = series.leads();
    let values = leads.freshest();
    let error = |target| rmse(&observed.beside(&values, target, leads.block, 0));
    if error(&Target::DNI) < error(&Target::GHI) { Target::DNI } else { Target::GHI }
}

/// Why a column's values are not taken for a forecast, as words that follow "it".
pub fn objection_to_values(
    file: &DataFile,
    column: &Column,
    target: &Target,
    observed: &Observed,
    site: Site,
) -> Option<&'static str> {
    let leads = column.series.leads();
    let pairs = observed.beside(&leads.freshest(), target, leads.block, 0);
    let is_declared = column.header.says_forecast() || file.kind == Kind::Forecasts;
    if leads.by_horizon.is_empty() {
        return Some(if leads.not_ahead > 0 { "is not issued ahead of its valid time" } else { "is empty" });
    } else if pairs.len() < FEWEST_TO_JUDGE {
        return (!is_declared).then_some("has too few values beside the observations");
    }
    let (values, measured): (Vec<f32>, Vec<f32>) = pairs.iter().map(|&(_, value, observed)| (value, observed)).unzip();
    let scale = box_plot(&values)[4] / box_plot(&measured)[4];
    if target.is_power() && is_declared && !(0.1..10.0).contains(&scale) {
        return Some(OTHER_UNIT);
    } else if scale < 0.2 && ignores_night(&values, &measured) {
        return Some(OTHER);
    } else if column.header.says_forecast() {
        // Whatever else is wrong with it deserves a score and a warning, not silence.
        return (scale < 0.02).then_some(TOO_SMALL);
    } else if is_declared && scale < 0.2 && correlation(&values, &measured) > 0.5 {
        return Some(TOO_SMALL);
    }
    let (lowest, highest) = if is_declared { (0.2, f64::INFINITY) } else { (0.7, 1.4) };
    let by_scale = !(lowest..=highest).contains(&scale) || !is_declared && correlation(&values, &measured) < 0.5;
    // A forecast of a constant clear-sky index follows the clear sky, and is a forecast all the same.
    let names_sunlight = is_declared && (column.header.is_bare() || column.header.target().is_some());
    let by_values = by_values(&pairs, leads.block, site, target.envelope.scale())
        .filter(|objection| *objection == OBSERVATIONS || !names_sunlight);
    let unlike = if target.is_power() {
        "does not look like the plant's power"
    } else {
        "does not look like irradiance in W/m²"
    };
    by_values.or(by_scale.then_some(unlike))
}

/// Whether the values are about as large in the dark as by day, as a wind speed is.
fn ignores_night(values: &[f32], measured: &[f32]) -> bool {
    let twilight = 0.01 * box_plot(measured)[4];
    let mean_where = |is_dark: bool| {
        let own = values.iter().zip(measured).filter(|(_, measured)| (f64::from(**measured) < twilight) == is_dark);
        folsom_verify::mean(own.map(|(value, _)| f64::from(value.abs())))
    };
    (0.4..2.5).contains(&(mean_where(true) / mean_where(false)))
}

/// The objections that need no look at the values. `asked` holds the targets that the settings name.
pub fn objection_to_name(
    file: &DataFile,
    column: &Column,
    asked: &[Target],
    is_of_power: bool,
) -> Option<&'static str> {
    let header = &column.header;
    let telling = TELLING_WORDS.iter().find(|(words, _)| header.has(words) && !header.says_forecast());
    let file_says_forecast = || Header::new(&file_stem(&file.name)).says_forecast();
    // A station's spare sensors and satellite estimates look just like forecasts.
    let is_spare = file.kind == Kind::Irradiance && !header.says_forecast() && !file_says_forecast();
    let is_other = header.has(OTHER_QUANTITIES) || !is_of_power && header.has("pv power");
    let other = (is_other && header.other_target(asked).is_none()).then_some(OTHER);
    let other = other.or(header.names_level_beam().then_some(LEVEL_BEAM));
    telling.map(|(_, objection)| *objection).or(other).or(is_spare.then_some("is not called a forecast"))
}

/// `scale` is the target's units per W/m².
fn by_values(pairs: &[(Time, f32, f32)], block: u32, site: Site, scale: f32) -> Option<&'static str> {
    let lit: Vec<_> = pairs.iter().filter(|(_, _, observed)| *observed > 20.0 * scale).collect();
    let repeats = lit.iter().filter(|(_, value, observed)| (value - observed).abs() <= 0.51 * scale).count();
    if lit.len() < FEWEST_TO_JUDGE {
        return None;
    } else if repeats as f64 > 0.95 * lit.len() as f64 {
        return Some(OBSERVATIONS);
    }
    let mut sky = ClearSky::new(site, ClearSkyModel::Ineichen(Linke::default()));
    let suns: Vec<_> = lit.iter().map(|(time, ..)| sky.with_elevation(time - i64::from(block) * MINUTE / 2)).collect();
    let values: Vec<f32> = lit.iter().map(|(_, value, _)| *value).collect();
    let likeness = |other: Vec<f32>| correlation(&values, &other).abs();
    let to_sun = likeness(suns.iter().map(|(elevation, _)| *elevation as f32).collect());
    let to_clear = likeness(suns.iter().map(|(_, clear)| clear.ghi as f32).collect());
    let to_observed = likeness(lit.iter().map(|(_, _, observed)| *observed).collect());
    // Under a cloudless sky a true forecast follows the sun too, but it follows the observations as well.
    (to_sun.max(to_clear) > 0.99 && to_observed < 0.97).then_some(if to_sun > to_clear { SUN } else { CLEAR_SKY })
}
