//! However a source delivers its bytes, the file reads the same.

use std::io::Read;

use folsom_core::time::{MINUTE, format_time};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{clean, content, gzip, read, start, utf16};

/// Delivers its bytes in chunks of these sizes, over and over.
struct Chunked<'a>(&'a [u8], std::iter::Cycle<std::slice::Iter<'a, usize>>);

impl Read for Chunked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let size = buffer.len().min(*self.1.next().unwrap());
        self.0.read(&mut buffer[..size])
    }
}

/// Long enough to fill the reader's window three times.
fn long(line_end: &str) -> String {
    let row = |index: i64| {
        format!("{},{}.{},\"é, 🌞\"{line_end}", format_time(start() + index * MINUTE), index % 997, index % 9)
    };
    (0..45_000).map(row).fold(format!("time,ghi,remark{line_end}"), |text, row| text + &row)
}

fn assert_same(bytes: &[u8], sizes: &[usize]) {
    let chunked = Chunked(bytes, sizes.iter().cycle());
    let chunked = folsom_read::read_stream("station.csv", chunked, &Default::default(), &mut |_| true);
    assert!(format!("{chunked:?}") == format!("{:?}", read(bytes, "")), "{sizes:?}");
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn small_files_whole_or_cut(form in 0..4usize, kept in 0..6000usize, sizes in vec(1..40usize, 1..6)) {
        let text = format!("\u{feff}Soleil 🌞\r\n{}", clean().replace('\n', "\r\n"));
        let forms = [gzip(&text), utf16(&text, u16::to_le_bytes), gzip(utf16(&text, u16::to_be_bytes)), text.into()];
        assert_same(&forms[form][..kept.min(forms[form].len())], &sizes);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    /// The title moves every row against the edges of the reader's own window.
    #[test]
    fn long_files(title in 1..80usize, is_wide: bool, sizes in vec(1..100_000usize, 1..6)) {
        let text = format!("\u{feff}{}\r\n{}", "x".repeat(title), long("\r\n"));
        let bytes = if is_wide { utf16(&text, u16::to_le_bytes) } else { text.into() };
        assert_same(&bytes, &sizes);
        let (file, plain) = (read(&bytes, "").unwrap(), read(long("\n"), "").unwrap());
        prop_assert!(file.table.len() == 45_000 && file.warnings.is_empty() && content(&file) == content(&plain));
    }
}
