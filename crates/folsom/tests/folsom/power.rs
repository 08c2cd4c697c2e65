//! A plant's power as the target, columns as inputs, and the next day.

use std::io::Cursor;
use std::sync::OnceLock;

use folsom::time::{DAY, HOUR, Time, format_time};
use folsom::{Backtest, Content, Files, Model, Registry, Settings, Station, TrainOn};
use folsom_core::Table;
use folsom_core::plant::Fault;
use folsom_sim::ROOF;

use crate::{assert_repeats, at, between, changed, reopened, settings};

/// It learnt from 24 days of the simulated roof, in hourly blocks.
const SAVED: &[u8] = include_bytes!("../fixtures/roof-v2.folsom");

const PLANT: &str = "lat=38.6435 lon=-121.1477 target=power_kw capacity=6kW test-from=2015-04-10";
const FORECASTS: &str = "inputs=forecast_* inputs-lead=40h";

/// Fifty days of the simulated roof.
fn roof() -> Files {
    static FILES: OnceLock<Files> = OnceLock::new();
    let simulate = || {
        let whole = Station::new(Vec::new(), settings("sample-roof=on"), None).files().to_vec();
        between(&whole.into(), at("2015-03-01", 8), at("2015-04-20", 8))
    };
    FILES.get_or_init(simulate).clone()
}

/// 10:00 at Folsom, in the test period.
fn issue_time() -> Time {
    at("2015-04-15", 18)
}

fn with_csv(mut files: Files, name: &str, csv: String) -> Files {
    let Ok(Content::Table(file)) = folsom::read(name, Cursor::new(csv), &Settings::default(), &mut |_| true).remove(0)
    else {
        panic!("{name} is not read");
    };
    files.tables.push(file);
    files
}

/// The roof with each value changed by its column's name and its time.
fn rewritten(change: impl Fn(&str, Time, f64) -> f64) -> Files {
    changed(&roof(), |_, table| {
        let mut other = Table::new(table.times.clone());
        for (name, values) in table.iter() {
            other.push(
                name,
                table
                    .times
                    .iter()
                    .zip(values.iter())
                    .map(|(&time, &value)| change(name, time, value))
                    .collect::<Vec<_>>(),
            );
        }
        Some(other)
    })
}

/// A vendor's runs, every 12 hours for 48: the power in watts, with an error that each run has of its own.
fn vendor(change: impl Fn(Time, f64) -> f64) -> String {
    let files = roof();
    let table = &files.tables[0].data.table;
    let power = table.column("power").unwrap();
    let mut csv = String::from("issued,valid,vendor_forecast_w\n");
    for issued in (at("2015-02-28", 3)..at("2015-04-20", 0)).step_by(12 * HOUR as usize) {
        let bias = 0.8 + 0.1 * (issued as f64).sin();
        for row in table.rows_between(issued + 1, issued + 2 * DAY) {
            let value = change(issued, 1000.0 * bias * power[row]);
            csv += &format!("{},{},{value:.0}\n", format_time(issued), format_time(table.times[row]));
        }
    }
    csv
}

/// Every forecast and quantile that was issued at a time for which `is_wanted` holds.
fn issued(backtest: &Backtest, is_wanted: impl Fn(Time) -> bool) -> Vec<u32> {
    let mut values = Vec::new();
    for case in backtest.plan.panels().into_iter().flat_map(|panel| backtest.cases(panel).unwrap().to_vec()) {
        for row in (0..case.issued.len()).filter(|&row| is_wanted(case.issued[row])) {
            for forecast in &case.forecasts {
                values.push(forecast.values[row].to_bits());
                values.extend(forecast.quantiles.iter().map(|(_, own)| own[row].to_bits()));
            }
        }
    }
    values
}

#[test]
fn the_simulated_roofs_angles_limit_and_shade_are_found() {
    let backtest = Backtest::new(Files::default(), settings("sample-roof=on"), None);
    let plant = backtest.station.plant().unwrap();
    assert!((plant.tilt - f64::from(ROOF.tilt)).abs() <= 3.0, "{}", plant.tilt);
    assert!((plant.azimuth - f64::from(ROOF.azimuth)).abs() <= 3.0, "{}", plant.azimuth);
    assert!((plant.limit.unwrap() - f64::from(ROOF.limit)).abs() < 0.01);
    let share = |azimuth: f64, elevation: f64| plant.shade.seen(azimuth, elevation).unwrap();
    assert!(share(243.0, 25.0) < 0.5, "{}", share(243.0, 25.0));
    assert_eq!([share(243.0, 43.0), share(210.0, 28.0), share(150.0, 28.0)], [1.0; 3]);
    assert!(backtest.data_warnings().is_empty(), "{:?}", backtest.data_warnings());
}

#[test]
fn stated_angles_are_kept() {
    let backtest = Backtest::new(roof(), settings(&format!("{PLANT} tilt=40 azimuth=170")), None);
    assert_eq!(backtest.station.plant().map(|plant| (plant.tilt, plant.azimuth)), Some((40.0, 170.0)));
}

