use folsom_core::solar::{ClearSky, ClearSkyModel, Site};
use folsom_core::time::{DAY, MINUTE, Time, from_ymd};
use folsom_core::{Origin, ReadOptions};
use folsom_nowcast::*;
use folsom_sky::Labels;

use crate::noise;

/// Six days of minutes, the even ones cloudless, with an image every seven whose first activation is the index.
struct Station {
    times: Vec<Time>,
    ghi: Vec<f64>,
    outputs: Outputs,
}

fn first_day() -> Time {
    from_ymd(2016, 6, 1).unwrap()
}

impl Station {
    const SITE: Site = Site::new(40.0, 0.0);

    fn new() -> Self {
        let mut sky = ClearSky::new(Self::SITE, ClearSkyModel::Solis);
        let times: Vec<Time> = (0..6 * 1440).map(|minute| first_day() + minute * MINUTE).collect();
        let index = |(at, x): (usize, f64)| if (at / 1440).is_multiple_of(2) { 1.0 } else { 0.5 + 0.6 * x };
        let indices: Vec<f64> = noise(5).take(times.len()).enumerate().map(index).collect();
        let ghi = times.iter().zip(&indices).map(|(&time, index)| index * sky.at(time).ghi).collect();
        let numbers =
            indices.iter().step_by(7).zip(noise(6)).flat_map(|(&index, x)| [index as f32, x as f32]).collect();
        Self { outputs: Outputs { times: times.iter().copied().step_by(7).collect(), numbers }, times, ghi }
    }

    fn measurements(&self) -> Measurements<'_> {
        let labels = Labels::new(&self.times, &self.ghi);
        Measurements { column: "ghi", labels, ghi: Some(labels), site: Self::SITE, shift: 0, simulated: false }
    }

    fn of_model(&self, output: usize, training_days: Vec<Time>) -> Study {
        self.of_model_ahead(output, 0, training_days)
    }

    fn of_head(&self, horizons: &[u32]) -> Study {
        Study::of_head(&self.outputs, &self.measurements(), (horizons, 3), &mut |_| {}).unwrap()
    }

    fn of_model_ahead(&self, output: usize, minutes: u32, training_days: Vec<Time>) -> Study {
        let (layout, normalisation) = (Layout::ChannelsFirst, Normalisation::Unit);
        let manifest = Manifest {
            encoding: Encoding { side: 8, layout, normalisation, sun_mask: false },
            target: Target::Index(ClearSkyModel::Solis),
            horizons: vec![minutes],
            column: None,
            training_days,
            simulated: false,
        };
        let numbers = self.outputs.numbers[output..].iter().step_by(2).copied().collect();
        let outputs = Outputs { times: self.outputs.times.clone(), numbers };
        Study::of_model(&outputs, &manifest, &self.measurements(), 5).unwrap()
    }
}

#[test]
fn a_head_recovers_the_index_and_clear_days_are_scored_apart() {
    let station = Station::new();
    let study = station.of_head(&[0, 10]);
    let [all, clear, cloudy] = [Sky::All, Sky::Clear, Sky::Cloudy].map(|sky| study.scores(sky));
    let names: Vec<String> = all.iter().map(|score| format!("{} {}", score.horizon, score.model)).collect();
    let ahead = ["10min sun", "10min persistence", "10min history", "10min joined", "10min cnn"];
    assert_eq!(names, [&["0min sun", "0min cnn"][..], &ahead].concat());
    assert!(all[1].rmse < 1.0 && all[0].rmse > 100.0 && all[0].skill == 0.0, "{all:?}");
    assert_eq!(clear[1].n + cloudy[1].n, all[1].n);
    assert!(clear[1].n.abs_diff(cloudy[1].n) < 10, "{} clear of {}", clear[1].n, all[1].n);
    assert!(clear[3].rmse < 0.01, "persistence is exact under a clear sky");
}

