use folsom_core::solar::{Linke, Site};
use folsom_core::time::format_time;
use folsom_sky::*;

use crate::build::*;

#[test]
fn the_modification_time_is_used_unless_far_from_the_name() {
    let named = time_in_name("20161012_224059.jpg").unwrap();
    let capture = |modified, clock| {
        let stamps = Zone::default().stamps("20161012_224059.jpg", Some(Modified::Utc(modified)));
        format_time(stamps.capture(clock).unwrap())
    };
    assert_eq!(capture(named - 691, Clock::Mtime), "2016-10-12 22:29:28");
    assert_eq!(capture(named - 691, Clock::Name), "2016-10-12 22:40:59");
    assert_eq!(capture(named + 1800, Clock::Mtime), "2016-10-12 23:10:59");
    assert_eq!(capture(named + 1801, Clock::Mtime), "2016-10-12 22:40:59");
}

#[test]
fn a_timeline_sorts_drops_repeats_and_notices_a_wrong_zone() {
    let mut members = images(3);
    members.reverse();
    members.extend([members[0].clone(), ("logo.jpg".into(), jpeg(9))]);
    let (frames, _) = read(&one("a.tar", &tar(&members)));
    let timeline = Timeline::new(&frames, Clock::Mtime, &Zone::default());
    let order: Vec<_> = timeline.moments.iter().map(|moment| (moment.time + DRIFT - START, moment.frame)).collect();
    assert_eq!(order, [(0, 2), (60, 1), (120, 0)]);
    assert_eq!(causes(&timeline.skips), [(Cause::NoTime, 1), (Cause::Duplicate, 1)]);
    assert!(timeline.notes().is_empty());

    let notes = Timeline::new(&frames, Clock::Mtime, &Zone::new(|wall| wall + 8 * 3600)).notes();
    assert!(notes[0].starts_with("The name gives the time of 3 of 3 images") && notes[1].contains("+8 h"), "{notes:?}");
}

#[test]
fn labels_are_interpolated_only_between_neighbours() {
    let labels = Labels::new(&[0, 60, 120, 180, 300, 360, 450], &[0.0, 6.0, 12.0, f64::NAN, 30.0, 36.0, 45.0]);
    assert_eq!([labels.at(30, 0), labels.at(120, 0), labels.at(300, 0), labels.at(400, 0)], [3.0, 12.0, 30.0, 40.0]);
    // Measurements moved 20 s earlier: the image meets the value measured 20 s after it.
    assert_eq!(labels.at(30, -20), 5.0);
    assert!([-1, 121, 290, 451].iter().all(|&time| labels.at(time, 0).is_nan()));
    assert!(Labels::new(&[0, 60, 120, 211], &[1.0; 4]).at(150, 0).is_nan());
}

#[test]
fn the_label_table_leaves_out_low_sun_and_gaps() {
    let times: Vec<i64> = (0..=35).map(|minute| START + 60 * minute).collect();
    let values: Vec<f64> = (0..=35).map(|minute| f64::from(minute) * 6.0).collect();
    let mut table = LabelTable::new(Labels::new(&times, &values), -20, Site::FOLSOM, Linke::default());
    assert_eq!(table.add(START + 3600, "late.jpg").err(), Some(Unlabelled::NoMeasurement));
    assert_eq!(table.add(START + 8 * 3600, "night.jpg").err(), Some(Unlabelled::LowSun));
    table.add(START + 30, "=a.jpg").unwrap();
    let csv = String::from_utf8(table.csv.take()).unwrap();
    let [header, row] =
        csv.lines().map(|line| line.split(',').collect::<Vec<_>>()).collect::<Vec<_>>().try_into().unwrap();
    let cell = |name| row[header.iter().position(|&other| other == name).unwrap()];
    let names = ["day", "name", "label", "training_label", "label_10min", "label_30min", "label_40min"];
    assert_eq!(names.map(cell), ["2016-10-12", "'=a.jpg", "3.0000", "5.0000", "33.0000", "153.0000", "NaN"]);
}

#[test]
fn names_are_read_in_their_zone_across_a_change_of_clocks() {
    let zone = Zone::parse("America/Los_Angeles").unwrap();
    let hours_behind = |name| (zone.stamps(name, None).named.unwrap() - time_in_name(name).unwrap()) / 3600;
    let names = ["20160313_0159.jpg", "20160313_0300.jpg", "20161106_0130.jpg", "20161106_0200.jpg"];
    assert_eq!(names.map(hours_behind), [8, 7, 7, 8]);
    assert!(Zone::parse("Mars/Olympus").is_err());
}

#[test]
fn parts_are_read_apart_and_their_frames_found_again() {
    let members = images(6);
    let files = one("a.tar", &tar(&members[..2])).with("b.tar.bz2", &bzip2(&tar(&members[2..4])));
    let files = members[4..].iter().fold(files, |files, (name, bytes)| files.with(name, bytes));
    let mut album = Album::default();
    assert_eq!(parts(&files).iter().map(|part| part.list().len()).collect::<Vec<_>>(), [1, 1, 2]);
    for part in parts(&files) {
        let (frames, skips) = read(&part);
        album.add(part.first, frames, &skips);
    }
    album.arrange(Clock::Name, &Zone::default());
    for ((_, frame), (_, bytes)) in album.in_order().zip(&members) {
        assert_eq!(&native::block_on(Fetcher::new(&files, &Inline).fetch(frame.locator)).unwrap().bytes, bytes);
    }
    let [by_mtime, by_name] = album.features_by_clock();
    assert_eq!((by_name.len(), by_name.times[0], by_mtime.times[0]), (6, START, START - DRIFT));
}
