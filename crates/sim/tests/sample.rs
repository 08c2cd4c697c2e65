//! The sample's files and frames.

use std::io::Read;
use std::sync::Arc;

use folsom_core::models::Ridge;
use folsom_core::solar::{ClearSky, ClearSkyModel, Site, sun};
use folsom_core::split::Split;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, parse_date};
use folsom_core::{Dataset, Kind, Prepared, Range, ReadOptions, Record, Target, TestPeriod, Variability};
use folsom_read::read_stream;
use folsom_sim::{PERIOD, Part, Sample, Weather};

fn text(weather: &Weather, part: Part) -> String {
    let mut text = String::new();
    assert!(
        weather
            .files(part)
            .iter_mut()
            .all(|(name, file)| name.starts_with("Simulated_") && file.read_to_string(&mut text).is_ok())
    );
    text
}

/// The numbers of each row after the time.
fn numbers(text: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').skip(1).map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
    text.lines().skip(1).map(row).collect()
}

/// The time, sun elevation, measurements and clear-sky indices of every seventh minute with the sun above 10°.
fn daylight(weather: &Weather) -> Vec<(Time, f64, Vec<f64>, [f64; 2])> {
    let mut clear_sky = ClearSky::new(Site::FOLSOM, ClearSkyModel::default());
    let minutes = PERIOD.step_by(MINUTE as usize).zip(numbers(&text(weather, Part::Irradiance))).step_by(7);
    let lit = minutes.filter_map(|(time, row)| {
        let (elevation, clear) = clear_sky.with_elevation(time);
        let indices = [row[0] / clear.ghi, row[1] / clear.dni];
        (elevation > 10.0).then_some((time, elevation, row, indices))
    });
    lit.collect()
}

#[test]
fn the_files_have_the_layouts_of_the_dataset() {
    let weather = Weather::new(Sample::default());
    let layouts = [(0, 4, 1_578_241), (0, 16, 150_000), (0, 101, 25_000), (1, 10, 15_345), (0, 8, 157_825)];
    for (part, (title_lines, columns, least_lines)) in Part::ALL.into_iter().zip(layouts) {
        let text = text(&weather, part);
        assert!(text.lines().skip(title_lines).all(|line| line.split(',').count() == columns), "{part:?}");
        assert!(text.lines().count() >= least_lines && !text.contains("NaN"), "{part:?}");
    }
}

#[test]
fn the_reader_takes_the_files_and_each_input_adds_some_skill() {
    let weather = Weather::new(Sample::default());
    let read = |(name, file): (String, _)| read_stream(&name, file, &ReadOptions::default(), &mut |_| true).unwrap();
    let files: Vec<_> = Part::ALL.into_iter().flat_map(|part| weather.files(part)).map(read).map(Arc::new).collect();
    let kinds = [Kind::Irradiance, Kind::SkyFeatures, Kind::Satellite, Kind::Nam, Kind::Weather];
    for (file, kind) in files.iter().zip(kinds) {
        assert_eq!((&file.kind, &file.warnings), (&kind, &Vec::new()));
    }
    let dataset = Dataset::new(files);
    let irradiance = dataset.table(&Kind::Irradiance).unwrap();
    let record = Record::new(irradiance, MINUTE, Site::FOLSOM, ClearSkyModel::default(), false).unwrap();
    for range in Range::PAPER.map(|name| Range::preset(name).unwrap()) {
        let prepared = Prepared::from_record(&record, &range, Variability::Samples).unwrap();
        let prepared = prepared.with_inputs(&[range.source.into()], &dataset, Site::FOLSOM);
        let split = Split::new(&prepared, &Target::GHI, range.horizons[5], TestPeriod::year(2016)).unwrap();
        let mut case = split.case();
        case.forecasts.extend(split.fit(&[Box::new(Ridge)]));
        let [_, alone, helped] = &case.scores()[..] else { panic!("{}", range.name) };
        assert!(helped.skill > alone.skill + 0.03 && (0.05..0.5).contains(&helped.skill), "{alone:?} {helped:?}");
    }
}

