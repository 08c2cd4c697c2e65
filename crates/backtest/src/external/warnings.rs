//! What a reviewer should know about an external forecast: what was assumed, what was left out, and what looks wrong.

use folsom_checks::{Misfit, forecast_misfit};
use folsom_core::case::Case;
use folsom_core::time::{DAY, MINUTE, Time, floor_to, format_date};
use folsom_core::{Dataset, Errors, Forecast, Kind, MAX_HORIZON, MAX_HORIZONS, Range, Target};
use folsom_outline::words::{counted, listed, thousands};

use super::guess::TOO_SMALL;
use super::observed::Observed;
use super::{Candidate, ExternalForecasts};
use crate::{Panel, Plan, Station};

/// Where the common rows are under this share of what a forecast could be scored on, its neighbours are named.
const NOTABLE_CUT: f64 = 0.8;
/// Skills over persistence, up to an hour ahead and beyond, that honest forecasts stay well under.
const TOO_GOOD: (f64, f64) = (0.5, 0.7);

impl ExternalForecasts {
    /// Warnings that concern no single range: unknown columns, and forecasts that are scored nowhere.
    pub fn warnings(&self, plan: &Plan) -> Vec<String> {
        let keys: Vec<&str> = self.candidates.iter().map(|candidate| candidate.key.as_str()).collect();
        let choice =
            if keys.is_empty() { "Load the forecast file.".into() } else { format!("There are {}.", listed(&keys)) };
        let unknown = self.unknown.iter().map(|name| format!("No file has a forecast column “{name}”. {choice}"));
        let has_home = |own: &Candidate| plan.panels().into_iter().any(|panel| own.belongs_in(plan, panel));
        // Who runs one of a file's variables knows that the other is left out.
        let is_unwanted = |own: &Candidate| {
            plan.panels().into_iter().all(|panel| *plan.target(panel) != own.target)
                && self.chosen().any(|other| other.file == own.file && has_home(other))
        };
        let is_homeless = |own: &&Candidate| !has_home(own) && !is_unwanted(own);
        let homeless = self.chosen().filter(is_homeless).filter(|_| plan.ranges().len() > 0).map(|own| {
            format!(
                "{} is not scored: it forecasts {} of {}, which no range here does. Set the variable, the custom block \
                 and the horizons to match.",
                own.model,
                own.reach(),
                own.target.label
            )
        });
        let mut warnings: Vec<String> = unknown.chain(self.refusals.iter().cloned()).chain(homeless).collect();
        for remark in self.chosen().flat_map(Candidate::remarks) {
            warnings.extend((!warnings.contains(&remark)).then_some(remark));
        }
        warnings.extend(
            self.copies.iter().map(|(copy, original)| format!("{copy} repeats {original}, and is not scored again.")),
        );
        warnings
    }

    /// Why each file that holds no measurements, and none of whose columns the guess took, is not scored.
    pub(crate) fn unscored_files(&self, dataset: &Dataset) -> Vec<String> {
        const MOST_REASONS: usize = 4;
        let is_measured = |name: &str| dataset.files_of(Kind::Irradiance).any(|file| file.name == name);
        let unscored = |columns: &&[Candidate]| {
            columns.iter().all(|own| !own.is_chosen && !own.is_input) && !is_measured(&columns[0].file)
        };
        let warning = |columns: &[Candidate]| {
            let reasons = columns.iter().filter_map(|own| Some(format!("{} {}", own.key, own.objection?)));
            format!(
                "{} is neither scored nor used by the models: {}. If a column is a forecast, choose it (--column).",
                columns[0].whereabouts(),
                reasons.take(MOST_REASONS).collect::<Vec<_>>().join("; ")
            )
        };
        self.candidates.chunk_by(|a, b| a.file == b.file).filter(unscored).map(warning).collect()
    }

