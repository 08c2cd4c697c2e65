//! What a publisher's file states of its site reaches the backtest.

use folsom::{Settings, Station};
use folsom_core::{KT_CAP, clear_sky_index};
use folsom_testkit::shared;

use crate::settings;

fn station(path: &std::path::Path, settings: Settings) -> Station {
    Station::new(folsom::load(&[path], &settings).unwrap().tables, settings, None)
}

#[test]
fn a_stated_elevation_is_used_unless_one_is_set() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.EPW"), include_str!("../../../../fuzz/seeds/publisher/epw.epw")).unwrap();
    for (pairs, metres) in [("", 1500.0), ("altitude=0", 0.0), ("altitude=300", 300.0)] {
        assert_eq!(station(folder.path(), settings(pairs)).record().unwrap().site.altitude, metres);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_clear_day_at_2317_m_is_not_at_the_cap_of_kt() {
    let share_at_cap = |pairs| {
        let station = station(&shared("data/publishers/surfrad-slv16001.dat.gz"), settings(pairs));
        let record = station.record().unwrap();
        let sunlit: Vec<usize> = (0..record.len()).filter(|&at| record.elevation[at] > 20.0).collect();
        let kt = |at: usize| clear_sky_index(record.ghi[at], record.ghi_clear[at].into(), record.elevation[at].into());
        sunlit.iter().filter(|&&at| kt(at) >= KT_CAP).count() as f64 / sunlit.len() as f64
    };
    assert_eq!((share_at_cap("altitude=0"), share_at_cap("")), (1.0, 0.0));
}

#[test]
#[ignore = "needs ../shared"]
fn each_publishers_daylight_fits_the_sun_at_its_site() {
    for name in [
        "703165TY.csv.gz",
        "NLD_Amsterdam062400_IWEC.epw.gz",
        "SRRL_WeatherFile_SAM_60_2020.csv.gz",
        "nasa_power.csv.gz",
        "qiq0124.dat.gz",
        "solaranywhere_burlington.csv",
        "surfrad-slv16001.dat.gz",
        "test_psm4_polar_2023.csv.gz",
        "test_read_psm4.csv.gz",
        "tmy_45.000_8.000_2005_2023.csv.gz",
    ] {
        let station = station(&shared(&format!("data/publishers/{name}")), Settings::default());
        assert!(station.record().is_ok() && station.misfit().is_none(), "{name}: {:?}", station.misfit());
    }
}
