//! What a reviewer should know before trusting a score.

use folsom_checks::Misfit;
use folsom_core::case::Case;
use folsom_core::registry::needs_training;
use folsom_core::{Error, Input, Kind, MIN_TRAINING_ROWS, Range, Result};
use folsom_outline::words::{counted, listed, thousands};

use crate::fit::FittedInPlace;
use crate::{Backtest, Panel};

/// With fewer days than this, a model has met too little weather, and a score rests on too little.
pub(crate) const FEW_DAYS: usize = 30;
/// NAM's grid is 12 km wide, so a node further off belongs to another site.
const FAR_NODE_KM: f64 = 50.0;
/// Losing more than this share of the rows to missing exogenous inputs is worth a word.
const NOTABLE_LOSS: f64 = 0.05;

impl Backtest {
    /// Warnings about the data as a whole, one or two sentences each.
    pub fn data_warnings(&self) -> Vec<String> {
        self.misfits().iter().map(ToString::to_string).chain(self.file_warnings()).collect()
    }

    /// Those of [`Self::data_warnings`] that come with the settings that would mend them, if any would.
    pub fn misfits(&self) -> Vec<Misfit> {
        let measured =
            self.station.misfits().iter().cloned().chain(self.station.flagged_warning()).chain(self.faults_warning());
        measured.chain(self.forecast_misfits()).collect()
    }

    /// External forecasts on another scale than the measurements, once those are known to be right.
    fn forecast_misfits(&self) -> Vec<Misfit> {
        if self.station.misfit().is_some() { Vec::new() } else { self.external().misfits(&self.station) }
    }

    /// Those of [`Self::data_warnings`] that no button mends.
    pub fn file_warnings(&self) -> Vec<String> {
        let mut warnings = self.station.dataset().warnings.clone();
        warnings.extend(self.station.uneven_warning());
        if let Some(node) =
            self.station.dataset().nam_nodes(self.station.site).first().filter(|node| node.distance_km > FAR_NODE_KM)
        {
            let distance = thousands(node.distance_km as usize);
            warnings.push(format!(
                "The nearest NAM node is {distance} km from the site. Check the latitude and longitude."
            ));
        }
        warnings.extend(self.external().warnings(&self.plan));
        if self.settings().forecast_columns.is_empty()
            && self.obstacle().is_none()
            && self.forecast_misfits().is_empty()
        {
            warnings.extend(self.external().unscored_files(self.station.dataset()));
        }
        warnings.extend(self.unused_inputs());
        warnings.extend(self.plant_warnings());
        warnings
    }

    /// For each kind of outside input that is loaded and fits none of the ranges, where the user has narrowed neither.
    fn unused_inputs(&self) -> Vec<String> {
        let settings = self.settings();
        let is_narrowed = !settings.ranges.is_empty() || settings.block.is_some() || !settings.inputs.is_empty();
        let kinds = [(Input::Sky, Kind::SkyFeatures), (Input::Satellite, Kind::Satellite), (Input::Nam, Kind::Nam)];
        let warning = |(input, kind): (Input, Kind)| {
            let file = self.station.dataset().files_of(kind).next()?;
            let is_used = self.plan.ranges().any(|range| self.inputs(range).contains(&input));
            (!is_used).then(|| {
                format!("{} is not used: no range that runs here takes {} (--inputs).", file.name, input.label())
            })
        };
        kinds.into_iter().filter(|_| !is_narrowed && self.obstacle().is_none()).filter_map(warning).collect()
    }

    /// The panels that external forecasts are for, or without any, all of them.
    pub fn asked_panels(&self) -> Vec<Panel> {
        let is_scored = |&panel: &Panel| {
            let has_external = |case: &Case| self.external().chosen().any(|own| own.in_case(case).is_some());
            self.cases(panel).is_ok_and(|cases| cases.iter().any(has_external))
        };
        let external: Vec<Panel> = self.external_panels().unwrap_or_default().into_iter().filter(is_scored).collect();
        if external.is_empty() { self.plan.panels() } else { external }
    }

    /// The panels that external forecasts are for. It is an error, which says why, if there is none or a column that
    /// was asked for is missing.
    pub fn external_panels(&self) -> Result<Vec<Panel>> {
        let external = self.external();
        let mut panels = self.plan.panels();
        panels.retain(|&panel| external.chosen().any(|own| own.belongs_in(&self.plan, panel)));
        let mut warnings = external.warnings(&self.plan);
        if !external.unknown.is_empty() || panels.is_empty() && !warnings.is_empty() {
            let last = warnings.pop().unwrap_or_default();
            let (cause, remedy) = last.rsplit_once(". ").unwrap_or((&last, ""));
            warnings.push(format!("{cause}."));
            return Err(Error::new(warnings.join(" "), remedy));
        } else if panels.is_empty() {
            if let Some(misfit) = self.forecast_misfits().first() {
                return Err(Error::new("No forecast can be scored.", misfit.to_string()));
            }
            let reasons = self.passed_over().map(|reasons| format!(": {reasons}")).unwrap_or_default();
            return Err(Error::new(format!("No column looks like a forecast{reasons}."), "Name one with --column."));
        }
        Ok(panels)
    }