    /// Forecasts of sunlight on another scale than the measurements: those that are scored, and those that only their
    /// scale keeps from it.
    pub(crate) fn misfits(&self, station: &Station) -> Vec<Misfit> {
        let is_kept_out =
            |own: &Candidate| own.objection == Some(TOO_SMALL) && station.settings.forecast_columns.is_empty();
        let misfit = |own: &Candidate| {
            let (leads, observed) = (own.series.leads(), Observed::of(station.dataset()));
            let pairs = observed.beside(&leads.freshest(), &own.target, leads.block, 0);
            let pairs: Vec<(f32, f32)> =
                pairs.into_iter().map(|(_, forecast, observed)| (forecast, observed)).collect();
            let files: Vec<_> = station.files().iter().filter(|file| own.files.contains(&file.data.name)).collect();
            let read_as = files.first()?.read_as.as_ref()?;
            let misfit = forecast_misfit(&own.model, &pairs, i64::from(leads.block) * MINUTE, read_as)?;
            Some(misfit.aimed_at(&files, &station.settings))
        };
        let of_sunlight = self.candidates.iter().filter(|own| Target::NAMED.contains(&own.target));
        of_sunlight.filter(|own| own.is_chosen || is_kept_out(own)).filter_map(misfit).collect()
    }

    /// Warnings about the forecasts in one range and variable.
    #[doc(hidden)]
    pub fn panel_warnings(&self, plan: &Plan, dataset: &Dataset, panel: Panel, cases: &[Case]) -> Vec<String> {
        let (range, observed) = (plan.range(panel.range), Observed::of(dataset));
        let mut warnings = Vec::new();
        for own in self.chosen().filter(|own| own.belongs_in(plan, panel)) {
            let scored: Vec<&Case> = cases.iter().filter(|case| own.in_case(case).is_some()).collect();
            let Some(first) = scored.first() else {
                // A range that was made for it is the one to judge that by.
                let is_home = |other: Panel| plan.range(other.range).name == "custom" && own.belongs_in(plan, other);
                let has_other_home = !is_home(panel) && plan.panels().into_iter().any(is_home);
                warnings.extend((!has_other_home).then(|| own.misses(plan)));
                continue;
            };
            warnings.extend(own.shift(&observed, first.horizon));
            warnings.extend(own.too_good(&scored));
            warnings.extend(own.mismatch(range, scored.len(), cases.len()));
        }
        if cases.iter().all(|case| case.common_rows().is_empty()) {
            warnings
                .push("The brought forecasts have no row in common, so none is scored. Choose fewer columns.".into());
        } else {
            warnings.extend(self.cut(cases));
        }
        warnings
    }

    /// Names the forecast that has the fewest rows, if that costs the others many of theirs.
    fn cut(&self, cases: &[Case]) -> Option<String> {
        let rows_of = |own: &Candidate| {
            let values = cases.iter().filter_map(|case| own.in_case(case)).flat_map(|forecast| &forecast.values);
            values.filter(|value| value.is_finite()).count()
        };
        let counts: Vec<(usize, &Candidate)> =
            self.chosen().map(|own| (rows_of(own), own)).filter(|own| own.0 > 0).collect();
        let (_, shortest) = counts.iter().min_by_key(|(rows, _)| *rows)?;
        let most = counts.iter().map(|(rows, _)| *rows).max()?;
        let common: usize = cases.iter().map(|case| case.common_rows().len()).sum();
        let days = |rows_of: &dyn Fn(&Case) -> Vec<usize>| {
            let days_of =
                |case: &Case| rows_of(case).into_iter().map(|row| floor_to(case.issued[row], DAY)).collect::<Vec<_>>();
            cases.iter().flat_map(days_of).collect::<std::collections::BTreeSet<Time>>().len()
        };
        let common_days = days(&Case::common_rows);
        let test_days = days(&|case| (0..case.issued.len()).collect());
        let loss = if (common as f64) < NOTABLE_CUT * most as f64 {
            format!("{} rows, where another forecast has {}", thousands(common), thousands(most))
        } else if 2 * common_days < test_days {
            format!("{} of the {} that are tested", thousands(common_days), counted(test_days, "day"))
        } else {
            return None;
        };
        Some(format!("{} cuts every model's rows: all are scored on {loss}.", shortest.model))
    }
}

impl Candidate {
    /// `15-minute means, 15 to 60 min ahead`.
    pub fn reach(&self) -> String {
        let leads = self.series.leads();
        let ahead = match leads.horizons().as_slice() {
            [] => "no stated horizon".into(),
            [only] => format!("{only} min ahead"),
            [first, .., last] => format!("{first} to {last} min ahead"),
        };
        let spread = self.spread.as_ref().map(|spread| format!(", as {}", spread.describe())).unwrap_or_default();
        format!("{}-minute means, {ahead}{spread}", leads.block)
    }

