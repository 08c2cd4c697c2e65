//! The simulator's frames, whose wind is known.

use std::io::read_to_string;

use folsom_clouds::{Overlay, SIDE, Tracker};
use folsom_core::clouds::{self, SKY_COVER, SPEED};
use folsom_core::images::ImageSettings;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_time, from_ymd};
use folsom_sim::{Part, Sample, Weather};
use folsom_sky::native::block_on;
use folsom_sky::{Inline, Picture, Rig, SampleFiles, cnn_input, survey};

fn rig(camera: &str) -> Rig {
    let found = block_on(survey(&SampleFiles::new(Sample::default()), &Inline)).unwrap();
    Rig::new(found, &ImageSettings { camera: camera.into(), ..ImageSettings::default() }, None).unwrap()
}

fn input(weather: &Weather, rig: &Rig, time: Time) -> Picture {
    let side = rig.geometry.size[0];
    cnn_input(&Picture::new(side, side, weather.frame(time, side)).unwrap(), &rig.geometry.lens, SIDE)
}

/// Takes an image every `step` minutes in the 20 minutes up to `end`.
fn tracked(weather: &Weather, rig: &Rig, end: Time, step: i64) -> Tracker {
    let mut tracker = Tracker::new(rig);
    for time in (0..=20 / step).rev().map(|back| end - back * step * MINUTE) {
        tracker.add(time, &input(weather, rig, time));
    }
    tracker
}

/// A moment on every ninth day of a year, between 9 and 15 local time.
fn moments() -> impl Iterator<Item = Time> {
    (0..40).map(|day| from_ymd(2014, 1, 1).unwrap() + day * 9 * DAY + (17 + day % 7) * HOUR)
}

fn cell(file: &str, time: Time, column: usize) -> f32 {
    file[file.find(&format_time(time)).unwrap()..].split([',', '\n']).nth(column).unwrap().parse().unwrap()
}

#[test]
fn the_wind_is_found_from_images_minutes_apart() {
    const WIND_DIRECTION: usize = 5;
    let (weather, rig) = (Weather::new(Sample::default()), rig(""));
    let station = read_to_string(weather.files(Part::Weather).remove(0).1).unwrap();
    let mut broken_skies = 0;
    for time in moments() {
        let tracker = tracked(&weather, &rig, time, 5);
        if (0.1..0.9).contains(tracker.table().column(SKY_COVER).unwrap().last().unwrap()) {
            let [across, down] = tracker.wind();
            let towards = across.atan2(down).to_degrees() + rig.optics.lens.unwrap().rotation as f32;
            let error = (towards - cell(&station, time, WIND_DIRECTION)).rem_euclid(360.0) - 180.0;
            assert!(error.abs() < 10.0, "{error} degrees at {}", format_time(time));
            broken_skies += 1;
        }
    }
    assert!(broken_skies >= 5, "{broken_skies}");
}

#[test]
fn a_clear_sky_has_no_cloud_and_no_arrows_and_an_overcast_one_is_covered() {
    let rig = rig("");
    let noon = from_ymd(2014, 7, 1).unwrap() + 20 * HOUR;
    let overlay = |cloudiness: f64, time: Time| {
        let weather = Weather::new(Sample { cloudiness, ..Sample::default() });
        let [now, before] = [time, time - MINUTE].map(|time| input(&weather, &rig, time));
        Overlay::new(&rig, (time, &now), Some((time - MINUTE, &before))).unwrap()
    };
    let clear = overlay(0.0, noon);
    assert!(clear.cover() < 0.05 && clear.arrows().unwrap().0.is_empty(), "{}", clear.cover());
    assert!(overlay(1.0, noon + 167 * DAY).cover() > 0.95);
}

#[test]
fn without_a_lens_there_are_the_columns_that_need_none() {
    let weather = Weather::new(Sample::default());
    let time = from_ymd(2014, 8, 15).unwrap() + 20 * HOUR;
    let [with, without] = ["", "none"].map(|camera| tracked(&weather, &rig(camera), time, 5).table());
    assert_eq!(with.names, clouds::columns().collect::<Vec<_>>());
    assert_eq!(without.names, [SKY_COVER, SPEED]);
    assert!(with.columns.iter().chain(&without.columns).all(|column| column.iter().all(|value| value.is_finite())));
    assert!(*without.column(SPEED).unwrap().last().unwrap() > 0.1);
}
