//! Forecasts with images beside the best one without: the gain, how sure it is, and the ramps that each catches.

use folsom_charts::{Block, Row};
use folsom_core::case::Case;
use folsom_core::{Errors, Input};
use folsom_outline::words::counted;
use folsom_verify::words::{gain_over, ramps_caught};
use folsom_verify::{DailyLosses, Interval, Loss, RAMP, Ramps};

use crate::sheets::cells::{percent, skill_cells, table};
use crate::sheets::focus::Focus;
use crate::sheets::pooled::Pooled;
use crate::sheets::rows::{Rows, named, pooled_losses};

/// The first of these that runs speaks for the images, so that the test scores do not choose it.
const SPEAKERS: [&str; 2] = ["blend", "ridge"];

#[non_exhaustive]
pub struct Gain {
    /// The best forecast without images comes first.
    pub entries: Vec<Entry>,
    /// The number of days that are scored.
    pub days: usize,
    pub sentence: String,
    pub(super) title: String,
    pub(super) method: String,
}

/// One forecast, over all horizons.
#[non_exhaustive]
pub struct Entry {
    pub name: String,
    pub(super) model: String,
    pub errors: Errors,
    /// The share of RMSE that it removes, with its 95% interval: of the first entry's, and of smart persistence's.
    pub gain: Interval,
    pub skill: Interval,
    pub ramps: Ramps,
}

impl Gain {
    pub(super) fn in_test(focus: &Focus) -> Option<Self> {
        let pool = focus.pool();
        let is_built_in =
            |own: &Pooled| focus.backtest.external().chosen().all(|external| external.model != own.summary.model);
        let (with, without): (Vec<Pooled>, Vec<Pooled>) =
            pool.ranked().into_iter().filter(is_built_in).partition(|own| own.summary.features == "exo");
        let names: Vec<&str> =
            [without.first()?].into_iter().chain(&with).map(|own| own.summary.name.as_str()).collect();
        let mut gain = Self::of(focus, &pool.cases, &names)?;
        let listed = focus.backtest.settings().models();
        let mut speakers = SPEAKERS.into_iter().chain(listed.iter().map(String::as_str));
        let speaker = speakers.find_map(|id| gain.entries[1..].iter().find(|entry| entry.model == id))?;
        let inputs = focus.outside_inputs(Input::label);
        let rival = &gain.entries[0];
        gain.sentence = format!(
            "In the test{}, {} with {inputs} has {}. {}",
            if focus.backtest.station.is_simulated() { " on simulated data" } else { "" },
            speaker.model,
            gain_over(&format!("the best forecast without them, {}", rival.model), speaker.gain),
            ramps_caught(speaker.ramps, rival.ramps)
        );
        gain.title = format!("What {inputs} add, {}", focus.title());
        gain.method = format!(
            "Each model learnt only from the days before the test, which has {}. The first row is the forecast without \
             images that scored best in this very test, a choice that counts against the images.",
            counted(gain.days, "day")
        );
        Some(gain)
    }

    /// The forecasts of these `names` on the cases' common rows, as yet without words. `None` if a case lacks one.
    pub(super) fn of(focus: &Focus, cases: &[&Case], names: &[&str]) -> Option<Self> {
        let rows: Vec<Rows> = cases.iter().filter_map(|case| Rows::common(focus, case).ok()).collect();
        let against = |reference: &str| {
            let of_case = |rows: &Rows| {
                let forecasts = [reference].into_iter().chain(names.iter().copied()).map(|name| named(rows.case, name));
                Some(rows.squared_errors(forecasts.collect::<Option<Vec<_>>>()?))
            };
            let losses = rows.iter().map(of_case).collect::<Option<Vec<_>>>()?;
            Some(DailyLosses::new(Loss::Squared, &[pooled_losses(losses)]))
        };
        let seed = focus.backtest.settings().seed;
        let losses = against(names.first()?)?;
        let (gains, skills) = (losses.skills(seed), against("persistence")?.skills(seed));
        let entry = |(place, name): (usize, &&str)| {
            let mut pairs = Vec::new();
            let mut ramps = Vec::new();
            for rows in &rows {
                let observed = rows.observed();
                let values = rows.of(&named(rows.case, name)?.values);
                let unchanged = rows.of(&named(rows.case, "persistence")?.values);
                ramps.push(Ramps::count(&observed, &values, &unchanged, &rows.of(&rows.case.clear), RAMP));
                pairs.extend(observed.into_iter().map(f64::from).zip(values.into_iter().map(f64::from)));
            }
            Some(Entry {
                name: name.to_string(),
                model: named(rows.first()?.case, name)?.model.clone(),
                errors: Errors::of(pairs),
                gain: *gains.get(place + 1)?,
                skill: *skills.get(place + 1)?,
                ramps: ramps.into_iter().sum(),
            })
        };
        let entries = names.iter().enumerate().map(entry).collect::<Option<_>>()?;
        Some(Self {
            entries,
            days: losses.days(),
            sentence: String::new(),
            title: String::new(),
            method: String::new(),
        })
    }

    pub(super) fn table(&self, focus: &Focus) -> Block {
        let row = |entry: &Entry| {
            let mut cells = vec![entry.name.clone(), focus.figure(entry.errors.rmse)];
            cells.extend(skill_cells(entry.gain));
            cells.extend([entry.skill.value, entry.ramps.hit_rate(), entry.ramps.false_alarm_ratio()].map(percent));
            Row { cells, model: Some(entry.model.clone()), ..Row::default() }
        };
        let caption = format!(
            "{} Gain is the share of the first row's RMSE that is removed, over all horizons, with its 95% interval \
             from resampling days. Skill is over smart persistence. A ramp is a change from that by more than {:.0}% \
             of the clear sky.",
            self.method,
            100.0 * RAMP
        );
        let rmse = if focus.unit().is_empty() { "RMSE".into() } else { format!("RMSE ({})", focus.unit()) };
        let columns = ["Model", &rmse, "Gain (%)", "95% interval", "Skill (%)", "Ramps caught (%)", "Alarms false (%)"];
        table(self.title.clone(), caption, &columns, self.entries.iter().map(row).collect())
    }
}
