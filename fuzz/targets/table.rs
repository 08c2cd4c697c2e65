//! Any bytes as a station's file, compressed or not: a well-formed table or a one-line refusal.
#![no_main]

use folsom_core::{DateOrder, IntervalLabel, ReadOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the settings, so that every input is also a file to try by hand.
    let pick = |place: u32| bytes.len() / 3usize.pow(place) % 3;
    let options = ReadOptions {
        time_zone: ["", "Europe/Copenhagen", "-8"][pick(0)].into(),
        label: [IntervalLabel::End, IntervalLabel::Start, IntervalLabel::Middle][pick(1)],
        date_order: [None, Some(DateOrder::DayFirst), Some(DateOrder::MonthFirst)][pick(2)],
        decimal: [None, Some('.'), Some(',')][pick(3)],
        columns: [vec![], vec![("ghi".into(), "column 2".into())], vec![("time".into(), "ghi".into())]][pick(4)]
            .clone(),
    };
    for result in folsom_read::read("station.csv", std::io::Cursor::new(bytes), &options, &mut |_| true) {
        match result {
            Ok(file) => {
                let table = &file.table;
                assert!(!table.is_empty() && table.times.is_sorted());
                assert!(table.columns.iter().all(|column| column.len() == table.len()));
                assert!(table.columns.iter().all(|column| !column.iter().any(|value| value.is_infinite())));
            }
            Err(error) => assert!(!error.message.is_empty() && !error.to_string().contains('\n')),
        }
    }
});
