//! Each fault of a generated file gets the right fix first, and following it ends the warning.

use std::io::Cursor;

use folsom_checks::{Component, Misfit, Provenance, Quality, forecast_misfit, misfits};
use folsom_core::settings::Settings;
use folsom_core::solar::{ClearSky, ClearSkyModel, Site};
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_time, parse_date};
use folsom_core::{Dataset, IrradianceUnit, LoadedFile, ReadAs, Record};

use crate::{DTU, days, dtu, record};

const ILLINOIS: Site = Site::new(40.05, -88.37);

/// A station's means under passing clouds, by the UTC end of each interval.
struct Station {
    site: Site,
    rows: Vec<(Time, f64)>,
}

impl Station {
    fn new(site: Site, from: &str, days: i64, minutes: i64) -> Self {
        let mut sky = ClearSky::new(site, ClearSkyModel::default());
        let (start, step) = (parse_date(from).unwrap(), minutes * MINUTE);
        let row = |end: Time| {
            let clear = (0..5).map(|part| sky.at(end - step * (2 * part + 1) / 10).ghi).sum::<f64>() / 5.0;
            (end, clear * (0.85 + 0.35 * (end as f64 / 23_456.0).sin()).min(1.0))
        };
        Self { site, rows: (1..=days * DAY / step).map(|row| start + row * step).map(row).collect() }
    }

    /// The file, with each time moved by `ahead` and each value changed by `change`.
    fn csv(&self, ahead: impl Fn(Time) -> i64, change: impl Fn(Time, f64) -> f64) -> String {
        let row = |&(end, ghi): &(Time, f64)| format!("{},{:.5}\n", format_time(end + ahead(end)), change(end, ghi));
        format!("time,ghi\n{}", self.rows.iter().map(row).collect::<String>())
    }

    fn stamped(&self, ahead: impl Fn(Time) -> i64) -> String {
        self.csv(ahead, |_, ghi| ghi)
    }

    fn flags(&self) -> String {
        format!("--lat={} --lon={}", self.site.latitude, self.site.longitude)
    }

    /// The flags of the first warning, after checking that its first fix leaves none.
    #[track_caller]
    fn advice(&self, text: &str, flags: &str) -> String {
        let flags = format!("{} {flags}", self.flags());
        let found = check(text, &flags)[0].to_string();
        let advice = found.split_once(" Try ").unwrap_or_else(|| panic!("{found}")).1;
        assert_eq!(check(text, &format!("{flags} {}", advice.split(" or ").next().unwrap())), []);
        advice.into()
    }
}

fn load(text: &str, flags: &str) -> (LoadedFile, Settings) {
    let mut settings = Settings::default();
    for (key, value) in flags.split(' ').filter_map(|flag| flag.strip_prefix("--")?.split_once('=')) {
        settings.set(key, value).unwrap();
    }
    let file = folsom_read::load("a.csv", Cursor::new(text), &settings, &mut |_| true).remove(0).unwrap();
    (file, settings)
}

fn prepare(text: &str, flags: &str) -> (Record, Provenance) {
    let (file, settings) = load(text, flags);
    let site = settings.site(&Dataset::new(vec![file.data.clone()]));
    (record(&file.data.table, site), Provenance::of([&file], &settings))
}

fn check(text: &str, flags: &str) -> Vec<Misfit> {
    let (record, provenance) = prepare(text, flags);
    let (file, settings) = load(text, flags);
    misfits(&record, &provenance).into_iter().map(|misfit| misfit.aimed_at(&[&file], &settings)).collect()
}

fn offset(zone: &'static str) -> impl Fn(Time) -> i64 {
    move |time| folsom_read::utc_offset(zone, time).unwrap().into()
}

