//! Each publisher's layout, in the made-up files that also seed the fuzzer.
//!
//! The first row of each says the same: at 40.5° N, 105.25° W and 1,500 m, GHI, DNI and DHI were 600, 800 and 100 W/m²
//! and the air was at 20 °C, in the interval that ended at 12:00 UTC on 2020-06-01.

use std::io::Cursor;

use folsom_core::settings::Settings;
use folsom_core::time::format_time;
use folsom_core::{Basis, IntervalLabel, Kind, LoadedFile};
use folsom_read::ReadError;
use proptest::prelude::*;

/// Each file, the quantities that it has, and how much it states of the site.
const FILES: [(&str, &str, Site); 27] = [
    ("bsrn.dat", "ghi dni dhi air_temp", Site::Whole),
    ("bsrn.tab", "ghi dni dhi air_temp", Site::Whole),
    ("cams.csv", "ghi dni dhi", Site::Whole),
    ("crn.txt", "ghi air_temp", Site::Position),
    ("crn-hourly.txt", "ghi air_temp", Site::Position),
    ("dwd.txt", "ghi dhi", Site::Unstated),
    ("epw.epw", "ghi dni dhi air_temp", Site::Whole),
    ("knmi.txt", "ghi air_temp", Site::Whole),
    ("knmi.json", "ghi air_temp", Site::Unstated),
    ("midc.txt", "ghi air_temp", Site::Unstated),
    ("midc-raw.txt", "ghi dni", Site::Unstated),
    ("nasa-power.csv", "ghi air_temp", Site::Whole),
    ("nasa-power.json", "ghi air_temp", Site::Whole),
    ("nsrdb.csv", "ghi", Site::Whole),
    ("open-meteo.csv", "ghi dni dhi air_temp", Site::Whole),
    ("open-meteo.json", "ghi air_temp", Site::Whole),
    ("pvgis.csv", "ghi dhi air_temp", Site::Whole),
    ("pvgis.epw", "ghi dni dhi air_temp", Site::Whole),
    ("pvgis.json", "ghi dni dhi air_temp", Site::Whole),
    ("sam.csv", "ghi dni dhi air_temp", Site::Whole),
    ("solaranywhere.csv", "ghi air_temp", Site::Whole),
    ("solaranywhere.json", "ghi", Site::Whole),
    ("solrad.dat", "ghi dni dhi", Site::Whole),
    ("srml.txt", "ghi dni air_temp", Site::Unstated),
    ("surfrad.dat", "ghi dni dhi air_temp", Site::Whole),
    ("tmy2.tm2", "ghi dni dhi air_temp", Site::Whole),
    ("tmy3.csv", "ghi dni dhi air_temp", Site::Whole),
];

