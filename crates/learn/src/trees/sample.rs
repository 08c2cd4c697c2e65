//! The rows and features that were drawn for one tree, copied side by side.
//!
//! A long record's bins are far larger than the processor's cache, and waiting for them costs more than summing them.
//! So rows are fetched a block at a time, in a loop short enough for many fetches to overlap, and from a copy in which
//! a row takes about one cache line.

use super::bins::{Binned, Word};
use super::histogram::{Histogram, Sums};

/// Rows fetched at a time.
const BLOCK: usize = 128;

#[derive(Default)]
pub(super) struct Sample {
    /// The groups of features that the tree may use.
    pub groups: Vec<usize>,
    /// For each drawn row, its [`Sums`] and then a word for each of the groups.
    records: Vec<Word>,
    /// By row, the number of its record.
    places: Vec<u32>,
}

impl Sample {
    fn width(&self) -> usize {
        1 + self.groups.len()
    }

    /// Copies `rows`, each with its `sums`, and adds them to the empty histogram of the tree's root.
    #[inline(never)]
    pub fn take(&mut self, binned: &Binned, rows: &[u32], sums: &[Sums], root: &mut Histogram) {
        let width = self.width();
        self.places.resize(binned.rows(), 0);
        self.records.resize(self.records.len().max(rows.len() * width), Word::default());
        (0..).zip(rows).for_each(|(place, &row)| self.places[row as usize] = place);
        let blocks = rows.chunks(BLOCK).zip(sums.chunks(BLOCK));
        for ((rows, sums), records) in blocks.zip(self.records.chunks_mut(BLOCK * width)) {
            let records = &mut records[..rows.len() * width];
            records.chunks_exact_mut(width).zip(sums).for_each(|(record, sums)| record[0] = sums.to_le_bytes());
            for (slot, &group) in (1..).zip(&self.groups) {
                fetch(binned.group(group), rows, &mut records[slot..], width);
            }
            root.add(records, &std::array::from_fn::<_, BLOCK, _>(|place| place * width)[..rows.len()]);
        }
    }

    /// Adds some of the rows that were taken to a histogram.
    #[inline(never)]
    pub fn add_to(&self, histogram: &mut Histogram, rows: &[u32]) {
        let width = self.width();
        let mut starts = [0; BLOCK];
        for rows in rows.chunks(BLOCK) {
            let mut ends = 0;
            for (start, &row) in starts.iter_mut().zip(rows) {
                *start = self.places[row as usize] as usize * width;
                ends ^= self.records[*start][0] ^ self.records[*start + width - 1][0];
            }
            // Reading both ends of each record has brought it into the cache. WebAssembly has no prefetch.
            std::hint::black_box(ends);
            histogram.add(&self.records, &starts[..rows.len()]);
        }
    }
}

/// Copies the `words` of these rows to every `width`th place of `out`.
#[inline(never)]
fn fetch(words: &[Word], rows: &[u32], out: &mut [Word], width: usize) {
    let mut at = 0;
    for &row in rows {
        out[at] = words[row as usize];
        at += width;
    }
}
