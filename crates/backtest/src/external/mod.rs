//! Forecasts that the user brings: which columns they are, which rows they are for, and what is doubtful about them.

mod align;
mod columns;
mod guess;
mod header;
mod leads;
mod markers;
mod naming;
mod observed;
mod plan;
mod power;
mod shift;
mod sources;
mod spread;
mod warnings;

use std::sync::Arc;

use folsom_core::plant::PowerScale;
use folsom_core::settings::Settings;
use folsom_core::{Dataset, Role, Target, open_meteo};

pub use align::Tally;
pub use columns::{as_forecasts, without_forecasts};
pub use spread::ENSEMBLE_MEMBERS;

use crate::Station;
use columns::{Column, Series};
use observed::Observed;
use power::Subject;
use sources::Source;
use spread::Spread;

/// The value of the `column` setting that chooses no column.
pub const NO_COLUMN: &str = "none";

/// Every column of the loaded files that might be a forecast.
#[derive(Default)]
#[non_exhaustive]
pub struct ExternalForecasts {
    pub candidates: Vec<Candidate>,
    /// Columns that the settings ask for and no file has.
    pub unknown: Vec<String>,
    /// Each file that only repeats another, with that other.
    copies: Vec<(String, String)>,
    /// Why columns that the settings ask for cannot be scored, as sentences.
    refusals: Vec<String>,
}

/// One forecast of one target, at all its horizons.
#[derive(Clone)]
pub struct Candidate {
    /// What the `column` setting calls it. No two are the same.
    pub key: String,
    /// Its name in the tables.
    pub model: String,
    /// The first of its files.
    pub file: String,
    files: Vec<String>,
    pub target: Target,
    /// Why it does not seem to be a forecast.
    pub objection: Option<&'static str>,
    /// Whether it is scored, by the guess or by the user's choice.
    pub is_chosen: bool,
    /// The models learn from it.
    is_input: bool,
    /// What else the settings can call it: its headers, its folder, and its name before it was renamed.
    aliases: Vec<String>,
    series: Arc<Series>,
    spread: Option<Spread>,
}

impl ExternalForecasts {
    pub fn find(dataset: &Dataset, settings: &Settings) -> Self {
        Self::beside_inputs(dataset, settings, &[])
    }

    pub(crate) fn of_station(station: &Station) -> Self {
        let has_role =
            |file: &&folsom_core::LoadedFile| file.read_as.as_ref().is_some_and(|own| own.role == Some(Role::Input));
        let inputs: Vec<&str> = station.files().iter().filter(has_role).map(|file| file.data.name.as_str()).collect();
        Self::beside_inputs(station.dataset(), &station.settings, &inputs)
    }

    /// `input_files` are the names of those whose role is that of an input.
    fn beside_inputs(dataset: &Dataset, settings: &Settings, input_files: &[&str]) -> Self {
        let power = PowerScale::of(dataset, settings);
        let asked = &settings.forecast_columns;
        let (sources, copies) = sources::of(dataset, settings);
        let mut candidates: Vec<Candidate> = Vec::new();
        for source in &sources {
            let folder = naming::telling_folder(source, &sources);
            let is_input_file =
                input_files.contains(&source.data.name.as_str()) || open_meteo::is_file(&source.data.name);
            for mut candidate in candidates_of(source, folder.as_deref(), dataset, settings, power.as_ref()) {
                let is_named_input =
                    |name: &String| settings.input_columns.iter().any(|own| folsom_core::columns::matches(own, name));
                candidate.is_input = is_input_file || candidate.aliases.iter().any(is_named_input);
                if is_input_file {
                    candidate.objection.get_or_insert(power::INPUT);
                    candidate.is_chosen = false;
                }
                let place = folder.as_deref().unwrap_or(&source.stem);
                naming::make_unique(&mut candidate, &candidates, place);
                if let Some((_, new)) = settings.renames.iter().find(|(old, _)| candidate.is_called(old)) {
                    candidate.aliases.push(std::mem::replace(&mut candidate.model, new.clone()));
                    naming::make_unique(&mut candidate, &candidates, place);
                }
                if !asked.is_empty() {
                    candidate.is_chosen =
                        asked.iter().any(|name| candidate.is_called(name)) && candidate.final_objection().is_none();
                }
                candidates.push(candidate);
            }
        }
        let is_unknown = |name: &&String| *name != NO_COLUMN && !candidates.iter().any(|own| own.is_called(name));
        let is_refused = |own: &&Candidate| asked.iter().any(|name| own.is_called(name));
        let refusal = |own: &Candidate| {
            Some(format!("{} is not scored: it {}. Choose another column.", own.key, own.final_objection()?))
        };
        let refusals = candidates.iter().filter(is_refused).filter_map(refusal).collect();
        Self { unknown: asked.iter().filter(is_unknown).cloned().collect(), candidates, copies, refusals }
    }

