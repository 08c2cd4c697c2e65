//! Tables of stations.

use folsom_read::read_stations;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const TABLE: &str =
    "stn,full,lat,lon,elev,tz\nbon,\"Bondville, Illinois\",40.05,-88.37,230,-6\ndra,,36.62,-116.02,,UTC\n";

fn sites(bytes: &[u8]) -> Option<Result<String, String>> {
    let site =
        |own: &folsom_core::ListedStation| format!("{} {} {} {:?}", own.id, own.latitude, own.longitude, own.altitude);
    let table = read_stations("a.csv", bytes)?.map_err(|error| error.to_string());
    Some(table.map(|table| table.stations.iter().map(site).collect::<Vec<_>>().join(", ")))
}

#[test]
fn a_table_is_the_same_however_it_is_saved() {
    let european =
        "Station;Latitude (°N);Longitude;Altitude [m]\r\n\r\nbon;40,05;−88,37;230\r\ndra;36,62;-116,02;\r\n;;;\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{}", european.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [TABLE.as_bytes(), format!("\u{feff}# Sites\n{TABLE}").as_bytes(), european.as_bytes(), &utf16] {
        assert_eq!(sites(bytes), Some(Ok("bon 40.05 -88.37 Some(230.0), dra 36.62 -116.02 None".into())));
    }
}

#[test]
fn a_bad_row_is_named_and_measurements_are_no_table_of_stations() {
    let refusal = |text: String| sites(text.as_bytes()).unwrap().unwrap_err();
    assert!(refusal(TABLE.replace("36.62", "136.62")).contains("line 3: \"136.62\" is no latitude"));
    assert!(refusal(format!("{TABLE}BON,,1,2\n")).contains("line 4: the station \"BON\" is listed twice"));
    assert_eq!(sites(b"station,lat,lon,time,ghi\na,1,2,2024-01-01 12:00,500\n"), None);
    assert_eq!(sites(b"station,lat,lon,day,power\na,1,2,2024-01-01,5\na,1,2,2024-01-02,6\n"), None);
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_table_gives_sites_on_earth_or_none(changes in prop::collection::vec((0..TABLE.len(), any::<u8>()), 1..6)) {
        let mut bytes = TABLE.as_bytes().to_vec();
        changes.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        let stations = read_stations("a.csv", &bytes[..]).and_then(Result::ok).unwrap_or_default().stations;
        prop_assert!(stations.iter().all(|own| own.latitude.abs() <= 90.0 && own.longitude.abs() <= 180.0));
    }
}
