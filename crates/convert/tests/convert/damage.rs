//! Damaged files and decompression bombs give an error: no panic, and no allocation out of proportion.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Once;

use folsom_convert::limits::{MAX_FILE_BYTES, MAX_PIECE_BYTES};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::*;

const MIB: usize = 1 << 20;

thread_local! {
    static LARGEST_ALLOCATION: Cell<usize> = const { Cell::new(0) };
    /// The converter catches a library's panic, which in the page would end the worker, so they are counted.
    static PANICS: Cell<usize> = const { Cell::new(0) };
}

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: every call is passed on unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.set(LARGEST_ALLOCATION.get().max(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[track_caller]
fn load_within(bytes: &[u8], largest_allocation: usize) -> Vec<Result<LoadedFile, ReadError>> {
    static COUNT_PANICS: Once = Once::new();
    COUNT_PANICS.call_once(|| {
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            PANICS.set(PANICS.get() + 1);
            print(panic);
        }));
    });
    LARGEST_ALLOCATION.set(0);
    PANICS.set(0);
    let results = load(bytes);
    assert_eq!(PANICS.get(), 0);
    assert!(LARGEST_ALLOCATION.get() <= largest_allocation, "{} bytes at once", LARGEST_ALLOCATION.get());
    assert!(!results.is_empty());
    for file in results.iter().flatten() {
        let table = &file.data.table;
        assert!(table.times.is_sorted() && table.columns.iter().all(|column| column.len() == table.len()));
    }
    results
}

#[derive(Clone, Debug)]
struct Damage {
    file: Index,
    changes: Vec<(Index, u8)>,
    cut: Option<Index>,
}

fn damage() -> impl Strategy<Value = Damage> {
    let byte = prop_oneof![any::<u8>(), Just(0), Just(0xff), Just(0x7f), b'0'..=b'9'];
    (any::<Index>(), vec((any::<Index>(), byte), 1..4), proptest::option::weighted(0.1, any::<Index>()))
        .prop_map(|(file, changes, cut)| Damage { file, changes, cut })
}

impl Damage {
    fn pick(&self, ending: &str) -> Vec<u8> {
        let names: Vec<_> = same_tables().into_iter().filter(|name| name.ends_with(ending)).collect();
        fixture(self.file.get::<String>(&names))
    }

    fn apply(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        for (place, byte) in &self.changes {
            *place.get_mut(&mut bytes) = *byte;
        }
        bytes.truncate(self.cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        bytes
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damaged_parquet(damage in damage()) {
        load_within(&damage.apply(damage.pick(".parquet")), 32 * MIB);
    }

    #[test]
    fn damaged_parquet_with_lengths_of_time(damage in damage()) {
        load_within(&damage.apply(fixture("polars-horizons.parquet")), 32 * MIB);
    }

    #[test]
    fn damaged_netcdf(damage in damage()) {
        load_within(&damage.apply(damage.pick(".nc")), 32 * MIB);
    }

    #[test]
    fn damaged_json(damage in damage()) {
        load_within(&damage.apply(damage.pick(".json")), 32 * MIB);
    }

    #[test]
    fn damaged_tar(damage in damage()) {
        load_within(&damage.apply(tar(&[("long/".repeat(30) + "a.csv", fixture("table.csv"))])), 32 * MIB);
    }

    /// The zip archive's checksums would stop all damage, so it is done to a part before packing.
    #[test]
    fn damaged_workbook(damage in damage(), part in any::<Index>()) {
        let mut parts = unzip(&damage.pick(".xlsx"));
        parts.retain(|(path, _)| !path.starts_with("docProps") && !path.contains("theme"));
        let (_, content) = part.get_mut(&mut parts);
        *content = damage.apply(std::mem::take(content));
        load_within(&zip(&parts), 32 * MIB);
    }
}

fn workbook_with_rows(rows: &str) -> Vec<u8> {
    let mut parts = unzip(&fixture("same/xlsxwriter.xlsx"));
    let (_, sheet) = parts.iter_mut().find(|(path, _)| path.ends_with("sheet1.xml")).unwrap();
    *sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").into();
    zip(&parts)
}

#[test]
fn stated_sizes_are_refused_before_memory_is_taken() {
    let mut endless_records = fixture("same/classic.nc");
    endless_records[4..8].copy_from_slice(&2_000_000_000u32.to_be_bytes());
    for (bytes, cause) in [
        (fixture("page-bomb.parquet"), format!("{} MiB in one Parquet page", MAX_PIECE_BYTES / MIB)),
        (fixture("row-bomb.parquet"), "20 million rows".into()),
        (endless_records, "declares 2000000000 records".into()),
        (workbook_with_rows(r#"<row r="4000000000"><c><v>1</v></c></row>"#), "damaged".into()),
        (workbook_with_rows(r#"<row><c r="XFD1"><v>1</v></c></row>"#), "8192 columns".into()),
        (workbook_with_rows(&"<a>".repeat(100_000)), "damaged".into()),
        (workbook_with_rows(&" ".repeat(20 * MIB)), "damaged".into()),
    ] {
        let largest = 4 * MIB + 2 * bytes.len();
        let results = load_within(&bytes, largest);
        assert!(matches!(results.as_slice(), [Err(error)] if error.message.contains(&cause)), "{cause}: {results:?}");
    }
}

#[test]
fn a_gzip_bomb_is_stopped_at_the_limit() {
    let bomb = [gzip(b"PAR1"), gzip(&vec![0; MIB]).repeat(20 * MAX_FILE_BYTES / MIB)].concat();
    let results = load_within(&bomb, 2 * MAX_FILE_BYTES);
    assert!(matches!(results.as_slice(), [Err(error)] if error.message.contains("limit of 512 MiB")), "{results:?}");
}
