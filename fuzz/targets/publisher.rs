//! Any bytes as a publisher's file: a well-formed table at a site on Earth, or a one-line refusal.
#![no_main]

use folsom_core::ReadOptions;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the settings, so that every input is also a file to try by hand.
    let choices = [vec![], vec![("ghi".into(), "DNI".into())], vec![("dhi".into(), "none".into())]];
    let options = ReadOptions { columns: choices[bytes.len() % choices.len()].clone(), ..ReadOptions::default() };
    match folsom_read::load_stream("station.txt", bytes, &options, &mut |_| true) {
        Ok(file) => {
            let table = &file.data.table;
            assert!(!table.is_empty() && table.times.is_sorted());
            assert!(table.columns.iter().all(|column| column.len() == table.len()));
            assert!(table.columns.iter().all(|column| !column.iter().any(|value| value.is_infinite())));
            assert!(file.data.position.is_none_or(|(north, east)| north.abs() <= 90.0 && east.abs() <= 180.0));
            assert!(file.altitude.is_none_or(|metres| (-500.0..=9000.0).contains(&metres)));
        }
        Err(error) => assert!(!error.message.is_empty() && !error.to_string().contains('\n')),
    }
});
