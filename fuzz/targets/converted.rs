//! What must hold for any file that goes to the converter.

use std::io::Cursor;

pub fn check(bytes: &[u8]) {
    let results =
        folsom_convert::load("station", Cursor::new(bytes), &folsom_core::ReadOptions::default(), &mut |_| true);
    assert!(!results.is_empty());
    for result in results {
        match result {
            Ok(file) => {
                let table = &file.data.table;
                assert!(!table.is_empty() && table.times.is_sorted());
                assert!(table.columns.iter().all(|column| column.len() == table.len()));
            }
            Err(error) => assert!(!error.message.is_empty() && !error.to_string().contains('\n')),
        }
    }
}
