//! What the user asks for, as jobs, and their outcomes as a report.

use folsom_charts::Block;
use folsom_core::training::TrainingSettings;
use folsom_core::{Error, Result, scores_csv};
use folsom_nowcast::{Outputs, Sky, Study as Scores, chart_blocks, score_blocks};
use folsom_outline::words::{counted, listed, thousands};
use serde::{Deserialize, Serialize};

use crate::catalogue::Catalogue;
use crate::job::{Job, Outcome, Outcomes};
use crate::pictures::Look;
use crate::recipe::{Recipe, numbers};
use crate::studies::Study;
use crate::watch::Watch;

/// All that an experiment depends on besides its images and measurements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wish {
    /// With `study` among them, it is that study, and otherwise one network.
    pub settings: TrainingSettings,
    /// How many folds the days are dealt into.
    pub folds: usize,
    pub sun_mask: bool,
    /// The camera's lens is known.
    pub can_place_sun: bool,
    /// The images' label is a plant's power.
    pub is_of_power: bool,
    /// The user has brought the first weights.
    pub has_own_weights: bool,
    /// A trained network is wanted as a file, which takes one more run on all the days.
    pub keeps_model: bool,
    /// Runs record their learning for [`Watch`](crate::Watch).
    pub is_watched: bool,
}

impl Wish {
    /// With everything else off.
    pub fn new(settings: TrainingSettings, folds: usize) -> Self {
        Self {
            settings,
            folds,
            sun_mask: false,
            can_place_sun: false,
            is_of_power: false,
            has_own_weights: false,
            keeps_model: false,
            is_watched: false,
        }
    }
}

/// What an experiment has found so far.
#[derive(Default)]
#[non_exhaustive]
pub struct Report {
    pub blocks: Vec<Block>,
    /// The figures of its main table.
    pub csv: Vec<u8>,
    /// Those of one trained network, as `nowcast` has them.
    pub scores: Option<Scores>,
    /// That network, as an .onnx file.
    pub model: Option<Vec<u8>>,
    /// How its first finished run learnt.
    pub watch: Option<Watch>,
}

pub struct Experiment {
    pub(crate) wish: Wish,
    /// The network's, or the one that a study changes.
    pub(crate) recipe: Recipe,
    pub(crate) study: Option<Study>,
}

impl Experiment {
    /// Fails if the settings do not go together.
    pub fn new(wish: &Wish) -> Result<Self> {
        if wish.has_own_weights && wish.settings.get("study") == Some("architectures") {
            return Err(Error::new("One file's weights cannot start several architectures.", "Leave the file out."));
        }
        let study = wish.settings.get("study").map(|name| Study::new(name, wish)).transpose()?;
        let recipe = study.as_ref().map_or_else(|| Recipe::new(wish), |study| Ok(study.recipe.clone()))?;
        let experiment = Self { wish: wish.clone(), recipe, study };
        let folds = wish.folds;
        match experiment.held_out() {
            Some(held_out) if held_out.len() >= folds || held_out.iter().any(|&fold| fold >= folds) => {
                let remedy = format!("Hold out some of 0 to {}, and not all.", folds.saturating_sub(1));
                Err(Error::new(format!("There are {folds} folds."), remedy))
            }
            _ => Ok(experiment),
        }
    }

    /// The folds of a single run; `None` for each fold in turn.
    pub(crate) fn held_out(&self) -> Option<Vec<usize>> {
        numbers(&self.wish.settings, "hold-out").filter(|_| self.study.is_none())
    }

    /// What has to be made of each image.
    pub fn look(&self) -> Look {
        let has_mask = self.recipes().iter().any(|recipe| recipe.sun_mask);
        Look { side: self.recipe.side, is_polar: self.recipe.is_polar, has_mask }
    }

    /// Whether the simulated study camera should save two exposures for it.
    pub fn needs_exposures(&self) -> bool {
        self.wish.settings.get("study") == Some("exposure")
    }

    /// The networks that it trains, or the largest of them.
    pub(crate) fn recipes(&self) -> Vec<Recipe> {
        self.study.as_ref().map_or_else(|| vec![self.recipe.clone()], Study::recipes)
    }