#[test]
fn local_time_gets_the_zone_that_its_longitude_keeps() {
    for (latitude, longitude, from, zone) in [
        (40.05, -88.37, "2023-05-01", "UTC-06:00"),
        (-41.3, 174.8, "2023-11-01", "UTC+13:00"),
        (-17.8, 177.4, "2023-11-01", "UTC+12:00"),
        (21.3, -157.9, "2023-11-01", "UTC-10:00"),
        (28.6, 77.2, "2023-01-01", "UTC+05:30"),
        (71.32, -156.61, "2023-05-25", "UTC-09:00"),
        (78.9, 11.9, "2023-05-25", "UTC+02:00"),
        (-70.7, -8.3, "2023-12-01", "UTC+02:00"),
    ] {
        let station = Station::new(Site::new(latitude, longitude), from, 40, 15);
        assert_eq!(check(&station.stamped(|_| 0), &station.flags()), []);
        let advice = station.advice(&station.stamped(offset(zone)), "");
        assert_eq!(advice.split(" or ").next().unwrap(), format!("--tz={zone}"), "{advice}");
    }
}

#[test]
fn advice_starts_from_what_the_file_states() {
    let station = Station::new(ILLINOIS, "2023-05-01", 30, 60);
    let starts = station.stamped(|_| -7 * HOUR);
    assert_eq!(station.advice(&starts.replace("time", "time (UTC-6)"), ""), "--label=start");
    assert!(station.advice(&starts, "").contains("--tz=UTC-06:00 --label=start"));
    let summer = station.stamped(|_| -5 * HOUR).replace("time", "time (UTC-6)");
    assert_eq!(station.advice(&summer, ""), "--for=a.csv:tz=UTC-05:00");
    // No setting moves a time that carries its own offset.
    let stamped_utc = station.stamped(|_| -6 * HOUR).replace(":00,", ":00Z,");
    assert!(!check(&stamped_utc, &station.flags())[0].to_string().contains("--tz"));
}

#[test]
fn summer_time_is_noticed_in_part_of_a_record() {
    for (site, from, zone) in [
        (DTU, "2017-02-20", "Europe/Berlin"),
        (DTU, "2017-10-24", "Europe/Berlin"),
        (ILLINOIS, "2023-03-01", "America/Chicago"),
        (Site::new(-41.3, 174.8), "2023-09-01", "Pacific/Auckland"),
    ] {
        let station = Station::new(site, from, 40, 15);
        assert_eq!(station.advice(&station.stamped(offset(zone)), ""), format!("--tz={zone}"));
    }
}

#[test]
fn a_clock_that_is_set_anew_is_dated() {
    let station = Station::new(ILLINOIS, "2023-05-01", 60, 15);
    let change = parse_date("2023-06-10").unwrap();
    let found = check(&station.stamped(|time| if time > change { 3 * HOUR } else { 0 }), &station.flags());
    assert!(
        found[0].message.starts_with("From about 2023-06-09") && found[0].message.contains("3 h later"),
        "{found:?}"
    );
}

#[test]
fn with_no_site_the_site_is_asked_for_and_no_zone_offered() {
    let station = Station::new(ILLINOIS, "2023-01-01", 200, 15);
    for (text, flags) in [
        (station.stamped(|_| 0), ""),
        (station.stamped(offset("America/Chicago")), ""),
        (station.stamped(offset("America/Chicago")), "--tz=America/Los_Angeles"),
    ] {
        let found = check(&text, flags)[0].to_string();
        assert!(found.contains("No site is set") && found.contains("--lat") && !found.contains("--tz="), "{found}");
    }
    assert_eq!(check(&Station::new(Site::FOLSOM, "2023-01-01", 30, 15).stamped(|_| 0), ""), []);
}

