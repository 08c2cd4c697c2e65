//! A small made-up station with every kind of input, and all models run on it.

use std::sync::Arc;

use folsom_core::case::Case;
use folsom_core::settings::Settings;
use folsom_core::solar::{ClearSky, Site};
use folsom_core::split::Split;
use folsom_core::time::{DAY, HOUR, MINUTE, Time};
use folsom_core::{DataFile, Dataset, Kind, Prepared, Range, Record, Table, Target, TestPeriod};
use folsom_learn::{TableMethods, Task, persistence_ensemble};

/// 2016-04-01.
const START: Time = 1_459_468_800;
const STEP: i64 = 15 * MINUTE;
pub const TEST_FROM: Time = START + 30 * DAY;
/// Mid-morning at Folsom.
pub const END: Time = TEST_FROM + 8 * DAY + 17 * HOUR;

pub struct Station {
    dataset: Dataset,
    pub settings: Settings,
    record: Record,
}

fn file(kind: Kind, position: Option<(f64, f64)>, times: Vec<Time>, columns: Vec<(&str, Vec<f64>)>) -> Arc<DataFile> {
    let mut table = Table::new(times);
    columns.into_iter().for_each(|(name, values)| table.push(name, values));
    let (mapping, headers, md5, warnings) = Default::default();
    Arc::new(DataFile {
        name: format!("{kind:?} {position:?}"),
        kind,
        table,
        mapping,
        headers,
        position,
        bytes: 0,
        md5,
        warnings,
    })
}

impl Station {
    /// Everything that becomes known after `changed_after` is replaced by other values.
    pub fn new(settings: Settings, changed_after: Time) -> Self {
        let known = |time: Time, value: f64| if time > changed_after { 0.3 * value + 7.0 } else { value };
        let times: Vec<Time> = (START..=END).step_by(STEP as usize).collect();
        let (mut rng, mut kt) = (fastrand::Rng::with_seed(3), 0.6);
        let mut drift = |_| {
            kt = (0.6 + 0.9 * (kt - 0.6) + 0.3 * (rng.f64() - 0.5)).clamp(0.05, 1.1);
            kt
        };
        let kts: Vec<f64> = (0..times.len() + 200).map(&mut drift).collect();
        let kt = |time: Time| kts[((time - START) / STEP) as usize];
        let clear = |time: Time| ClearSky::new(Site::FOLSOM, settings.clear_sky_model()).at(time - STEP / 2);
        let column = |value: &dyn Fn(Time) -> f64| times.iter().map(|&time| known(time, value(time))).collect();
        let at_times = |kind, columns| file(kind, None, times.clone(), columns);
        let ghi = ("ghi", column(&|time| kt(time) * clear(time).ghi));
        let mut files = vec![
            at_times(Kind::Irradiance, vec![ghi, ("dni", column(&|time| kt(time).powi(3) * clear(time).dni))]),
            at_times(Kind::Weather, vec![("air_temp", column(&|time| 20.0 * kt(time)))]),
            at_times(Kind::SkyFeatures, vec![("AVG(R)", column(&|time| kt(time + STEP)))]),
            at_times(Kind::Satellite, vec![("sat", column(&|time| kt(time + 2 * STEP)))]),
        ];
        let starts = (START + 12 * HOUR..END).step_by(DAY as usize);
        let runs: Vec<(Time, Time)> =
            starts.flat_map(|start| (26..=42).map(move |lead| (start, start + lead * HOUR))).collect();
        let nam = |value: &dyn Fn(Time) -> f64| runs.iter().map(|&(start, valid)| known(start, value(valid))).collect();
        files.extend([(38.6, -121.1), (38.7, -121.3)].map(|node| {
            let columns = vec![
                ("valtime", runs.iter().map(|run| run.1 as f64).collect()),
                ("dwsw", nam(&|valid| kt(valid).sqrt() * clear(valid).ghi)),
                ("cloud_cover", nam(&|valid| 100.0 - 90.0 * kt(valid))),
            ];
            file(Kind::Nam, Some(node), runs.iter().map(|run| run.0).collect(), columns)
        }));
        let dataset = Dataset::new(files);
        let table = dataset.table(&Kind::Irradiance).unwrap();
        let record = Record::new(table, STEP, Site::FOLSOM, settings.clear_sky_model(), false).unwrap();
        Self { dataset, settings, record }
    }

    pub fn prepare(&self, range: &Range) -> Prepared {
        let prepared = Prepared::from_record(&self.record, range, self.settings.variability).unwrap();
        prepared.with_inputs(&[range.source.into()], &self.dataset, Site::FOLSOM)
    }

    pub fn task<'a>(&'a self, prepared: &'a Prepared, target: Target) -> Task<'a> {
        let mut task = Task::new(&self.settings, &self.dataset, prepared, target, TestPeriod::starting(TEST_FROM));
        task.measurements = Some((&self.record).into());
        task
    }

    /// The reference, the baselines and the models of the settings, for each horizon of GHI.
    pub fn run(&self, range: &Range) -> Vec<Case> {
        let prepared = self.prepare(range);
        let task = self.task(&prepared, Target::GHI);
        let mut ids = self.settings.models();
        ids.retain(|id| folsom_core::registry::needs_training(id));
        ids.extend(["climatology".into(), "cliper".into()]);
        let methods = TableMethods::new(&ids, &self.settings, &task.registry);
        let case = |&horizon: &u32| {
            let splits = [Split::new(&prepared, &Target::GHI, horizon, task.period).unwrap()];
            let models = methods.fit(&splits, task.period, Site::FOLSOM, &task.registry);
            let mut case = splits[0].case();
            case.forecasts.extend(models[0].predict(&splits[0], Site::FOLSOM, &task.registry));
            case.forecasts.extend(persistence_ensemble(&splits[0], task.period, Site::FOLSOM));
            case
        };
        let mut cases: Vec<Case> = range.horizons.iter().map(case).collect();
        for inputs in task.input_sets() {
            let (job, mut emitted) = (task.job(inputs).unwrap(), 0);
            job.fit(&mut |horizon, forecast| {
                emitted += 1;
                cases.iter_mut().find(|case| case.horizon == horizon).unwrap().forecasts.push(forecast);
            });
            assert_eq!(emitted, job.forecasts());
        }
        cases
    }
}