/// Shared links name a seed, so the bytes of a seed are a format.
#[test]
fn a_seed_keeps_its_bytes() {
    let checksum = |text: String| text.bytes().fold(0u32, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    let weather = Weather::new(Sample::default());
    assert_eq!(
        Part::ALL.map(|part| checksum(text(&weather, part))),
        [1492322294, 2755038291, 1928964740, 2861283150, 1910505861]
    );
    assert_ne!(text(&Weather::new(Sample { seed: 2, ..Sample::default() }), Part::Nam), text(&weather, Part::Nam));
}

#[test]
fn the_components_close_and_all_kinds_of_sky_occur() {
    let minutes = daylight(&Weather::new(Sample::default()));
    for (_, elevation, row, _) in &minutes {
        assert!((row[1] * elevation.to_radians().sin() + row[2] - row[0]).abs() < 0.5 + 0.005 * row[0], "{row:?}");
    }
    let share = |low: f64, high: f64| {
        minutes.iter().filter(|(.., indices)| (low..high).contains(&indices[0])).count() as f64 / minutes.len() as f64
    };
    assert!(share(0.95, 1.05) > 0.4 && share(0.0, 0.4) > 0.05 && share(1.05, 1.5) > 0.01 && share(0.0, 1.5) == 1.0);
}

#[test]
fn the_sliders_change_the_cloud_and_its_pace() {
    let mean_and_change = |cloudiness, wind| {
        let indices: Vec<f64> =
            daylight(&Weather::new(Sample { seed: 3, cloudiness, wind })).iter().map(|m| m.3[0]).collect();
        let change: f64 = indices.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        (indices.iter().sum::<f64>() / indices.len() as f64, change)
    };
    assert!(mean_and_change(-5.0, f64::NAN).0 > 0.95);
    let (calm, stormy) = (mean_and_change(1.0, 0.0), mean_and_change(1.0, 1.0));
    assert!(calm.0 < 0.6 && stormy.1 > 2.0 * calm.1);
}

/// The darkest channel of the pixel where the camera's published geometry puts the sun.
fn level_at_sun(weather: &Weather, time: Time, size: u32) -> u8 {
    let sun = sun(Site::FOLSOM, time);
    let radius = 2.0 * 0.48 * ((90.0 - sun.elevation).to_radians() / 2.0).tan();
    let (sin, cos) = (sun.azimuth - 165.0).to_radians().sin_cos();
    let [x, y] = [sin, cos].map(|part| (f64::from(size) / 2.0 * (1.0 + radius * part)) as usize);
    weather.frame(time, size)[3 * (y * size as usize + x)..][..3].iter().copied().min().unwrap_or(0)
}

#[test]
fn the_camera_shows_the_sun_when_the_radiometer_does() {
    let weather = Weather::new(Sample::default());
    let (mut open, mut hidden) = (Vec::new(), Vec::new());
    for (time, _, _, [_, beam]) in daylight(&weather).into_iter().step_by(307) {
        let blazing = level_at_sun(&weather, time - MINUTE / 2, 96) >= 250;
        match beam {
            0.9.. => open.push(blazing),
            ..0.02 => hidden.push(!blazing),
            _ => {}
        }
    }
    for agreed in [open, hidden] {
        assert!(agreed.len() > 30 && agreed.iter().filter(|agrees| **agrees).count() * 100 >= agreed.len() * 95);
    }
}

#[test]
fn frames_exist_at_any_time_and_size() {
    let weather = Weather::new(Sample::default());
    let night = parse_date("2015-06-01").unwrap() + 8 * HOUR;
    assert!(weather.frame(night, 32).iter().all(|level| *level < 16));
    for (time, size) in [(0, 0), (PERIOD.end + 900 * DAY, 1), (-DAY, 17)] {
        assert_eq!(weather.frame(time, size).len() as u32, 3 * size * size);
    }
}
