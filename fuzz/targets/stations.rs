//! Any bytes as a table of stations: named sites on Earth, a one-line refusal, or no such table.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match folsom_read::read_stations("stations.csv", bytes) {
    Some(Ok(table)) => {
        for station in &table.stations {
            assert!(!station.id.is_empty() && station.latitude.abs() <= 90.0 && station.longitude.abs() <= 180.0);
            assert!(table.station_of(&station.id).is_none_or(|place| place < table.stations.len()));
        }
    }
    Some(Err(refusal)) => assert!(!refusal.to_string().contains('\n')),
    None => {}
});