    /// Every job that is known from the `outcomes` so far, finished or not, in the order to run them. It is done when
    /// all of them have an outcome. Fails if the images cannot serve it.
    pub fn jobs(&self, catalogue: &Catalogue, outcomes: &Outcomes) -> Result<Vec<Job>> {
        let folds = self.wish.folds;
        catalogue.folds(folds)?;
        if let Some(study) = &self.study {
            return study.jobs(catalogue, outcomes);
        }
        let job = |held_out: Vec<usize>, keeps_model: bool| Job {
            is_watched: self.wish.is_watched,
            keeps_model,
            ..Job::new(&self.recipe, folds, held_out)
        };
        Ok(match self.held_out() {
            Some(held_out) => vec![job(held_out, self.wish.keeps_model)],
            None => {
                let on_all_days = self.wish.keeps_model.then(|| job(Vec::new(), true));
                (0..folds).map(|fold| job(vec![fold], false)).chain(on_all_days).collect()
            }
        })
    }

    /// The architectures whose first weights its jobs have to be given.
    pub fn starts_from(&self) -> Vec<String> {
        self.recipes().into_iter().filter(|recipe| recipe.is_pretrained).map(|recipe| recipe.architecture).collect()
    }

    /// Whether those weights are the user's, and not ImageNet's.
    pub fn has_own_weights(&self) -> bool {
        self.wish.has_own_weights
    }

    /// What it will do, in a few sentences.
    pub fn describe(&self, catalogue: &Catalogue) -> String {
        let mut days = catalogue.days();
        days.dedup();
        let kept = catalogue.shots.len();
        let images = counted(kept, if catalogue.is_simulated { "simulated image" } else { "image" });
        let sample = match catalogue.usable > kept {
            true => format!(", drawn at random from {}", thousands(catalogue.usable)),
            false => String::new(),
        };
        let training = self.study.as_ref().map_or_else(|| self.recipe.describe(), Study::describe);
        format!("{training} It has {images} of {}{sample}. {}", counted(days.len(), "day"), self.split())
    }

    fn split(&self) -> String {
        let folds = self.wish.folds;
        match self.held_out() {
            None => format!(
                "The days are dealt into {folds} folds, and each is estimated by a network trained on the others."
            ),
            Some(held_out) if held_out.is_empty() => "It trains on all of them, so none is left to score it on.".into(),
            Some(held_out) => {
                let numbers: Vec<String> = held_out.iter().map(usize::to_string).collect();
                format!(
                    "The days are dealt into {folds} folds, and it is scored on fold {} without training on those days.",
                    listed(&numbers)
                )
            }
        }
    }

    /// A study reports whatever is finished. One network reports nothing until all of it is.
    pub fn report(&self, catalogue: &Catalogue, outcomes: &Outcomes) -> Result<Report> {
        if let Some(study) = &self.study {
            return study.report(catalogue, outcomes);
        }
        let jobs = self.jobs(catalogue, outcomes)?;
        let watch = jobs.iter().find_map(|job| outcomes.get(&job.key())?.watch.clone());
        let Some(finished) = jobs.iter().map(|job| outcomes.get(&job.key())).collect::<Option<Vec<&Outcome>>>() else {
            return Ok(Report { watch, ..Report::default() });
        };
        if finished.iter().any(|outcome| outcome.has_diverged) {
            return Err(diverged());
        }
        let model = finished.iter().find_map(|outcome| outcome.model.clone());
        if finished.iter().all(|outcome| outcome.shots.is_empty()) {
            let blocks =
                vec![Block::Headline("The network is trained. No day was held out, so it has no score.".into())];
            return Ok(Report { blocks, model, watch, ..Report::default() });
        }
        let horizons = &self.recipe.horizons;
        let mut estimates =
            Outputs { times: catalogue.times(), numbers: vec![f32::NAN; catalogue.shots.len() * horizons.len()] };
        for output in 0..horizons.len() {
            for (shot, [estimate, ..]) in finished.iter().flat_map(|outcome| outcome.at(output)) {
                if let Some(number) = estimates.numbers.get_mut(shot * horizons.len() + output) {
                    *number = estimate;
                }
            }
        }
        let method = format!("{} {}", self.recipe.describe(), self.split());
        let scores = Scores::of_estimates(&estimates, horizons, &catalogue.measurements(), self.wish.folds, method)?;
        Ok(Report {
            blocks: [score_blocks(&scores), chart_blocks(&scores, 0)].concat(),
            csv: scores_csv(&scores.scores(Sky::All)),
            scores: Some(scores),
            model,
            watch,
        })
    }
}

pub(crate) fn diverged() -> Error {
    Error::new("The training diverged: its loss grew without bound.", "Use a lower learning rate.")
}
