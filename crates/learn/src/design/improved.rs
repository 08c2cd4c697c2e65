//! The improved protocol: daylight targets, a loss in W/m², and richer features.

use std::sync::Arc;

use folsom_core::solar::MIN_ELEVATION;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, ceil_to};
use folsom_core::{ExogenousSource, Kind, Prepared, Range, Record, Schedule, Split, Table, Variable, daily_issue_hour};

use super::{Aim, Inputs, Sources, folds};
use crate::features::{self, Columns, HIGHEST_INDEX, nam, outside, sun};
use crate::job::{Output, Task};
use crate::{Matrix, Target};

/// With no more horizons than this, the network also learns the other variable, which steadies it.
const FEW_HORIZONS: usize = 2;

/// Features and target blocks at a list of issue times.
pub(super) struct Design {
    pub times: Arc<Vec<Time>>,
    pub aims: Vec<Aim>,
    side_aims: Vec<Aim>,
    shared: Columns,
    /// For a daily range, whose few issue times are too little for a model a horizon: the columns that differ by
    /// horizon. Its horizons become rows of one target.
    own: Vec<Columns>,
    /// Issue times in a block.
    overlap: f32,
}

pub(super) fn task(sources: &Sources, splits: &[Split], variable: Variable, inputs: Inputs) -> Task {
    let table = &sources.prepared.features;
    let tested = &table.times[table.rows_between(sources.period.from, sources.period.until)];
    let slack = sources.prepared.range.block_seconds();
    let covers =
        |record: &&Record| table.span().is_some_and(|(a, b)| record.start <= a + slack && b <= record.end() + slack);
    let mut design = match sources.record.filter(covers).filter(|record| suits(record, sources, variable)) {
        Some(record) => {
            let sun_up = sources.prepared.range.schedule == Schedule::SunUp;
            Design::of_record(sources, record, variable, sources.period.from, sun_up, tested)
        }
        None => Design::of_files(sources, splits),
    };
    if inputs == Inputs::Exogenous {
        design.add_exogenous(sources);
    }
    let rows = |split: &Split| -> Vec<usize> {
        split.test.iter().map(|&row| design.times.partition_point(|&time| time < table.times[row])).collect()
    };
    let wanted: Vec<Vec<usize>> = splits.iter().map(rows).collect();
    design.into_task(sources.period.from, &wanted, sources.longitude())
}

pub(super) fn suits(record: &Record, sources: &Sources, variable: Variable) -> bool {
    sources.prepared.range.fits(record.step) && record.measured(variable).is_some()
}

/// The seconds between training issue times. Long blocks overlap, which multiplies the examples; that is not
/// possible where exogenous inputs come prepared, one row a block.
fn stride(sources: &Sources, record: &Record) -> i64 {
    let range = &sources.prepared.range;
    let block = range.block_seconds();
    if sources.dataset.table(&Kind::Exogenous(range.name.clone())).is_some() {
        return block;
    }
    let fits = |stride: &i64| block % stride == 0 && stride % record.step == 0 && *stride >= 10 * MINUTE;
    [block / 3, block / 2].into_iter().find(fits).unwrap_or(block)
}

impl Design {
    /// Training rows before `moment`, with the sun up at the issue time if `sun_up`, followed by the times `wanted`.
    pub fn of_record(
        sources: &Sources,
        record: &Record,
        variable: Variable,
        moment: Time,
        sun_up: bool,
        wanted: &[Time],
    ) -> Self {
        let range = &sources.prepared.range;
        let (block, daily) = (range.block_seconds(), range.schedule == Schedule::Daily);
        let (stride, phase) =
            if daily { (DAY, daily_issue_hour(record.site.longitude) * HOUR) } else { (stride(sources, record), 0) };
        let is_up = |time: Time| {
            record.samples(time - record.step, time).any(|sample| f64::from(record.elevation[sample]) >= MIN_ELEVATION)
        };
        let measured = record.measured(variable).unwrap_or_default();
        let is_measured =
            |time| record.samples(time - block, time).any(|at| measured.get(at).is_some_and(|v| !v.is_nan()));
        let leads_to_day = |time: Time| {
            range
                .horizons
                .iter()
                .map(|&horizon| time + i64::from(horizon) * MINUTE)
                .any(|end| is_up(end) || is_up(end - block / 2))
        };
        let grid = (ceil_to(record.start - phase, stride) + phase..moment.min(record.end())).step_by(stride as usize);
        let train =
            grid.filter(|&time| daily || is_measured(time) && if sun_up { is_up(time) } else { leads_to_day(time) });
        let times: Vec<Time> = train.chain(wanted.iter().copied()).collect();

        let aim = |variable, horizon| Aim::of_record(record, variable, &times, block, horizon);
        let aims = |variable| range.horizons.iter().map(|&horizon| aim(variable, horizon)).collect::<Vec<_>>();
        let other = record
            .variables()
            .into_iter()
            .find(|&other| other != variable && !daily && range.horizons.len() <= FEW_HORIZONS);
        let (now, side_aims, aims) = (aim(variable, 0), other.map(&aims).unwrap_or_default(), aims(variable));
        let shared = features::from_record(record, range, &times);
        let overlap = (block / stride).max(1) as f32;
        let mut design = Self { times: Arc::new(times), aims, side_aims, shared, own: Vec::new(), overlap };
        design.add_sun(range, sources.longitude(), Some(&now));
        design
    }