#[test]
fn the_joined_forecast_gains_from_images_only_if_they_see_ahead() {
    let mut station = Station::new();
    let rmse = |station: &Station| {
        let study = station.of_head(&[10]);
        ["persistence", "history", "joined"].map(|model| study.horizons[0].error_of(model, Sky::All).unwrap().rmse)
    };
    let [persistence, history, blind] = rmse(&station);
    assert!(history < persistence && (blind / history - 1.0).abs() < 0.05, "{persistence} {history} {blind}");

    let ahead = station.measurements().targets(&station.outputs.times, 10);
    for (image, activations) in station.outputs.numbers.chunks_mut(2).enumerate() {
        activations[1] = (ahead.observed[image] / ahead.clear[image]).max(0.0) as f32;
    }
    assert!(rmse(&station)[2] < 0.2 * history);
}

#[test]
fn a_forecasts_label_is_the_mean_of_the_ten_minutes_that_end_at_its_horizon() {
    let station = Station::new();
    let noon = 1440 + 720;
    let targets = station.measurements().targets(&[station.times[noon], station.times[0]], 30);
    assert!((targets.observed[0] - station.ghi[noon + 21..=noon + 30].iter().sum::<f64>() / 10.0).abs() < 1e-9);
    assert!(targets.observed[1].is_nan(), "night has no label");
}

#[test]
fn the_label_shift_is_for_training_only() {
    let station = Station::new();
    let noon = 1440 + 720;
    let targets = Measurements { shift: -60, ..station.measurements() }.targets(&[station.times[noon]], 0);
    assert_eq!([targets.observed[0], targets.training[0]], station.ghi[noon..=noon + 1]);
}

#[test]
fn a_models_training_days_are_not_scored() {
    let station = Station::new();
    let days = |count: i64| (0..count).map(|day| first_day() + day * DAY).collect::<Vec<_>>();
    let [unstated, some, all] = [0, 4, 6].map(|count| station.of_model(0, days(count)));
    assert!(unstated.warnings[0].contains("does not say which days"));
    assert!(some.horizons[0].rows(Sky::All).iter().all(|&row| some.times[row] > first_day() + 4 * DAY));
    assert!(some.warnings.is_empty() && !some.in_sample && some.scores(Sky::All)[1].rmse < 0.01);
    assert!(all.in_sample && all.warnings[0].contains("flatter"));
}

#[test]
fn a_network_that_gives_noise_is_called_no_forecaster() {
    let study = Station::new().of_model(1, Vec::new());
    assert!(!study.has_skill() && study.warnings[0].contains("no forecaster"));
}

#[test]
fn forecasts_are_issued_every_ten_minutes_from_an_earlier_image() {
    let station = Station::new();
    let study = station.of_head(&[20]);
    let csv = String::from_utf8(forecasts_csv(&study)).unwrap();
    // Images stand at 11:54, 12:01 and 12:08. The first is too old for noon.
    assert!(csv.contains("\n2016-06-01 12:10:00,2016-06-01 12:30:00,ghi,cnn,"));
    assert!(!csv.contains("\n2016-06-01 12:00:00,"));
}

#[test]
fn components_do_not_depend_on_later_images() {
    let mut outputs = Station::new().outputs;
    let early = |outputs: &Outputs| String::from_utf8(activations_csv(outputs)).unwrap()[..9000].to_owned();
    let before = early(&outputs);
    outputs.numbers[1500..].fill(9.0);
    assert!(before.starts_with("timestamp,cnn_0,cnn_1\n") && before == early(&outputs));
}

#[test]
fn a_study_ends_as_cases_with_the_same_scores() {
    let study = Station::new().of_head(&[0, 10]);
    let cases = study.cases();
    assert_eq!(
        cases.iter().map(|case| (&case.range[..], case.horizon)).collect::<Vec<_>>(),
        [("nowcast", 0), ("intra-hour", 10)]
    );
    let of_cases: Vec<_> = cases.iter().flat_map(|case| case.scores()).collect();
    let of_study = study.scores(Sky::All);
    assert_eq!(of_cases.len(), of_study.len());
    assert_eq!(cases.iter().map(|case| &case.forecasts[0].model[..]).collect::<Vec<_>>(), ["sun", "persistence"]);
    for single in &of_cases {
        let double =
            of_study.iter().find(|own| (&own.horizon, &own.model) == (&single.horizon, &single.model)).unwrap();
        assert_eq!(single.n, double.n);
        assert!((single.rmse - double.rmse).abs() < 1e-4 && (single.skill - double.skill).abs() < 1e-6);
    }
}