#[test]
fn an_unstated_unit_is_found_from_the_clear_sky() {
    for (minutes, key) in
        [(10, "J/cm2"), (15, "Wh/m2"), (1, "kW/m2"), (60, "J/cm2"), (60, "kJ/m2"), (60, "MJ/m2"), (15, "J/m2")]
    {
        let station = Station::new(DTU, "2017-05-01", 30, minutes);
        let watts = IrradianceUnit::parse(key).unwrap().in_watts(minutes * MINUTE);
        let text = station.csv(|_| 0, |_, ghi| ghi / watts);
        assert_eq!(station.advice(&text, ""), format!("--unit={key}"));
        // A setting cannot overrule the header, so none is offered.
        assert_eq!(check(&text.replace("ghi", "ghi [W/m2]"), &station.flags())[0].fixes, []);
    }
    let two_days = Station::new(DTU, "2017-05-01", 2, 10);
    assert!(two_days.advice(&two_days.csv(|_| 0, |_, ghi| ghi * 0.06), "").starts_with("--unit=J/cm2"));
}

#[test]
fn one_series_or_one_month_on_another_scale_is_named() {
    let station = Station::new(ILLINOIS, "2023-05-01", 61, 15);
    let june = parse_date("2023-06-01").unwrap();
    let found = check(&station.csv(|_| 0, |time, ghi| if time > june { ghi / 1000.0 } else { ghi }), &station.flags());
    assert!(found[0].message.starts_with("From 2023-06-01 to 2023-06-30, GHI is about 1/"), "{found:?}");
    for (name, flag) in [("dni", "dni"), ("dhi", "dhi"), ("ghi_clear", "ghi-clear")] {
        let text = station.stamped(|_| 0).replace('\n', ",0.6\n").replacen("0.6", name, 1);
        assert_eq!(station.advice(&text, ""), format!("--{flag}-column=none"));
    }
}

#[test]
fn a_forecast_on_another_scale_is_named() {
    let station = Station::new(DTU, "2017-05-01", 14, 15);
    let advice = |factor: f64| {
        let pairs: Vec<_> = station.rows.iter().map(|(_, ghi)| ((ghi * factor) as f32, *ghi as f32)).collect();
        forecast_misfit("mine", &pairs, 15 * MINUTE, &ReadAs::default())
            .map(|found| found.fixes[0].settings[0].1.clone())
    };
    assert_eq!([0.7, 1.4].map(advice), [None, None]);
    assert_eq!([0.23, 0.001, 900.0].map(|factor| advice(factor).unwrap()), ["Wh/m2", "kW/m2", "J/m2"]);
}

#[test]
fn flagged_values_that_can_move_a_score_are_named() {
    let station = Station::new(DTU, "2017-07-01", 30, 15);
    let start = station.rows[0].0;
    let warning = |change: &dyn Fn(Time, f64) -> f64| {
        let (record, _) = prepare(&station.csv(|_| 0, |time, ghi| change(time - start, ghi)), &station.flags());
        Quality::of(&record).misfit(&record, &Component::ALL).map(|found| found.to_string())
    };
    assert_eq!(warning(&|_, ghi| if ghi > 0.0 { ghi } else { -6.0 }), None);
    let dead = warning(&|after, ghi| if after > 25 * DAY { 0.0 } else { ghi }).unwrap();
    assert!(dead.contains("of GHI stuck (first at 2017-07-26") && dead.ends_with("--drop-flagged=on"), "{dead}");
    let spike = warning(&|after, ghi| if after == 6 * HOUR { 1900.0 } else { ghi }).unwrap();
    assert!(spike.contains("1 of GHI beyond physical limits (at 2017-07-01 06:15:00 UTC)"), "{spike}");
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_record_draws_no_warning_even_in_its_darkest_weeks() {
    let whole = record(&dtu().table, DTU);
    assert_eq!(Quality::of(&whole).misfit(&whole, &Component::ALL), None);
    let (_, provenance) = prepare("time,ghi\n2016-01-01 00:00,0\n2016-01-01 00:01,0\n", "--lat=55.79 --lon=12.53");
    for (from, to) in [("2015-01-01", "2018-01-01"), ("2016-01-18", "2016-01-23"), ("2015-12-01", "2016-01-01")] {
        assert_eq!(misfits(&record(&days(&dtu().table, from, to), DTU), &provenance), []);
    }
}
