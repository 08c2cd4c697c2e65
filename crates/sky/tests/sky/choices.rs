//! What the page and the command decide about files, settings and frames.

use std::io::Cursor;

use folsom_core::images::ImageSettings;
use folsom_core::settings::{Link, Settings};
use folsom_core::solar::Site;
use folsom_core::time::{DAY, HOUR};
use folsom_core::{Origin, ReadOptions};
use folsom_sky::native::block_on;
use folsom_sky::*;

use crate::build::*;

fn camera() -> MemoryFiles {
    one("camera.tar", &tar(&images(6)))
}

fn choices(changes: &[(&str, &str)], site: Option<Site>) -> Choices {
    let mut settings = ImageSettings::default();
    changes.iter().for_each(|(key, text)| settings.set(key, text).unwrap());
    Choices::new(block_on(survey(&camera(), &Inline)).unwrap(), &settings, site).unwrap()
}

#[test]
fn files_are_sorted_by_their_names() {
    for (role, names) in [
        (FileRole::Table, &["a.csv", "2016/A.TSV.gz", "a.csv.bz2"][..]),
        (FileRole::Text, &["notes.txt", "bon16001.dat"]),
        (FileRole::Picture, &["a.JPG", "day/a.jpeg", "a.png"]),
        (FileRole::ImageArchive, &["a.tar", "a.tar.bz2", "a.tgz"]),
        (FileRole::Network, &["a.onnx", "a.onnx.gz", "a.safetensors"]),
        (FileRole::Zip, &["a.zip"]),
        (FileRole::Litter, &["sky/._a.jpg", "__MACOSX/a.csv", "Thumbs.db", "~$a.csv", ".git/a.csv"]),
        (FileRole::Unknown, &["data", "a.xlsx"]),
    ] {
        names.iter().for_each(|name| assert_eq!(FileRole::of_name(name), role, "{name}"));
    }
}

#[test]
fn a_zip_archive_is_sorted_by_most_of_its_members() {
    let role = |names: &[&str]| {
        let members: Vec<_> = names.iter().map(|&name| (name.to_owned(), vec![0])).collect();
        FileRole::of_zip(&zip(&members, Default::default(), false))
    };
    assert_eq!(role(&["1.jpg", "2.jpg", "labels.csv"]), FileRole::ImageArchive);
    assert_eq!(role(&["site.jpg", "2016.csv"]), FileRole::Table);
    assert_eq!(role(&["notes"]), FileRole::Unknown);
}

#[test]
fn an_unusable_setting_gets_its_default_and_the_others_apply() {
    let bad = [("name-tz", "Nowhere"), ("from", "2016-02-02"), ("to", "2016-02-01"), ("camera", "box"), ("every", "3")];
    let chosen = choices(&bad, None);
    assert!(matches!(chosen.unusable[..], [Unusable::NameZone(_), Unusable::Dates(_), Unusable::Camera(_)]));
    assert_eq!(chosen.selection, Selection { every: 3, ..Selection::default() });
    assert_eq!(chosen.rig, choices(&[], None).rig);
    assert!(choices(&[], None).unusable.is_empty());
}

#[test]
fn each_coordinate_comes_from_the_settings_or_else_the_files() {
    let mut settings = Settings::default();
    assert_eq!(stated_site(&settings, None), None);
    settings.latitude = Some(10.0);
    settings.altitude = Some(900.0);
    assert_eq!(stated_site(&settings, None), None);
    assert_eq!(
        stated_site(&settings, Some(Site { latitude: 1.0, longitude: 2.0, altitude: 900.0 })),
        Some(Site { latitude: 10.0, longitude: 2.0, altitude: 900.0 })
    );
}

#[test]
fn frames_are_grouped_by_solar_day_and_found_by_time() {
    // At 120° west, 01:00 UTC is in the afternoon of the day before.
    let times = vec![20 * HOUR, DAY + HOUR, DAY + 18 * HOUR, DAY + 20 * HOUR];
    let rig = choices(&[], Some(Site::new(38.0, -120.0))).rig;
    let list = FrameList { id: 0, times: times.clone(), redness: Vec::new(), rig, settled: true };
    assert_eq!(list.days(), [(0, 0..2), (DAY, 2..4)]);
    let measured = [DAY, DAY + HOUR, DAY + 19 * HOUR, DAY + 20 * HOUR];
    assert_eq!(list.most_variable_day(Labels::new(&measured, &[0.0, 1.0, 0.0, 9.0])), Some(1));
    assert_eq!(list.most_variable_day(Labels::new(&measured, &[1.0; 4])), None);
    assert_eq!([0, DAY + 19 * HOUR, 9 * DAY].map(|time| nearest(&times, time)), [Some(0), Some(2), Some(3)]);
    assert_eq!(nearest(&[], 0), None);
}

#[test]
fn the_export_command_has_the_settings_that_matter_quoted_for_a_shell() {
    let (link, _) = Link::parse("v=1&target=it's%20kW&sun-mask=on&lat=37.5&models=ridge");
    let flags = r"--target 'it'\''s kW' --sun-mask --lat 37.5";
    assert_eq!(export_command(&link, false), format!("folsom images IMAGES MEASUREMENTS {flags} --export inputs"));
}

#[test]
fn the_feature_table_is_what_reading_its_download_gives() {
    let files = camera();
    let (frames, skips) = read(&files);
    let mut album = Album::default();
    album.add(0, frames, &skips);
    album.arrange(Clock::Name, &Zone::default());
    let name = features_name(files.list());
    let csv = album.features_csv();
    let typed = album.features_file(&name, &csv);
    let text = folsom_read::read_stream(&name, Cursor::new(&csv), &ReadOptions::default(), &mut |_| true).unwrap();
    assert_eq!((name.as_str(), typed.origin, typed.data.table.len()), ("camera_features.csv", Origin::Derived, 6));
    assert_eq!((&typed.data.kind, &typed.data.table), (&text.kind, &text.table));
    assert_eq!((&typed.data.md5, typed.data.bytes), (&text.md5, text.bytes));
}