#[test]
fn the_viewer_gets_the_nearest_image_within_an_hour() {
    let cases = Station::new().of_head(&[0, 10]).cases();
    let noon = first_day() + DAY / 2;
    let table = table_at(&cases, noon).unwrap();
    assert!(table.caption.contains("12:01") && table.columns == ["Source", "Now", "+10 min"]);
    assert!(table_at(&cases, first_day() + 7 * DAY).is_none());
    assert!(nowcast_line(&cases, [noon, noon + 5 * MINUTE]).is_some());
    assert!(nowcast_line(&cases[1..], [noon, noon + 5 * MINUTE]).is_none());
}

#[test]
fn only_a_fair_and_skilful_forecast_of_irradiance_is_ranked() {
    let station = Station::new();
    let study = station.of_head(&[0, 10]);
    assert_eq!(study.unranked(), None);
    assert_eq!(Study { column: "pv_kw".into(), ..study }.unranked(), Some(Unranked::OtherColumn));
    assert_eq!(station.of_head(&[0]).unranked(), Some(Unranked::NowcastOnly));
    assert_eq!(station.of_model_ahead(1, 10, Vec::new()).unranked(), Some(Unranked::NoSkill));
    let all_days = (0..6).map(|day| first_day() + day * DAY).collect();
    assert_eq!(station.of_model_ahead(0, 10, all_days).unranked(), Some(Unranked::TrainingDays));
}

#[test]
fn activations_become_features_from_100_images_up() {
    let study = Station::new().of_head(&[0]);
    let of_first = |images: usize| Study { times: study.times[..images].to_vec(), ..study.clone() }.why_no_features();
    assert!(of_first(99).unwrap().contains("100 images"));
    assert_eq!(of_first(100), None);
}

#[test]
fn derived_tables_are_what_reading_their_downloads_gives() {
    let station = Station::new();
    let forecasts = forecasts_file(&station.of_head(&HORIZONS));
    let activations = activations_file(&station.outputs, true);
    assert_eq!((&forecasts.0.data.name[..], forecasts.0.origin), ("cnn_forecasts.csv", Origin::Derived));
    assert_eq!(activations.0.data.name, "Simulated_cnn_activations.csv");
    assert_eq!(activations.0.origin, Origin::DerivedFromSimulated);
    for (typed, csv) in [forecasts, activations] {
        let typed = typed.data;
        let text = folsom_read::read_stream(&typed.name, &csv[..], &ReadOptions::default(), &mut |_| true).unwrap();
        assert_eq!((&typed.kind, &typed.md5, typed.bytes), (&text.kind, &text.md5, text.bytes));
        assert_eq!(typed.table.names, text.table.names);
        assert!(typed.table == text.table, "{}", typed.name);
    }
}

#[test]
fn the_rows_near_the_images_give_the_same_study() {
    let station = Station::new();
    let mut table = folsom_core::Table::new(station.times.clone());
    table.push("ghi", station.ghi.clone());
    let images = [first_day() + DAY / 2, first_day() + 5 * DAY + DAY / 2];
    let near = rows_near(&table, &images);
    assert_eq!(near.len(), 3 * 1440);
    let of_near = Measurements { labels: Labels::of(&near), ..station.measurements() };
    assert_eq!(of_near.targets(&images, 60).observed, station.measurements().targets(&images, 60).observed);
}

#[test]
fn no_estimate_passes_what_is_physically_possible() {
    let mut station = Station::new();
    station.outputs.numbers.iter_mut().for_each(|number| *number = 3.0);
    let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    // 1.2 S cos(z)^1.2 + 50 at noon, where the sun stands 17.3 degrees from the zenith.
    assert!((highest(&station.of_model(0, Vec::new()).horizons[0].cnn) - 1555.0).abs() < 10.0);

    let power = Measurements { column: "power", ghi: None, ..station.measurements() };
    let wild = Outputs { times: station.outputs.times.clone(), numbers: vec![1e6; station.outputs.times.len()] };
    let study = Study::of_estimates(&wild, &[0], &power, 3, String::new()).unwrap();
    assert_eq!(highest(&study.horizons[0].cnn), 1.1 * highest(&station.ghi));
}
