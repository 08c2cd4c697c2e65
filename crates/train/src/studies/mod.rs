//! The experiments of Varaschin and Silva (arXiv:2503.21966) and of Feng and Zhang (Solar Energy 204, 2020).

mod comparison;
mod scoring;
mod search;
mod solarnet;
mod surrogate;
mod variants;

use folsom_charts::{Block, Chart, TextTable};
use folsom_core::csv::CsvWriter;
use folsom_core::training::LIGHTEST;
use folsom_core::{Error, Result};
use folsom_outline::words::counted;

use crate::catalogue::Catalogue;
use crate::experiment::{Report, Wish};
use crate::job::{Job, Outcomes};
use crate::recipe::{Recipe, is_published, number};
use variants::Variant;

/// Each of a study's many runs is shorter than a single training, as in the paper's search.
const EPOCHS: &str = "8";
const SEEDS: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Architectures,
    Clock,
    LabelShift,
    Target,
    Exposure,
    SampleInterval,
    SunMask,
    Search,
    SolarNet,
}

pub(crate) struct Study {
    kind: Kind,
    /// With the study's own defaults among its settings.
    wish: Wish,
    /// What its variants change.
    pub recipe: Recipe,
    /// Those of the study of architectures.
    compared: Vec<Recipe>,
    seeds: u32,
}

impl Study {
    pub fn new(name: &str, wish: &Wish) -> Result<Self> {
        let kind = match name {
            "architectures" => Kind::Architectures,
            "clock" => Kind::Clock,
            "label-shift" => Kind::LabelShift,
            "target" => Kind::Target,
            "exposure" => Kind::Exposure,
            "sample-interval" => Kind::SampleInterval,
            "sun-mask" => Kind::SunMask,
            "search" => Kind::Search,
            "solarnet" => Kind::SolarNet,
            _ => return Err(Error::new(format!("There is no study {name}."), "Choose another.")),
        };
        let mut wish = Wish { sun_mask: wish.sun_mask || kind == Kind::SunMask, ..wish.clone() };
        let is_full_solarnet = kind == Kind::SolarNet && wish.settings.get("architecture") == Some("solarnet");
        let defaults: &[(&str, &str)] = match kind {
            Kind::Architectures => &[("view", "plain"), ("size", "64"), ("compare", LIGHTEST)],
            Kind::SunMask => &[("view", "plain")],
            Kind::SolarNet => &[("loss", "mae"), ("weighting", "none"), ("dropout", "0.2")],
            _ => &[],
        };
        for (name, text) in defaults.iter().chain((!is_full_solarnet).then_some(&("epochs", EPOCHS))) {
            if wish.settings.get(name).is_none() {
                set(&mut wish, name, text)?;
            }
        }
        set(&mut wish, "ahead", if kind == Kind::SolarNet { "10" } else { "0" })?;
        let compared = if kind == Kind::Architectures { compared(&wish)? } else { Vec::new() };
        let recipe = compared.first().cloned().map_or_else(|| Recipe::new(&wish), Ok)?;
        Ok(Self { kind, recipe, compared, seeds: number(&wish.settings, "seeds").unwrap_or(SEEDS), wish })
    }

    pub fn recipes(&self) -> Vec<Recipe> {
        match self.kind {
            Kind::Architectures => self.compared.clone(),
            Kind::Search => vec![Recipe { batch: search::BATCHES[1], ..self.recipe.clone() }],
            _ => vec![self.recipe.clone()],
        }
    }

    pub fn jobs(&self, catalogue: &Catalogue, outcomes: &Outcomes) -> Result<Vec<Job>> {
        let variants = match self.kind {
            Kind::Search => return Ok(search::jobs(self, catalogue, outcomes)),
            Kind::SolarNet => solarnet::variants(self),
            _ => variants::of(self, catalogue)?,
        };
        // Seed by seed, so that a study that is cut short has a whole table.
        let of_seed = |repeat: u32| variants.iter().flat_map(move |variant| self.folds_of(variant, repeat));
        Ok((0..self.seeds).flat_map(of_seed).collect())
    }