/// The power and the temperature are measurements, the GHI is known 40 hours ahead, and the vendor has issue times.
#[test]
fn nothing_that_became_known_later_changes_a_forecast() {
    let inputs = "inputs=forecast_*,vendor_* inputs-lead=40h,forecast_temperature=0h";
    let runs = [
        "range=next-day models=cliper,ridge,blend",
        "range=day-ahead protocol=improved models=ridge",
        "range=intra-day protocol=improved models=ridge",
        "range=intra-day models=ridge",
    ];
    // The first moment is that of the first test forecast, so it covers the plant and the training too.
    for (run, moment) in runs.into_iter().map(|run| (run, issue_time())).chain([(runs[0], at("2015-04-09", 18))]) {
        let settings = settings(&format!("{PLANT} {inputs} {run}"));
        let backtest = |garble: fn(f64) -> f64| {
            let known = |name: &str, time: Time| if name == "forecast_ghi" { time - 40 * HOUR } else { time };
            let files = rewritten(|name, time, value| if known(name, time) > moment { garble(value) } else { value });
            let runs = vendor(|issued, value| if issued > moment { garble(value) } else { value });
            folsom::backtest(with_csv(files, "vendor.csv", runs), &settings).unwrap()
        };
        let (real, garbled) = (backtest(|value| value), backtest(|value| 0.4 * value));
        let before = issued(&real, |time| time <= moment);
        assert!(before.len() > 100 && before == issued(&garbled, |time| time <= moment), "{run}");
        assert!(issued(&real, |time| time > moment) != issued(&garbled, |time| time > moment), "{run}");
    }
}

#[test]
fn the_next_day_is_the_next_local_one_whatever_summer_time_does() {
    let local =
        "local-tz=America/Los_Angeles issue-time=11:00 test-from=2015-03-06 test-to=2015-03-10 models=persistence";
    let backtest = folsom::backtest(roof(), &settings(&format!("{PLANT} {FORECASTS} {local}"))).unwrap();
    let cases = backtest.cases(backtest.plan.panels()[0]).unwrap();
    let noon = cases.iter().find(|case| case.horizon == 25 * 60).unwrap();
    let expected = [("2015-03-05", 19), ("2015-03-06", 19), ("2015-03-07", 19), ("2015-03-08", 18), ("2015-03-09", 18)];
    assert_eq!(noon.issued, expected.map(|(day, hour)| at(day, hour)));
    // At 11:00 the day's own noon has not been measured yet, so the reference is the noon before.
    assert_eq!((noon.forecasts[0].model.as_str(), noon.forecasts[0].values[2]), ("day_before", noon.observed[0]));
}

#[test]
fn a_vendors_forecast_is_scored_in_the_plants_unit_and_corrected() {
    let files = with_csv(roof(), "vendor.csv", vendor(|_, value| value));
    let backtest = folsom::backtest(files, &settings(&format!("{PLANT} inputs=vendor_* models=blend"))).unwrap();
    let squares = |name: &str, features: &str| {
        let scores = backtest.scores().into_iter().filter(|own| own.model.contains(name) && own.features == features);
        scores.map(|own| own.n as f64 * own.rmse.powi(2)).sum::<f64>()
    };
    let [blend, vendor, day_before] =
        [("blend", "exo"), ("vendor", "none"), ("day_before", "none")].map(|(a, b)| squares(a, b));
    assert!(0.0 < blend && blend < 0.5 * vendor && vendor < day_before, "{blend} {vendor} {day_before}");
    let warnings = backtest.panel_warnings(backtest.plan.panels()[0]);
    assert!(warnings.iter().any(|own| own.starts_with("Too good to have been known ahead: vendor")), "{warnings:?}");
}

#[test]
fn a_saved_plant_repeats_the_backtest() {
    for run in ["range=next-day", "range=intra-day protocol=improved models=ridge", "range=intra-day models=ridge"] {
        let backtest = folsom::backtest(roof(), &settings(&format!("{PLANT} {FORECASTS} {run}"))).unwrap();
        let model = reopened(&backtest.model(TrainOn::BeforeTest).unwrap(), &Registry::default());
        let recent =
            rewritten(|name, time, value| if name == "power" && time > issue_time() { f64::NAN } else { value });
        assert!(assert_repeats(&backtest, &model, recent) >= 6, "{run}");
    }
}

#[test]
fn a_file_of_version_2_gives_the_forecast_that_it_always_did() {
    let model = Model::from_bytes("roof.folsom", SAVED, &Registry::default()).unwrap();
    let recent = rewritten(|name, time, value| if name == "power" && time > issue_time() { f64::NAN } else { value });
    let forecast = folsom::predict(&model, recent, &Settings::default()).unwrap();
    let noon = forecast.cases[12].forecasts.iter().map(|own| format!("{} {:.2}", own.model, own.values[0]));
    assert_eq!(
        noon.collect::<Vec<_>>().join(", "),
        "day_before 2.62, chain 4.48, ridge 4.25, gbdt 4.83, mlp 4.43, blend 4.55"
    );
}

#[test]
fn outages_and_curtailment_are_flagged_and_can_be_left_out() {
    let is_on = |day: &str, time: Time| (at(day, 8)..at(day, 32)).contains(&time);
    let files = rewritten(|name, time, value| match name {
        "power" if is_on("2015-04-12", time) => 0.0,
        "power" if is_on("2015-04-14", time) => value.min(0.9),
        _ => value,
    });
    let run = |more: &str| {
        folsom::backtest(files.clone(), &settings(&format!("{PLANT} range=next-day models=persistence {more}")))
            .unwrap()
    };
    let backtest = run("");
    let record = backtest.station.record().unwrap();
    let faults = backtest.station.faults();
    for (fault, day) in [(Fault::Outage, "2015-04-12"), (Fault::Curtailment, "2015-04-14")] {
        let flagged: Vec<usize> = (0..faults.len()).filter(|&sample| faults[sample] == Some(fault)).collect();
        assert!(flagged.len() > 12 && flagged.iter().all(|&sample| is_on(day, record.time(sample))), "{fault:?}");
    }
    assert!(backtest.data_warnings()[0].contains("--drop-flagged=on"));
    let rows = |backtest: &Backtest| backtest.scores().iter().map(|score| score.n).sum::<usize>();
    assert!(rows(&run("drop-flagged=on")) + 60 < rows(&backtest));
}
