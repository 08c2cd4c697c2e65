//! How long a text will be, before all of it has been unpacked.

use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy, Default)]
pub struct TextSize<'a> {
    /// What the file states. It may be wrong: gzip gives only its last part's, and wraps at 4 GiB.
    pub stated: Option<u64>,
    /// The file's own size, and how much of that has been unpacked.
    pub packed: Option<(u64, &'a AtomicU64)>,
}

impl TextSize<'_> {
    /// The likely size, once `done` bytes have been read and there are more. Unpacking runs ahead of reading, so a
    /// projection errs on the small side.
    pub fn projected(self, done: u64) -> Option<u64> {
        const HALF_A_WRAP: u64 = 2 << 30;
        let by_share = |(size, used): (u64, &AtomicU64)| {
            (done as f64 * size as f64 / used.load(Ordering::Relaxed).max(1) as f64) as u64
        };
        let by_share = self.packed.map(by_share).filter(|&size| size > done);
        let is_credible = |&stated: &u64| stated > done && by_share.is_none_or(|size| size < stated + HALF_A_WRAP);
        self.stated.filter(is_credible).or(by_share)
    }
}