    fn of_files(sources: &Sources, splits: &[Split]) -> Self {
        let mut shared = Columns::default();
        shared.add_table(&sources.prepared.features);
        let (times, aims) = (sources.prepared.features.times.clone(), splits.iter().map(Aim::of_split).collect());
        let mut design = Self { times, aims, side_aims: Vec::new(), shared, own: Vec::new(), overlap: 1.0 };
        design.add_sun(&sources.prepared.range, sources.longitude(), None);
        design
    }

    fn add_sun(&mut self, range: &Range, longitude: f64, now: Option<&Aim>) {
        if features::looks_far(range) {
            sun::add_season(&mut self.shared, &self.times);
        }
        if range.schedule == Schedule::Daily {
            for aim in &self.aims {
                let mut own = Columns::default();
                sun::add_hour(&mut own, &self.times, aim.horizon, longitude);
                sun::add_target(&mut own, aim, "at the target");
                self.own.push(own);
            }
        } else if let (Some(first), Some(last)) = (self.aims.first(), self.aims.last()) {
            sun::add_hour(&mut self.shared, &self.times, 0, longitude);
            sun::add_trend(&mut self.shared, now.unwrap_or(first), last);
            for aim in [first, last].into_iter().take(self.aims.len()) {
                sun::add_target(&mut self.shared, aim, &format!("in {}", range.label(aim.horizon)));
            }
        }
    }

    /// The range's images or NAM forecasts at these issue times, where the experiment has them.
    pub fn exogenous(&self, sources: &Sources) -> Option<Table> {
        sources.prepared.exogenous.as_ref()?;
        let (features, targets) = (Table::new(self.times.clone()), Table::default());
        let ours = Prepared { range: sources.prepared.range.clone(), features, targets, exogenous: None };
        ours.with_exogenous(sources.dataset, sources.experiment.site(sources.dataset)).exogenous
    }

    pub fn add_exogenous(&mut self, sources: &Sources) {
        let range = &sources.prepared.range;
        match self.exogenous(sources) {
            Some(nearest) if range.source == ExogenousSource::Nam => {
                let nodes = sources.dataset.nam_nodes(sources.experiment.site(sources.dataset));
                nam::add(&mut self.own, &nearest, &nodes, range, &self.aims);
            }
            Some(images) => outside::add_images(&mut self.shared, &images, range.block_seconds()),
            None => {}
        }
        if let Some(weather) = sources.weather() {
            outside::add_weather(&mut self.shared, &weather, &self.times);
        }
    }

    /// Learns from targets measured by `moment`, and forecasts for each horizon the issue rows `wanted`.
    pub fn into_task(self, moment: Time, wanted: &[Vec<usize>], longitude: f64) -> Task {
        let (issues, stacked) = (self.times.len(), !self.own.is_empty());
        let no_own = [Columns::default()];
        let layers = if stacked { self.own.as_slice() } else { &no_own };
        let names: Vec<String> = self.shared.0.iter().chain(&layers[0].0).map(|(name, _)| name.clone()).collect();
        let mut matrix = Matrix::with_capacity(issues * layers.len(), names.len());
        for own in layers {
            (0..issues).for_each(|row| matrix.push(self.shared.0.iter().chain(&own.0).map(|(_, values)| values[row])));
        }

        let targets_of = |aims: &[Aim]| aims.iter().map(|aim| aim.target(&self.times, moment)).collect::<Vec<_>>();
        let mut targets = targets_of(&self.aims);
        if stacked {
            let values = targets.iter().flat_map(|target| &target.values).copied().collect();
            targets =
                vec![Target { values, scales: targets.iter().flat_map(|target| &target.scales).copied().collect() }];
        }
        let train = (0..matrix.rows() as u32).filter(|&row| targets.iter().any(|target| target.is_known(row)));
        let output = |(index, (aim, rows)): (usize, (&Aim, &Vec<usize>))| Output {
            horizon: aim.horizon,
            target: if stacked { 0 } else { index },
            rows: rows.iter().map(|row| (row + if stacked { index * issues } else { 0 }) as u32).collect(),
            clear: rows.iter().map(|&row| aim.clear[row]).collect(),
        };
        Task {
            names,
            folds: folds(train.map(|row| (row, self.times[row as usize % issues])).collect(), longitude),
            matrix,
            targets,
            side_targets: targets_of(&self.side_aims),
            outputs: self.aims.iter().zip(wanted).enumerate().map(output).collect(),
            highest: HIGHEST_INDEX,
            redundancy: self.overlap * layers.len() as f32,
        }
    }
}
