//! Forecasts that the user brings: which columns they are, which rows they are for, and what is doubtful about them.

mod align;
mod columns;
mod guess;
mod header;
mod observed;
mod plan;
mod warnings;

use std::sync::Arc;

use folsom_core::settings::Settings;
use folsom_core::{Dataset, Target, registry};

pub use align::Tally;
pub use columns::{as_forecasts, without_forecasts};

use columns::Series;
use observed::Observed;

/// The value of the `column` setting that chooses no column.
pub const NO_COLUMN: &str = "none";

/// Every column of the loaded files that might be a forecast.
#[derive(Default)]
#[non_exhaustive]
pub struct ExternalForecasts {
    pub candidates: Vec<Candidate>,
    /// Columns that the settings ask for and no file has.
    pub unknown: Vec<String>,
}

/// One forecast of one target, at all its horizons.
#[derive(Clone)]
pub struct Candidate {
    /// What the `column` setting calls it. No two are the same.
    pub key: String,
    /// Its name in the tables.
    pub model: String,
    pub file: String,
    pub target: Target,
    /// Why it does not seem to be a forecast.
    pub objection: Option<&'static str>,
    /// Whether it is scored, by the guess or by the user's choice.
    pub is_chosen: bool,
    series: Arc<Series>,
}

impl ExternalForecasts {
    pub fn find(dataset: &Dataset, settings: &Settings) -> Self {
        let observed = Observed::of(dataset);
        let asked = &settings.forecast_columns;
        let unknown = asked.iter().filter(|name| *name != NO_COLUMN).cloned().collect();
        let mut external = Self { candidates: Vec::new(), unknown };
        for file in &dataset.files {
            for column in columns::of_file(file, observed.step) {
                let by_name = guess::objection_to_name(file, &column, &settings.targets);
                let matters = by_name.is_none() || !asked.is_empty();
                let by_values = || matters.then(|| guess::target(&column.series, &observed));
                let by_header = column.header.other_target(&settings.targets).or_else(|| column.header.target());
                let target = by_header.or_else(by_values).unwrap_or_default();
                let site = settings.site(dataset);
                let objection = by_name.or_else(|| guess::objection_to_values(file, &column, &target, &observed, site));
                let (key, model) = external.names(&column, &target, &file.name);
                let is_called = |name: &String| {
                    [&key, &model].into_iter().chain(&column.names).any(|own| own.eq_ignore_ascii_case(name))
                };
                external.unknown.retain(|name| !is_called(name));
                let is_chosen = if asked.is_empty() { objection.is_none() } else { asked.iter().any(is_called) };
                let file = file.name.clone();
                let series = Arc::new(column.series);
                external.candidates.push(Candidate { key, model, file, target, objection, is_chosen, series });
            }
        }
        external
    }

    /// The forecasts that are scored.
    pub fn chosen(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(|candidate| candidate.is_chosen)
    }

    /// A key and a model name for a column, which take in its file's name where they would be another's.
    fn names(&self, column: &columns::Column, target: &Target, file: &str) -> (String, String) {
        let stem = header::file_stem(file);
        let model = if column.header.is_bare() { &stem } else { &column.model };
        let is_free = |(key, model): &(String, String)| {
            let clashes = |other: &Candidate| other.key == *key || (other.model == *model && other.target == *target);
            !self.candidates.iter().any(clashes) && registry::model(model).is_none()
        };
        let suffixes = [String::new(), format!(" [{stem}]")].into_iter().chain((2..).map(|n| format!(" [{stem} {n}]")));
        let mut names = suffixes.map(|suffix| (format!("{}{suffix}", column.key), format!("{model}{suffix}")));
        names.find(is_free).unwrap_or_default()
    }
}
