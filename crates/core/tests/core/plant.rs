//! A plant's physics against pvlib, its settings, and Open-Meteo's answers.

use folsom_core::columns::{InputLead, matches};
use folsom_core::open_meteo::Request;
use folsom_core::plant::physics::{Air, Light, Plane, SunRay};
use folsom_core::plant::{Capacity, PowerUnit};
use folsom_core::settings::{Link, Settings};
use folsom_core::solar::{Ephemeris, Site};
use folsom_core::time::{Time, parse_date};

use crate::assert_near;

/// A time; latitude, longitude, tilt, azimuth, GHI, air temperature and wind; and from pvlib 0.16.1, DNI and DHI by
/// `erbs`, the plane's irradiance by `haydavies`, the cells' temperature by `faiman`, and the power of 1,000 W of panels
/// by `iam.ashrae` and `pvwatts_dc`.
const PVLIB: [(Time, [f64; 7], [f64; 5]); 6] = [
    (1_561_089_600, [38.18306, 117.45722, 33.0, 180.0, 850.0, 30.0, 2.0], [613.14, 257.65, 843.02, 51.79, 751.26]),
    (1_576_890_000, [38.18306, 117.45722, 33.0, 180.0, 120.0, -5.0, 6.0], [43.93, 109.18, 133.58, -2.98, 147.53]),
    (1_710_109_800, [39.7406, -105.1775, 45.0, 158.0, 300.0, 8.0, 0.0], [193.56, 212.01, 275.65, 19.03, 276.50]),
    (1_705_294_800, [-33.9, 151.2, 20.0, 300.0, 700.0, 27.0, 4.0], [619.13, 229.97, 820.50, 42.67, 760.14]),
    (1_717_266_600, [55.79, 12.53, 90.0, 90.0, 60.0, 15.0, 1.0], [43.59, 54.35, 33.78, 16.06, 34.99]),
    (1_717_239_600, [55.79, 12.53, 0.0, 180.0, 200.0, 15.0, 1.0], [3.92, 196.74, 200.00, 21.28, 202.94]),
];

#[test]
fn transposition_cell_temperature_and_power_are_pvlibs() {
    for (time, [latitude, longitude, tilt, azimuth, ghi, temperature, wind], expected) in PVLIB {
        let sun = SunRay::new(&mut Ephemeris::new(Site::new(latitude, longitude)), time);
        let light = Light::erbs(ghi, &sun);
        let (plane, air) = (Plane::new(tilt, azimuth), Air::new(temperature, wind));
        let on_plane = plane.irradiance(light, &sun);
        let power = 1000.0 * plane.share(light, &sun, air);
        for (own, theirs) in
            [light.dni, light.dhi, on_plane, air.cell_temperature(on_plane), power].into_iter().zip(expected)
        {
            assert_near(own, theirs, 0.1);
        }
    }
}

#[test]
fn capacities_units_leads_and_patterns_are_read_as_people_write_them() {
    let watts = |text: &str| Capacity::parse(text).map(|own| own.in_unit(PowerUnit::Watts));
    assert_eq!(["20MW", "6,5 kWp", "800 w"].map(watts), [Some(2e7), Some(6500.0), Some(800.0)]);
    assert_eq!(["20", "5,000 W", "-1kW", "5kWh", "kW"].map(watts), [None; 5]);
    let symbol = |header: &str| PowerUnit::in_header(header).map_or("", PowerUnit::symbol);
    let headers = ["pv_kw", "Yield [kWh]", "P (MWac)", "ghi W/m2", "GHI (W m-2)", "kW/m²", "power"];
    assert_eq!(headers.map(symbol), ["kW", "kWh", "MW", "", "", "", ""]);
    let minutes = |text: &str| InputLead::parse(text).map(|lead| lead.minutes);
    assert_eq!(["40h", "2d", "lmd_*=0", "40", "17d"].map(minutes), [Some(2400), Some(2880), Some(0), None, None]);
    assert!(matches("nwp_*", "NWP_wind") && matches("*a?c*", "abc") && !matches("nwp_*", "lmd_nwp_x"));
}

#[test]
fn a_plants_settings_survive_a_link_and_leave_the_sky_images_their_key() {
    let mut settings = Settings::default();
    let flags = [("target", "ac"), ("capacity", "20MW"), ("inputs", "weather,nwp_*"), ("inputs-lead", "40h,lmd_*=0h")];
    for (key, text) in flags.into_iter().chain([("issue-time", "9:30"), ("range", "next-day")]) {
        settings.set(key, text).unwrap();
    }
    let (link, notices) = Link::parse(&format!("{}&target=pv_kw", Link::to(settings.clone()).fragment()));
    assert_eq!((&link.settings, notices.len()), (&settings, 0));
    assert_eq!((settings.power_column(), link.images.target.as_str()), (Some("ac"), "pv_kw"));
}

#[test]
fn open_meteos_past_runs_count_as_issued_two_days_before() {
    let day = parse_date("2025-06-03").unwrap();
    let request = Request::past(Site::new(52.5234, 13.4114), 0, day).unwrap();
    let address = request.address(None);
    assert!(
        address.starts_with("https://previous-runs-api.open-meteo.com/v1/forecast?latitude=52.52&longitude=13.41&")
    );
    assert!(address.contains("start_date=2024-01-01&end_date=2025-06-03"));
    let answer = r#"{"utc_offset_seconds":0,"hourly_units":{"time":"iso8601"},"hourly":{
        "time":["2025-06-03T10:00","2025-06-03T11:00"], "shortwave_radiation_previous_day2":[null, 612.4],
        "wind_speed_10m_previous_day2":[9,18]}}"#;
    let csv = request.to_csv(200, answer, day).unwrap();
    assert_eq!(csv.lines().skip(1).collect::<Vec<_>>(), ["2025-06-01 11:00:00Z,2025-06-03 11:00:00Z,612,,,5,,"]);
    for cut in 0..answer.len() - 2 {
        assert!(request.to_csv(200, &answer[..cut], day).is_err(), "{cut}");
    }
    assert!(Request::past(Site::FOLSOM, 0, parse_date("2019-01-01").unwrap()).is_none());
}