#[derive(Clone, Copy, PartialEq)]
enum Site {
    Whole,
    Position,
    Unstated,
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fuzz/seeds/publisher/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn load(bytes: impl AsRef<[u8]>, flags: &[(&str, &str)]) -> Result<LoadedFile, ReadError> {
    let mut settings = Settings::default();
    for (key, text) in flags {
        settings.set(key, text).unwrap();
    }
    folsom_read::load("station", Cursor::new(bytes), &settings, &mut |_| true).remove(0)
}

fn edited(name: &str, from: &str, to: &str) -> Result<LoadedFile, ReadError> {
    assert!(example(name).contains(from), "{name} lacks {from}");
    load(example(name).replace(from, to), &[])
}

fn first_time(file: &LoadedFile) -> String {
    format_time(file.data.table.times[0])
}

#[test]
fn every_layout_gives_the_same_row_without_a_warning() {
    for (name, quantities, site) in FILES {
        let file = load(example(name), &[]).unwrap();
        let data = &file.data;
        let year = if name == "tmy2.tm2" { 1980 } else { 2020 };
        assert_eq!((first_time(&file), data.table.len()), (format!("{year}-06-01 12:00:00"), 2), "{name}");
        assert_eq!((&data.kind, &data.warnings), (&Kind::Irradiance, &Vec::new()), "{name}");
        assert_eq!(data.position, (site != Site::Unstated).then_some((40.5, -105.25)), "{name}");
        assert_eq!(file.altitude, (site == Site::Whole).then_some(1500.0), "{name}");
        for (quantity, expected) in [("ghi", 600.0), ("dni", 800.0), ("dhi", 100.0), ("air_temp", 20.0)] {
            let column = data.table.column(quantity);
            assert_eq!(column.is_some(), quantities.contains(quantity), "{name} {quantity}");
            // Where the second row differs, it has the publisher's mark for a missing value.
            let is_right = |value: f64| (value - expected).abs() < 1e-9;
            let are_right = |values: &[f64]| is_right(values[0]) && (is_right(values[1]) || values[1].is_nan());
            assert!(column.is_none_or(|values| are_right(values)), "{name} {quantity} {column:?}");
        }
    }
}

#[test]
fn what_a_file_states_comes_before_the_settings_and_line_ends_do_not_count() {
    for (name, ..) in FILES {
        let plain = load(example(name), &[]).unwrap();
        let resaved = format!("\u{feff}{}", example(name).replace('\n', "\r\n"));
        let file = load(resaved, &[("tz", "Asia/Tokyo"), ("label", "start"), ("unit", "kW/m2")]).unwrap();
        assert_eq!(super::content(&file.data), super::content(&plain.data), "{name}");
        assert!(file.data.warnings[0].contains("time zone setting was not applied"), "{name}");
    }
    let read_as = load(example("sam.csv"), &[]).unwrap().read_as.unwrap();
    assert_eq!((read_as.time_zone.as_str(), read_as.label), ("UTC-07:00", IntervalLabel::Start));
    assert_eq!((read_as.time_zone_basis, read_as.label_basis), (Basis::Fixed, Basis::Fixed));
}

#[test]
fn a_spreadsheet_may_have_saved_the_file_again() {
    let semicolons = |line: &str| line.replace(',', ";");
    let quoted = |line: &str| format!("\"{}\"", line.replace(',', "\",\""));
    for name in ["midc.txt", "nasa-power.csv", "open-meteo.csv", "sam.csv", "solaranywhere.csv", "tmy3.csv"] {
        let text = example(name).replace("\"EXAMPLE, CITY\"", "EXAMPLE").replace('"', "");
        let original = load(&text, &[]).unwrap();
        for resave in [semicolons, quoted] {
            let lines: Vec<String> = text.lines().map(resave).collect();
            let file = load(format!("sep=;\n{}\n", lines.join("\n")), &[]).unwrap();
            assert_eq!(super::content(&file.data), super::content(&original.data), "{name}");
            assert_eq!((file.data.position, file.altitude), (original.data.position, original.altitude), "{name}");
        }
    }
}

#[test]
fn a_column_chosen_by_hand_has_the_publishers_unit() {
    let file = load(example("cams.csv"), &[("ghi-column", "TOA"), ("dni-column", "none")]).unwrap();
    assert_eq!((super::first(&file.data, ["ghi"]), file.data.table.column("dni")), ([1200.0], None));
    assert!(file.data.mapping.contains(&("ghi".into(), "TOA".into())));
    let file = load(example("srml.txt"), &[("dni-column", "2011")]).unwrap();
    assert_eq!(super::first(&file.data, ["dni"]), [790.0]);
}

#[test]
fn other_clocks_of_the_same_publishers() {
    for (name, from, to, time) in [
        ("dwd.txt", "20200601", "19990601", "1999-06-01 11:00:00"),
        ("epw.epw", "PERIODS,1,1", "PERIODS,1,4", "2020-06-01 12:00:00"),
        ("epw.epw", "-7.0,", "5.5,", "2020-05-31 23:30:00"),
        ("nasa-power.csv", "in LST", "in UTC", "2020-06-01 05:00:00"),
        ("pvgis.epw", ",Irradiance Time Offset (h):-0.5", "", "2020-06-01 11:30:00"),
        ("solaranywhere.csv", "Middle of", "End of", "2020-06-01 11:30:00"),
        ("solaranywhere.csv", "Middle of", "Beginning of", "2020-06-01 12:30:00"),
        ("tmy3.csv", "06/01/2020,05:00", "5/31/2020,24:00", "2020-06-01 07:00:00"),
    ] {
        assert_eq!(first_time(&edited(name, from, to).unwrap()), time, "{name} with {to}");
    }
}

#[test]
fn a_typical_year_keeps_its_years_unless_they_lie_too_far_apart() {
    let close = edited("epw.epw", "2020,6,1,6", "1995,6,1,6").unwrap();
    assert_eq!((first_time(&close).as_str(), &close.data.warnings), ("1995-06-01 13:00:00", &Vec::new()));
    let far = edited("epw.epw", "2020,6,1,6", "1955,6,1,6").unwrap();
    assert_eq!(format_time(far.data.table.times[1]), "2020-06-01 13:00:00");
}

#[test]
fn a_product_that_cannot_be_used_is_refused_with_its_cause() {
    for (name, from, to, cause) in [
        ("cams.csv", "Universal time (UT)", "True solar time (TST)", "true solar time"),
        ("cams.csv", "0 day 0 h 15 min", "1 day 0 h 0 min", "one value a day"),
        ("dwd.txt", "202006011200", "20200601", "one value a day"),
        ("knmi.txt", "   HH,", "   TG,", "one value a day"),
        ("knmi.txt", "Example\n", "Example\n# 998 5.1 52.1 2.0 Other\n", "several sites"),
        ("nasa-power.csv", "DY,HR", "DY", "one value a day"),
        ("nasa-power.csv", "(MJ/hr)", "(Btu)", "unit"),
        ("nasa-power.json", "2020060111", "20200601", "one value a day"),
        ("open-meteo.csv", "latitude,", "location_id,latitude,", "several sites"),
        ("pvgis.json", "]}}", "", "cut off"),
        ("bsrn.dat", "*U0004", "*U0003", "record 0004"),
    ] {
        let error = edited(name, from, to).unwrap_err();
        assert!(error.message.contains(cause), "{name} with {to}: {error}");
    }
}

#[test]
fn irradiance_on_another_plane_is_not_taken_for_ghi() {
    for (name, from, to) in [
        ("pvgis.csv", "Slope: 0", "Slope: 30"),
        ("pvgis.csv", "Azimuth: 0", "Azimuth: -"),
        ("open-meteo.csv", "diffuse_radiation", "cloud_cover"),
    ] {
        let file = edited(name, from, to).unwrap();
        assert!(file.data.table.column("ghi").is_none() && file.data.warnings[0].contains("has no GHI"), "{to}");
    }
}

#[test]
fn flaws_are_named_by_the_files_own_lines() {
    let warning = |file: Result<LoadedFile, ReadError>| file.unwrap().data.warnings.concat();
    let cut = example("solrad.dat") + " 2020 153  6  1 12  2 12.000  45.00   60";
    assert!(warning(load(cut, &[])).starts_with("Left out 1 line without a whole row (line 5"));
    assert!(warning(edited("bsrn.dat", "  1  720", "*C0100\n  1  720\n  1  721")).contains("(line 16"));
    assert!(warning(edited("tmy3.csv", "-9900", "broken")).contains("(line 4: \"broken\")"));
    assert!(warning(edited("crn.txt", "-99999 0", "    12 3")).starts_with("Left out 1 value that the station flags"));
    let cut = load(example("sam.csv") + "2020,6,1,6,20,100,80", &[]).unwrap();
    assert!(cut.data.table.column("dni").unwrap()[2].is_nan() && cut.data.warnings[0].contains("missing (line 6"));
    let daily = example("open-meteo.csv") + "\ntime,sunshine_duration (s)\n2020-06-01,100\n";
    assert_eq!(warning(load(daily, &[])), "Passed over 1 table after the first.");
}

#[test]
fn hours_of_true_solar_time_become_one_steady_grid() {
    // At 13.43° E, mean solar hours end 6 min past the hours of UTC. The sun is at its latest and its earliest here.
    let text = example("dwd-hourly.txt").replacen("2020060112:00", "2023021011:20", 1);
    let file = load(text.replace("2020060113:00;    1", "2023111010:50;    1"), &[]).unwrap();
    let times: Vec<_> = file.data.table.times.iter().map(|&time| format_time(time)).collect();
    // The equation of time is good to a minute.
    assert_eq!(times, ["2023-02-10 11:05:00", "2023-11-10 11:05:00"]);
    let [ghi, dhi] = super::first(&file.data, ["ghi", "dhi"]);
    assert!((ghi - 600.0).abs() < 1e-9 && (dhi - 100.0).abs() < 1e-9);
    assert!(file.data.warnings[0].contains("true solar time"));
}

#[test]
fn the_descriptions_in_a_zip_of_dwd_give_the_latest_site() {
    let places = "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n\
                  9999;  40.00; 52.0; 7.0;19820101;19890930;Example\n9999;  47.80; 52.5; 7.5;19891001;        ;Example\n";
    let archive = super::archives::zip(&[
        ("Metadaten_Geographie_09999.txt", places.as_bytes()),
        ("Metadaten_Parameter_st_stunde_09999.html", b"<html>"),
        ("produkt_st_stunde_09999.txt", example("dwd-hourly.txt").as_bytes()),
    ]);
    let file = load(archive, &[]).unwrap();
    assert_eq!((file.data.position, file.altitude, file.data.warnings.len()), (Some((52.5, 7.5)), Some(47.8), 1));
}

#[test]
fn any_table_may_state_its_elevation_in_metres() {
    let altitude = |title: &str| load(format!("{title}\n{}", super::clean()), &[]).unwrap().altitude;
    assert_eq!(altitude("Elevation (m): 2317"), Some(2317.0));
    assert_eq!(altitude("Elevation (ft): 7602"), None);
    assert_eq!(altitude("Elevation: -9999"), None);
}

#[test]
fn json_over_the_limit_is_refused() {
    use std::io::Read;
    let spaces = std::io::repeat(b' ').take(folsom_read::limits::MAX_JSON_BYTES as u64);
    let text = b"{\"meteo_data\":".chain(spaces);
    let error = folsom_read::load_stream("a.json", text, &Settings::default(), &mut |_| true).unwrap_err();
    assert!(error.message.contains("128 MiB"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
    #[test]
    fn a_damaged_file_gives_a_sound_table_or_one_line(
        file in 0..FILES.len(),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12usize, "[-0-9 ,;:.\t\n\"*{}\\[\\]eé]{0,4}"), 1..4),
    ) {
        let mut bytes = example(FILES[file].0).into_bytes();
        for (at, length, text) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..(at + length).min(bytes.len()), text.bytes());
        }
        match load(bytes, &[]) {
            Ok(file) => {
                let table = &file.data.table;
                prop_assert!(!table.is_empty() && table.times.is_sorted());
                prop_assert!(table.columns.iter().all(|column| column.len() == table.len()));
                prop_assert!(table.columns.iter().all(|column| !column.iter().any(|value| value.is_infinite())));
            }
            Err(error) => prop_assert!(!error.message.is_empty() && !error.to_string().contains('\n')),
        }
    }
}
