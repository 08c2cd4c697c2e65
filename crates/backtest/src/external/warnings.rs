//! What a reviewer should know about an external forecast: what was assumed, what was left out, and what looks wrong.

use std::f64::consts::TAU;

use folsom_checks::{Misfit, forecast_misfit};
use folsom_core::case::Case;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_date};
use folsom_core::{Dataset, Errors, Range, Target};
use folsom_outline::words::{counted, listed, thousands};

use super::guess::TOO_SMALL;
use super::observed::{Observed, rmse};
use super::{Candidate, ExternalForecasts};
use crate::{Panel, Plan, Station};

/// No time zone is further from UTC.
const WIDEST_SHIFT: i64 = 14 * HOUR;
/// A shift must remove this share of the RMSE to be worth a word.
const CLEAR_GAIN: f64 = 0.05;
/// The daily cycle of fewer values than this says more about their weather than about their clock.
const FEWEST_FOR_A_CYCLE: usize = 500;
/// Skills over persistence, up to an hour ahead and beyond, that honest forecasts stay well under.
const TOO_GOOD: (f64, f64) = (0.5, 0.7);

impl ExternalForecasts {
    /// Warnings that concern no single range: unknown columns, and forecasts that are scored nowhere.
    pub fn warnings(&self, plan: &Plan) -> Vec<String> {
        let keys: Vec<&str> = self.candidates.iter().map(|candidate| candidate.key.as_str()).collect();
        let choice =
            if keys.is_empty() { "Load the forecast file.".into() } else { format!("There are {}.", listed(&keys)) };
        let unknown = self.unknown.iter().map(|name| format!("No file has a forecast column “{name}”. {choice}"));
        let is_homeless = |own: &&Candidate| !plan.panels().into_iter().any(|panel| own.belongs_in(plan, panel));
        let homeless = self.chosen().filter(is_homeless).filter(|_| plan.ranges().len() > 0).map(|own| {
            format!(
                "{} is not scored: it forecasts {} of {}, which no range here does. Set the variable, the custom block \
                 and the horizons to match.",
                own.model,
                own.reach(),
                own.target.label
            )
        });
        unknown.chain(homeless).collect()
    }

