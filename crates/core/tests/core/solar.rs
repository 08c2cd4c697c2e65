use folsom_core::solar::{ClearSky, ClearSkyModel, FOLSOM_MONTHLY_LINKE, Linke, Site, disc, sun};
use folsom_core::time::{DAY, HOUR, MINUTE, Time, parse_date};
use folsom_core::{Record, Table};

use crate::assert_near;

/// From `YYYY-MM-DD HH:MM`.
fn time(text: &str) -> Time {
    let part = |at: usize| text[at..at + 2].parse::<i64>().unwrap();
    parse_date(&text[..10]).unwrap() + part(11) * HOUR + part(14) * MINUTE
}

/// Each row's time and numbers.
fn rows<const N: usize>(relative: &str) -> Vec<(Time, [f64; N])> {
    let path = folsom_testkit::shared(relative);
    let row = |line: &str| {
        let numbers: Vec<f64> = line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
        (time(line), numbers.try_into().unwrap())
    };
    let rows: Vec<_> = std::fs::read_to_string(path).unwrap().lines().skip(1).map(row).collect();
    assert!(rows.len() >= 36);
    rows
}

#[test]
#[ignore = "needs ../shared"]
fn sun_clear_sky_and_disc_are_pvlib_s_at_five_sites() {
    for (time, row) in rows::<11>("data/solar_vectors.csv") {
        let [latitude, longitude, elevation, apparent, azimuth, ghi, dni, solis_ghi, solis_dni, global, direct] = row;
        let site = Site::new(latitude, longitude);
        let ours = sun(site, time);
        assert_near(ours.elevation, elevation, 0.005);
        assert_near(ours.apparent_elevation, apparent, 0.005);
        assert_near(ours.azimuth, azimuth, 0.005);
        let ineichen = ClearSky::new(site, ClearSkyModel::default()).at(time);
        assert_near(ineichen.ghi, ghi, 0.1);
        assert_near(ineichen.dni, dni, 0.1);
        let solis = ClearSky::new(site, ClearSkyModel::Solis).at(time);
        assert_near(solis.ghi, solis_ghi, 0.5);
        assert_near(solis.dni, solis_dni, 0.5);
        assert_near(disc(global, ours.elevation, time), direct, 0.5);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_record_has_the_dataset_s_own_clear_sky_and_elevation() {
    for (end, [minutes, ghi, dni, elevation]) in rows("data/folsom/clear_sky_windows.csv") {
        let mut table = Table::new((0..minutes as i64).rev().map(|back| end - back * MINUTE).collect::<Vec<_>>());
        table.push("ghi", vec![0.0; table.len()]);
        let record = Record::new(&table, MINUTE, Site::FOLSOM, ClearSkyModel::default(), false).unwrap();
        let mean = |values: &[f32]| values.iter().map(|&value| f64::from(value)).sum::<f64>() / minutes;
        assert_near(mean(&record.ghi_clear), ghi, 0.1);
        assert_near(mean(&record.dni_clear), dni, 0.1);
        assert_near(mean(&record.elevation), elevation, 0.005);
    }
}

#[test]
fn disc_gives_the_dataset_s_nam_dni() {
    let node = Site::new(38.599891, -121.126680);
    for (valid, ghi, dni) in [("2014-01-03 16:00", 99.625, 497.069), ("2014-01-03 17:00", 274.75, 760.163)] {
        assert_near(disc(ghi, sun(node, time(valid)).elevation, time(valid)), dni, 0.01);
    }
}

#[test]
fn monthly_turbidity_is_interpolated_between_mid_months_in_utc() {
    let linke = Linke::Monthly(FOLSOM_MONTHLY_LINKE);
    for (day, expected) in [("2015-03-01", 3.22373), ("2016-02-29", 3.2275), ("2016-12-31", 3.15)] {
        let midnight = parse_date(day).unwrap();
        assert_near(linke.on(midnight), expected, 1e-5);
        assert_near(linke.on(midnight + DAY - 1), expected, 1e-5);
    }
}

#[test]
fn low_sun_has_no_perez_enhancement() {
    // On this day the sun is at its mean distance.
    let dawn = time("2016-04-04 13:30");
    let low = (dawn..dawn + 2 * HOUR).find(|&time| sun(Site::FOLSOM, time).apparent_elevation >= 5.0).unwrap();
    assert_near(ClearSky::new(Site::FOLSOM, ClearSkyModel::default()).at(low).ghi, 31.0, 0.5);
}

#[test]
fn the_clearness_index_has_no_atmosphere() {
    let noon = time("2016-06-21 20:00");
    let top = ClearSky::new(Site::FOLSOM, ClearSkyModel::Clearness).at(noon);
    assert_near(top.ghi, 1366.0 * sun(Site::FOLSOM, noon).elevation.to_radians().sin(), 1e-6);
}

#[test]
fn a_high_site_has_pvlib_s_clear_sky() {
    let golden = Site { latitude: 39.742, longitude: -105.18, altitude: 1829.0 };
    for (model, moment, ghi, dni) in [
        (ClearSkyModel::Ineichen(Linke::Constant(2.5)), "2016-03-10 15:00", 299.027, 851.629),
        (ClearSkyModel::Ineichen(Linke::Constant(2.5)), "2016-07-01 19:00", 1093.631, 1024.827),
        (ClearSkyModel::Solis, "2016-03-10 15:00", 275.640, 679.419),
        (ClearSkyModel::Solis, "2016-07-01 19:00", 1008.656, 938.773),
    ] {
        let ours = ClearSky::new(golden, model).at(time(moment));
        assert_near(ours.ghi, ghi, 0.1);
        assert_near(ours.dni, dni, 0.1);
    }
}
