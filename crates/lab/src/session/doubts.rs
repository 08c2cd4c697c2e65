//! What a reviewer should know before trusting a score.

use folsom_core::{Error, ExogenousSource, Kind, MIN_TRAINING_ROWS};
use folsom_outline::words::{counted, listed, thousands};

use super::fit::Fitted;
use super::{Panel, Session};

/// With fewer days than this, a model has met too little weather, and a score rests on too little.
const FEW_DAYS: usize = 30;
/// NAM's grid is 12 km wide, so a node further off belongs to another site.
const FAR_NODE_KM: f64 = 50.0;
/// Losing more than this share of the rows to missing exogenous inputs is worth a word.
const NOTABLE_LOSS: f64 = 0.05;

impl Session {
    /// Doubts about the data as a whole, one or two sentences each.
    pub fn data_doubts(&self) -> Vec<String> {
        self.misfit().map(ToString::to_string).into_iter().chain(self.file_doubts()).collect()
    }

    /// Those of [`Self::data_doubts`] that no button mends.
    pub(crate) fn file_doubts(&self) -> Vec<String> {
        let mut doubts = self.dataset().warnings.clone();
        if let Some(node) = self.dataset().nam_nodes(self.site).first().filter(|node| node.distance_km > FAR_NODE_KM) {
            let distance = thousands(node.distance_km as usize);
            doubts.push(format!(
                "The nearest NAM node is {distance} km from the site. Check the latitude and longitude."
            ));
        }
        doubts.extend(self.brought().doubts(self));
        doubts
    }

    /// Why a panel has the reference alone although models were asked for, if so.
    pub fn untrained(&self, panel: Panel) -> Option<Error> {
        let rows = self.cases(panel).ok()?.iter().map(|case| case.training_rows).max()?;
        let needs_training = self.experiment.models().iter().any(|model| model != "persistence" && model != "nam");
        if rows >= MIN_TRAINING_ROWS || !needs_training {
            return None;
        }
        let (range, start) = (self.range(panel.range), self.period.label().replace(" onwards", ""));
        let earlier_days = self.days.partition_point(|&day| day < self.period.from);
        let cause = format!(
            "There is too little data to train on: {} of {} before {start}, and the models need {MIN_TRAINING_ROWS}.",
            counted(rows, "complete row"),
            range.name,
        );
        let remedy = if earlier_days > 1 && self.fitted(panel).ok()?.footing.lacking().is_some() {
            format!("Add {} for the earlier days, or switch the exogenous inputs off.", range.source.label())
        } else {
            "Add measurements from an earlier period, ideally a year or more, or start the test on a later day.".into()
        };
        Some(Error::new(cause, remedy))
    }

    /// Doubts about one range and variable.
    pub fn panel_doubts(&self, panel: Panel) -> Vec<String> {
        let (Ok(Fitted { footing, .. }), Ok(cases)) = (self.fitted(panel), self.cases(panel)) else {
            return Vec::new();
        };
        let (range, mut doubts) = (self.range(panel.range), Vec::new());
        if footing.training_rows >= MIN_TRAINING_ROWS && footing.training_days.min(footing.test_days) < FEW_DAYS {
            doubts.push(format!(
                "The {} models learn from {} and are tested on {}, so their scores may not hold in other weather.",
                range.name,
                counted(footing.training_days, "day"),
                counted(footing.test_days, "day"),
            ));
        }
        if let Some(share) = footing.lacking().filter(|&share| share > NOTABLE_LOSS) {
            doubts.push(format!(
                "{:.0}% of the {} rows lack {}. As in the paper, they are left out for every model.",
                100.0 * share,
                range.name,
                range.source.label(),
            ));
        }
        if range.source == ExogenousSource::Nam && self.dataset().files_of(Kind::Nam).any(|nam| nam.position.is_none())
        {
            doubts.push("A NAM file's name gives no position, so its node is taken to be at the site.".into());
        }
        doubts.extend(self.failures(panel).iter().map(ToString::to_string));
        doubts.extend(self.brought().panel_doubts(self, panel, &cases));
        let bypassed = ["clear-sky", "linke", "altitude", "variability", "drop-flagged"];
        let changes = self.experiment.changes();
        let unused: Vec<&str> = changes.iter().map(|(key, _)| *key).filter(|key| bypassed.contains(key)).collect();
        if self.is_from_files(panel.range) && !unused.is_empty() {
            let unused = listed(&unused);
            doubts
                .push(format!("The {} range comes from prepared files, on which {unused} has no effect.", range.name));
        }
        doubts
    }
}