    /// Forecasts of sunlight on another scale than the measurements: those that are scored, and those that only their
    /// scale keeps from it.
    pub(crate) fn misfits(&self, station: &Station) -> Vec<Misfit> {
        let is_kept_out =
            |own: &Candidate| own.objection == Some(TOO_SMALL) && station.settings.forecast_columns.is_empty();
        let misfit = |own: &Candidate| {
            let (leads, observed) = (own.series.leads(), Observed::of(station.dataset()));
            let pairs = observed.beside(leads.nearest(), &own.target, leads.block, 0);
            let pairs: Vec<(f32, f32)> =
                pairs.into_iter().map(|(_, forecast, observed)| (forecast, observed)).collect();
            let file = station.files().iter().find(|file| file.data.name == own.file)?;
            let misfit = forecast_misfit(&own.model, &pairs, i64::from(leads.block) * MINUTE, file.read_as.as_ref()?)?;
            Some(misfit.aimed_at(&[file], &station.settings))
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
                warnings.push(own.misses(plan));
                continue;
            };
            warnings.extend(own.shift(&observed, first.horizon));
            warnings.extend(scored.iter().find_map(|case| own.too_good(case)));
            warnings.extend(own.mismatch(range, scored.len(), cases.len()));
        }
        if cases.iter().any(|case| case.common_rows().is_empty()) {
            warnings
                .push("The brought forecasts have no row in common, so none is scored. Choose fewer columns.".into());
        }
        warnings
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
        format!("{}-minute means, {ahead}", leads.block)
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
        } else if block != range.block {
            Some(format!("{model} seems to hold {block}-minute means, but is scored on {}-minute ones.", range.block))
        } else {
            (scored < horizons).then(|| {
                format!(
                    "{model} has {scored} of the {}, so compare it horizon by horizon.",
                    counted(horizons, "horizon")
                )
            })
        }
    }

    fn too_good(&self, case: &Case) -> Option<String> {
        let (own, reference) =
            (self.in_case(case)?, case.forecasts.iter().find(|f| ["persistence", "nam"].contains(&&*f.model))?);
        let rows = case.common_rows();
        let errors =
            |values: &[f32]| Errors::of(rows.iter().map(|&row| (case.observed[row].into(), values[row].into())));
        let skill = errors(&own.values).skill(&errors(&reference.values));
        (skill > if case.horizon <= 60 { TOO_GOOD.0 } else { TOO_GOOD.1 }).then(|| {
            format!(
                "{} looks too good to be true: {} ahead it has {:.0}% less error than {}. Check that it did not see the \
                 observations, and that its times are not issue times taken for valid ones.",
                self.model,
                case.label,
                100.0 * skill,
                reference.model,
            )
        })
    }

    /// An honest forecast trails the observations by up to its `horizon` (minutes), since it repeats the last of them.
    /// A best match anywhere else, or a day that peaks at another time than the observed one, points to its clock.
    fn shift(&self, observed: &Observed, horizon: u32) -> Option<String> {
        let leads = self.series.leads();
        let (block, ahead) = (i64::from(leads.block) * MINUTE, i64::from(horizon) * MINUTE);
        let values = leads.by_horizon.get(&Some(horizon)).map_or(leads.nearest(), Vec::as_slice);
        let pairs = |shift: i64| observed.beside(values, &self.target, leads.block, shift);
        let near = (-4..=4).map(|blocks| blocks * block).chain((0..=2).map(|blocks| -ahead - blocks * block));
        let zones = (-WIDEST_SHIFT..=WIDEST_SHIFT).step_by(HOUR as usize).flat_map(|zone| [zone, zone - ahead]);
        let enough = pairs(0).len() / 2;
        let error =
            |shift: i64| Some(pairs(shift)).filter(|pairs| pairs.len() > enough).map(|pairs| (shift, rmse(&pairs)));
        let errors: Vec<(i64, f64)> =
            near.chain(zones).filter(|shift| shift.abs() <= WIDEST_SHIFT).filter_map(error).collect();
        let least = |natural: bool| {
            let kind = errors.iter().filter(|(shift, _)| (-ahead..=0).contains(shift) == natural);
            kind.copied().min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let ((_, natural), (shift, shifted)) = (least(true)?, least(false)?);
        let lag = cycle_lag(&pairs(0));
        let evidence = if shifted < (1.0 - CLEAR_GAIN) * natural {
            format!("it matches the observations best when moved {}", moved(shift))
        } else if lag.abs() > (0.7 * block as f64).max(12.0 * MINUTE as f64) && self.target == Target::GHI {
            format!("its daily cycle would match the observed one if moved {}", moved(-lag as i64))
        } else {
            return None;
        };
        Some(format!(
            "{} looks shifted in time: {evidence}. Check its time zone, whether its times mark an interval's start or \
             end, and whether they are issue or valid times.",
            self.model
        ))
    }
}

/// The seconds by which the values' daily cycle follows the observed one; NaN with too few.
fn cycle_lag(pairs: &[(Time, f32, f32)]) -> f64 {
    let phase = |weight: fn(&(Time, f32, f32)) -> f32| {
        let (x, y) = pairs.iter().fold((0.0, 0.0), |(x, y), pair| {
            let (sin, cos) = (TAU * pair.0.rem_euclid(DAY) as f64 / DAY as f64).sin_cos();
            (x + cos * f64::from(weight(pair)), y + sin * f64::from(weight(pair)))
        });
        y.atan2(x) / TAU
    };
    let turns = (phase(|pair| pair.1) - phase(|pair| pair.2) + 0.5).rem_euclid(1.0) - 0.5;
    if pairs.len() < FEWEST_FOR_A_CYCLE { f64::NAN } else { turns * DAY as f64 }
}

/// `75 minutes earlier`, from seconds.
fn moved(shift: i64) -> String {
    let minutes = ((shift.abs() + MINUTE / 2) / MINUTE) as usize;
    let length = if minutes.is_multiple_of(60) { counted(minutes / 60, "hour") } else { counted(minutes, "minute") };
    format!("{length} {}", if shift < 0 { "earlier" } else { "later" })
}
