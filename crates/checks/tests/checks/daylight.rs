use folsom_checks::{Misfit, daylight_misfit};
use folsom_core::solar::Site;
use folsom_core::time::{HOUR, MINUTE, Time};
use folsom_core::{ReadOptions, Table};

use crate::{DTU, days, dtu, load, record};

const STATIONS: [(&str, Site); 3] = [
    ("surfrad/bon_15min_qc.csv.gz", Site::new(40.05192, -88.37309)),
    ("surfrad/dra_15min_qc.csv.gz", Site::new(36.62373, -116.01947)),
    ("surfrad/psu_15min_qc.csv.gz", Site::new(40.72012, -77.93085)),
];

fn misfit(table: &Table, site: Site) -> Option<Misfit> {
    daylight_misfit(&record(table, site), &ReadOptions::default())
}

fn shifted(table: &Table, by: impl Fn(Time) -> i64) -> Table {
    let mut rows: Vec<_> = table.times.iter().map(|&time| time + by(time)).zip(table.columns[0].iter()).collect();
    rows.sort_by_key(|&(time, _)| time);
    rows.dedup_by_key(|&mut (time, _)| time);
    let mut shifted = Table::new(rows.iter().map(|row| row.0).collect::<Vec<_>>());
    shifted.push("ghi", rows.iter().map(|row| *row.1).collect::<Vec<_>>());
    shifted
}

/// Hourly means of 15-minute ones.
fn hourly(table: &Table) -> Table {
    let mut hourly = Table::new(table.times[1..].chunks_exact(4).map(|times| times[3]).collect::<Vec<_>>());
    hourly.push(
        "ghi",
        table.columns[0][1..].chunks_exact(4).map(|hour| hour.iter().sum::<f64>() / 4.0).collect::<Vec<_>>(),
    );
    hourly
}

fn flags(misfit: Option<Misfit>) -> String {
    misfit.unwrap().to_string().split_once(" Try ").unwrap().1.into()
}

fn suggested(misfit: &Misfit) -> Site {
    let [(_, latitude), (_, longitude)] = &misfit.fixes[0].settings[..] else { panic!("{misfit}") };
    Site::new(latitude.parse().unwrap(), longitude.parse().unwrap())
}

#[test]
#[ignore = "needs ../shared"]
fn a_danish_file_at_folsom_is_sent_to_denmark() {
    let file = dtu();
    for (table, reach) in [(file.table.clone(), 1.0), (days(&file.table, "2016-06-01", "2016-08-01"), 2.5)] {
        let found = misfit(&table, Site::FOLSOM).unwrap();
        let site = suggested(&found);
        println!("{found}");
        assert!(
            (site.latitude - DTU.latitude).abs() < reach && (site.longitude - DTU.longitude).abs() < 1.0,
            "{found}"
        );
        assert!(found.message.contains("8 h 5") && found.message.contains("earlier"), "{found}");
        assert_eq!(misfit(&table, site), None);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn other_stations_are_found_from_coarse_steps() {
    for (name, truth) in STATIONS {
        let file = load(name);
        for table in [hourly(&file.table), file.table.clone()] {
            assert_eq!(misfit(&table, truth), None);
            let site = suggested(&misfit(&table, DTU).unwrap());
            println!("{name} {site:?}");
            assert!((site.latitude - truth.latitude).abs() < 1.5, "{name}: {site:?}");
            assert!((site.longitude - truth.longitude).abs() < 1.5, "{name}: {site:?}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_month_at_its_own_site_raises_an_alarm() {
    let dtu = dtu();
    let day = load("folsom/Folsom_irradiance_2016-02-01.csv");
    assert_eq!(misfit(&day.table, Site::FOLSOM), None);
    assert!(misfit(&day.table, DTU).is_some());
    let stations = STATIONS.iter().map(|&(name, site)| (load(name), site, 2023));
    for (file, site, year) in stations.chain([(dtu.clone(), DTU, 2016)]) {
        for (month, last) in (1..=12).flat_map(|month| [(month, 3), (month, 8), (month, 28)]) {
            let table = days(&file.table, &format!("{year}-{month}-1"), &format!("{year}-{month}-{last}"));
            assert_eq!(misfit(&table, site), None, "{} {month} {last}", file.name);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn local_time_read_as_utc_gets_its_offset() {
    let file = load(STATIONS[0].0);
    let (table, site) = (&file.table, STATIONS[0].1);
    assert_eq!(flags(misfit(&shifted(table, |_| -6 * HOUR), site)), "--tz=UTC-06:00");
    assert!(flags(misfit(&shifted(table, |_| 330 * MINUTE), site)).starts_with("--tz=UTC+05:30"));
    let wrongly_set = ReadOptions { time_zone: "-7".into(), ..ReadOptions::default() };
    let found = daylight_misfit(&record(&shifted(table, |_| HOUR), site), &wrongly_set);
    assert!(flags(found).starts_with("--tz=UTC-06:00"));
}

#[test]
#[ignore = "needs ../shared"]
fn summer_time_is_noticed_both_ways() {
    let file = load(STATIONS[0].0);
    let (table, site) = (&file.table, STATIONS[0].1);
    let chicago = |time| i64::from(folsom_read::utc_offset("America/Chicago", time).unwrap());
    assert_eq!(flags(misfit(&shifted(table, chicago), site)), "--tz=America/Chicago");
    let by_name = ReadOptions { time_zone: "America/Chicago".into(), ..ReadOptions::default() };
    let standard = record(&shifted(table, |time| -6 * HOUR - chicago(time)), site);
    assert_eq!(flags(daylight_misfit(&standard, &by_name)), "--tz=UTC-06:00");
}

#[test]
#[ignore = "needs ../shared"]
fn times_that_mark_the_start_are_noticed() {
    let file = load(STATIONS[1].0);
    let early = shifted(&file.table, |_| -15 * MINUTE);
    assert!(flags(misfit(&early, STATIONS[1].1)).starts_with("--label=start"));
    let early = shifted(&hourly(&file.table), |_| -HOUR);
    assert_eq!(flags(misfit(&early, STATIONS[1].1)), "--label=start");
}

#[test]
#[ignore = "needs ../shared"]
fn a_lost_sign_and_unstated_kilowatts_are_noticed() {
    let file = load(STATIONS[0].0);
    let Site { latitude, longitude, .. } = STATIONS[0].1;
    assert_eq!(flags(misfit(&file.table, Site::new(latitude, -longitude))), "--lon=-88.37309");
    assert!(flags(misfit(&file.table, Site::new(-latitude, longitude))).starts_with("--lat="));
    let mut kilowatts = Table::new(file.table.times.clone());
    kilowatts.push("ghi", file.table.columns[0].iter().map(|value| value / 1000.0).collect::<Vec<_>>());
    assert!(misfit(&kilowatts, STATIONS[0].1).unwrap().message.contains("kW/m2"));
}