    pub fn job_count(&self) -> Option<usize> {
        (self.kind == Kind::Search).then(|| search::job_count(self))
    }

    /// The jobs that cross-validate a variant with one of the seeds.
    fn folds_of(&self, variant: &Variant, repeat: u32) -> Vec<Job> {
        let recipe = Recipe { seed: variant.recipe.seed.wrapping_add(repeat), ..variant.recipe.clone() };
        let job = |fold: usize| Job {
            selection: variant.selection.clone(),
            rival: variant.rival,
            is_watched: self.kind == Kind::SolarNet && variant.rival.is_none() && repeat == 0 && fold == 0,
            ..Job::new(&recipe, self.wish.folds, vec![fold])
        };
        (0..self.wish.folds).map(job).collect()
    }

    pub fn describe(&self) -> String {
        let training = match self.kind {
            Kind::Architectures => {
                let epochs = counted(self.recipe.epochs, "epoch");
                format!("Each network trains for {epochs} on inputs of {} px, by its own defaults.", self.recipe.side)
            }
            Kind::SunMask => Recipe { sun_mask: false, ..self.recipe.clone() }.describe(),
            _ => self.recipe.describe(),
        };
        format!("{training} Each result is repeated with {}.", counted(self.seeds as usize, "seed"))
    }

    pub fn report(&self, catalogue: &Catalogue, outcomes: &Outcomes) -> Result<Report> {
        let mut report = match self.kind {
            Kind::Search => search::report(self, catalogue, outcomes),
            Kind::SolarNet => solarnet::report(self, catalogue, outcomes),
            _ => comparison::report(self, &variants::of(self, catalogue)?, catalogue, outcomes),
        };
        if catalogue.is_simulated {
            report.blocks.iter_mut().for_each(mark_simulated);
        }
        Ok(report)
    }
}

fn set(wish: &mut Wish, name: &str, text: &str) -> Result<()> {
    wish.settings.set(name, text).map_err(|demand| Error::new(format!("{name} cannot be {text}:"), demand))
}

/// Each network starts from ImageNet's weights only if those can be had.
fn compared(wish: &Wish) -> Result<Vec<Recipe>> {
    let recipe = |architecture: &str| {
        let mut own = wish.clone();
        set(&mut own, "architecture", architecture)?;
        if !is_published(architecture) {
            set(&mut own, "start", "")?;
            set(&mut own, "freeze", "")?;
        }
        // As in the paper, SolarNet's layers learn the same task as the others.
        if architecture == "solarnet" {
            for (name, text) in [("loss", "mse"), ("weighting", "clear-sky"), ("rate", "1e-4")] {
                set(&mut own, name, wish.settings.get(name).unwrap_or(text))?;
            }
        }
        Recipe::new(&own)
    };
    wish.settings.get("compare").unwrap_or(LIGHTEST).split(',').map(recipe).collect()
}

fn mark_simulated(block: &mut Block) {
    match block {
        Block::Headline(text) => text.insert_str(0, "Simulated skies. "),
        Block::Table(TextTable { title, .. }) => title.push_str(" (simulated)"),
        Block::Chart(chart) => **chart = Chart { stamp: Some("simulated data".into()), ..(**chart).clone() },
        _ => {}
    }
}

/// A report whose CSV has these `columns`, and for each row a name and then numbers.
fn report_of(blocks: Vec<Block>, columns: &[&str], rows: Vec<(String, Vec<f64>)>) -> Report {
    let mut csv = CsvWriter::default();
    csv.header(columns);
    for (name, numbers) in rows {
        csv.text(&name);
        numbers.into_iter().for_each(|number| _ = csv.number(number, 6));
        csv.end_row();
    }
    Report { blocks, csv: csv.take(), ..Report::default() }
}