    /// Why each column that the guess passed over was not taken for a forecast, as clauses; `None` without any.
    pub fn passed_over(&self) -> Option<String> {
        let guessed = self.external().candidates.iter().filter(|_| self.settings().forecast_columns.is_empty());
        let reasons: Vec<String> = guessed.filter_map(|own| Some(format!("{} {}", own.key, own.objection?))).collect();
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }

    /// Why a panel has the reference alone although models were asked for, if so.
    pub fn untrained(&self, panel: Panel) -> Option<Error> {
        let rows = self.cases(panel).ok()?.iter().map(|case| case.training_rows).max()?;
        let has_learners = self.settings().models().iter().any(|id| needs_training(id));
        if rows >= MIN_TRAINING_ROWS || !has_learners {
            return None;
        }
        let range = self.plan.range(panel.range);
        let start = self.plan.period.label().replace(" onwards", "");
        let earlier_days = self.plan.days.partition_point(|&day| day < self.plan.period.from);
        let cause = format!(
            "There is too little data to train on: {} of {} before {start}, and the models need {MIN_TRAINING_ROWS}.",
            counted(rows, "complete row"),
            range.name,
        );
        let remedy = if earlier_days > 1 && self.fitted(panel).ok()?.counts.lacking().is_some() {
            format!("Add {} for the earlier days, or switch the exogenous inputs off.", self.required_label(range))
        } else {
            "Add measurements from an earlier period, ideally a year or more, or start the test on a later day (--test-from).".into()
        };
        Some(Error::new(cause, remedy))
    }

    /// Warnings about one range and target.
    pub fn panel_warnings(&self, panel: Panel) -> Vec<String> {
        let (Ok(FittedInPlace { counts, .. }), Ok(cases)) = (self.fitted(panel), self.cases(panel)) else {
            return Vec::new();
        };
        let range = self.plan.range(panel.range);
        let mut warnings = self.absent_inputs(range);
        warnings.extend(self.input_warnings(panel));
        if counts.training_rows >= MIN_TRAINING_ROWS && counts.training_days.min(counts.test_days) < FEW_DAYS {
            warnings.push(format!(
                "The {} models learn from {} and are tested on {}, so their scores may not hold in other weather.",
                range.name,
                counted(counts.training_days, "day"),
                counted(counts.test_days, "day"),
            ));
        }
        if let Some(share) = counts.lacking().filter(|&share| share > NOTABLE_LOSS) {
            warnings.push(format!(
                "{:.0}% of the {} rows lack {}. As in the paper, they are left out for every model.",
                100.0 * share,
                range.name,
                self.required_label(range),
            ));
        }
        if self.inputs(range).contains(&Input::Nam)
            && self.station.dataset().files_of(Kind::Nam).any(|nam| nam.position.is_none())
        {
            warnings.push("A NAM file's name gives no position, so its node is taken to be at the site.".into());
        }
        warnings.extend(self.scheduler().failures(panel).iter().map(ToString::to_string));
        warnings.extend(self.external().panel_warnings(&self.plan, self.station.dataset(), panel, &cases));
        let bypassed = ["clear-sky", "linke", "altitude", "variability", "drop-flagged"];
        let changes = self.settings().changes();
        let unused: Vec<&str> = changes.iter().map(|(key, _)| *key).filter(|key| bypassed.contains(key)).collect();
        if self.plan.is_from_files(panel.range) && !unused.is_empty() {
            let unused = listed(&unused);
            warnings
                .push(format!("The {} range comes from prepared files, on which {unused} has no effect.", range.name));
        }
        warnings
    }

    /// The inputs without which a row is not scored, in prose.
    pub(crate) fn required_label(&self, range: &Range) -> String {
        listed(&self.required_inputs(range).iter().map(|input| input.label()).collect::<Vec<_>>())
    }

    /// One for each input that was asked for by name and is not loaded.
    fn absent_inputs(&self, range: &Range) -> Vec<String> {
        let settings = self.settings();
        let asked = settings.inputs.iter().filter(|input| settings.exogenous && input.suits(range));
        let absent = asked.filter(|&&input| !self.station.has(input, range));
        absent
            .map(|input| format!("The {} models run without {}: no file holds that input.", range.name, input.label()))
            .collect()
    }
}