    /// The forecasts that are scored.
    pub fn chosen(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(|candidate| candidate.is_chosen)
    }

    /// The names of the forecasts that are scored, each once.
    pub fn models(&self) -> Vec<String> {
        let mut models: Vec<String> = Vec::new();
        for own in self.chosen() {
            models.extend((!models.contains(&own.model)).then(|| own.model.clone()));
        }
        models
    }

    /// The scored forecast of a target that goes by this name.
    pub fn called(&self, name: &str, target: &Target) -> Option<&Candidate> {
        let of_target = || self.chosen().filter(|own| own.target == *target);
        of_target().find(|own| own.model == name).or_else(|| of_target().find(|own| own.is_called(name)))
    }
}

impl Candidate {
    /// Whether the settings can mean it by this name.
    pub fn is_called(&self, name: &str) -> bool {
        [&self.key, &self.model].into_iter().chain(&self.aliases).any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Why it cannot be scored even if the user names it.
    fn final_objection(&self) -> Option<&'static str> {
        self.objection.filter(|objection| power::FINAL.contains(objection))
    }

    /// Its file, or the first of them and how many more there are.
    pub fn whereabouts(&self) -> String {
        if self.files.len() > 1 {
            format!("{} and {} more", self.file, self.files.len() - 1)
        } else {
            self.file.clone()
        }
    }
}

/// A source's columns, as the guess takes them. `folder` names their model, where it tells them from others.
fn candidates_of(
    source: &Source,
    folder: Option<&str>,
    dataset: &Dataset,
    settings: &Settings,
    power: Option<&PowerScale>,
) -> Vec<Candidate> {
    let observed = Observed::of(dataset);
    let file = &*power::in_unit_of(power, &source.data);
    let scores_sunlight = power.is_none() || settings.targets.iter().any(|target| !target.is_power());
    let columns = spread::join(columns::of_file(file, observed.grid()));
    let candidate = |column: &Column| {
        let subject = if column.header.other_target(&settings.targets).is_some_and(|own| !own.is_power()) {
            Subject::Unsaid
        } else {
            Subject::of(column)
        };
        let of_power =
            power.filter(|_| matches!(subject, Subject::Power | Subject::Unsaid) && column.header.target().is_none());
        let by_name = match subject {
            Subject::Weather => Some(power::WEATHER),
            Subject::Power if power.is_none() => Some(power::UNMEASURED_POWER),
            _ if of_power.is_none() && !scores_sunlight => Some(power::SUNLIGHT),
            _ => guess::objection_to_name(file, column, &settings.targets, of_power.is_some()),
        };
        let matters = by_name.is_none() || !settings.forecast_columns.is_empty();
        let by_values = || matters.then(|| guess::target(&column.series, &observed));
        let by_header = column.header.other_target(&settings.targets).or_else(|| column.header.target());
        let target = of_power.map(|scale| scale.target.clone()).or(by_header).or_else(by_values).unwrap_or_default();
        let by_values = || guess::objection_to_values(file, column, &target, &observed, settings.site(dataset));
        let objection = by_name.or_else(by_values);
        Candidate {
            key: column.key.clone(),
            model: naming::of_column(column, source),
            file: file.name.clone(),
            files: source.files.clone(),
            target,
            objection,
            is_chosen: objection.is_none(),
            is_input: false,
            aliases: column.names.clone(),
            series: column.series.clone(),
            spread: column.spread.clone(),
        }
    };
    let mut candidates: Vec<Candidate> = columns.iter().map(candidate).collect();
    let Some(folder) = folder else { return candidates };
    let guessed: Vec<Option<Target>> = candidates.iter().map(|own| own.is_chosen.then(|| own.target.clone())).collect();
    for ((candidate, column), target) in candidates.iter_mut().zip(&columns).zip(&guessed).filter(|own| own.1.is_some())
    {
        let siblings = columns.iter().zip(&guessed).filter(|(_, other)| *other == target);
        let siblings: Vec<_> = siblings.map(|(sibling, _)| &sibling.header).collect();
        candidate.model = naming::in_folder(folder, &column.header, &siblings);
        candidate.aliases.push(folder.into());
    }
    candidates
}