    /// What was assumed of it, or left out.
    fn remarks(&self) -> Vec<String> {
        let leads = self.series.leads();
        let horizons = leads.horizons();
        let is_over_limit = horizons.len() > MAX_HORIZONS || horizons.last() > Some(&MAX_HORIZON);
        let remarks = [
            self.spread.as_ref().and_then(|spread| spread.assumption).map(String::from),
            leads.is_issued_between_blocks.then(|| {
                "is issued within a block, and counts as issued at that block's end. The block under way is not scored.".into()
            }),
            is_over_limit.then(|| {
                format!("is scored on at most {MAX_HORIZONS} horizons, up to {} h ahead, and has more.", MAX_HORIZON / 60)
            }),
        ];
        remarks.into_iter().flatten().map(|remark| format!("{} {remark}", self.model)).collect()
    }

    /// Whether the file says how far ahead it looks.
    pub fn states_horizon(&self) -> bool {
        !self.series.leads().horizons().is_empty()
    }

    fn misses(&self, plan: &Plan) -> String {
        let times = || self.series.leads().values().map(|(time, _)| time);
        let span = times().min().zip(times().max());
        let span =
            span.map_or(String::new(), |(a, b)| format!(" It runs from {} to {}.", format_date(a), format_date(b)));
        format!(
            "{} is not scored: none of its {} values is for the end of a measured daylight block in {}.{span} Check the \
             test period and the time zone.",
            self.model,
            thousands(times().count()),
            plan.period.label(),
        )
    }

    fn mismatch(&self, range: &Range, scored: usize, horizons: usize) -> Option<String> {
        let (model, block) = (&self.model, self.series.leads().block);
        if !self.states_horizon() {
            (horizons > 1).then(|| format!("{model} states no horizon, so the same values are scored at every one."))
        } else if block != range.block
            && !(range.is_next_day() && range.block.is_multiple_of(block))
            && range.horizons.iter().any(|&ahead| self.series.leads().parts_of(ahead, range.block).len() < 2)
        {
            Some(format!("{model} seems to hold {block}-minute means, but is scored on {}-minute ones.", range.block))
        } else {
            (scored < horizons).then(|| {
                format!(
                    "{model} has {scored} of the {}, and only those that all models have are pooled.",
                    counted(horizons, "horizon")
                )
            })
        }
    }

    /// Judged on enough rows together, since a single dawn hour can have any skill.
    fn too_good(&self, cases: &[&Case]) -> Option<String> {
        const ENOUGH_ROWS: usize = 200;
        /// Many small sets would give chance many tries.
        const MOST_SETS: usize = 6;
        let rows: usize = cases.iter().map(|case| case.common_rows().len()).sum();
        let mut own_pairs = Vec::new();
        let mut reference_pairs = Vec::new();
        for case in cases {
            let reference =
                case.forecasts.iter().find(|other| ["persistence", "nam", "day_before"].contains(&&*other.model))?;
            let own = self.in_case(case)?;
            for row in case.common_rows() {
                own_pairs.push((f64::from(case.observed[row]), f64::from(own.values[row])));
                reference_pairs.push((f64::from(case.observed[row]), f64::from(reference.values[row])));
            }
            if own_pairs.len() >= ENOUGH_ROWS.max(rows / MOST_SETS).min(rows) {
                let skill = Errors::of(own_pairs.drain(..)).skill(&Errors::of(reference_pairs.drain(..)));
                if let Some(warning) = self.suspicion(skill, case, reference) {
                    return Some(warning);
                }
            }
        }
        None
    }

    fn suspicion(&self, skill: f64, case: &Case, reference: &Forecast) -> Option<String> {
        (skill > if case.horizon <= 60 { TOO_GOOD.0 } else { TOO_GOOD.1 }).then(|| {
            format!(
                "{} looks too good to be true: {} ahead it has {:.0}% less RMSE than {}. Check that it did not see the \
                 observations, and that its times are not issue times taken for valid ones.",
                self.model,
                case.label,
                100.0 * skill,
                reference.model,
            )
        })
    }
}
