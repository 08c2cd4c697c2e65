//! Comes back to images that a scan has found.

use std::collections::VecDeque;

use super::{Archive, Locator, Stored, check_size};
use crate::files::Files;
use crate::pool::{Job, Measured, Pool, Recipe, measurements};
use crate::skip::{Cause, Fault};

/// Reads images again by their locators, remembering the last few bzip2 blocks.
pub struct Fetcher<'a> {
    files: &'a dyn Files,
    pool: &'a dyn Pool,
    open: Option<Archive<'a>>,
}

impl<'a> Fetcher<'a> {
    /// A fetcher for the same files, in the same order, as gave the locators.
    pub fn new(files: &'a dyn Files, pool: &'a dyn Pool) -> Self {
        Self { files, pool, open: None }
    }

    /// Follows a recipe for each image, reading them in the order stored while the pool decodes.
    pub async fn measure(&mut self, locators: &[Locator], recipe: Recipe) -> Vec<Result<Measured, Fault>> {
        let mut order: Vec<usize> = (0..locators.len()).collect();
        order.sort_by_key(|&index| locators[index]);
        let mut results = vec![Err(Cause::Unreadable.because("was not read")); locators.len()];
        let mut sent = VecDeque::new();
        for (step, &index) in order.iter().enumerate() {
            match self.fetch(locators[index]).await {
                Ok(image) => sent.push_back((index, self.pool.submit(Job::Measure(vec![image], recipe)))),
                Err(fault) => results[index] = Err(fault),
            }
            let left = if step + 1 == order.len() { 0 } else { 4 * self.pool.workers() };
            while sent.len() > left
                && let Some((index, pending)) = sent.pop_front()
            {
                results[index] = measurements(pending, 1).await.swap_remove(0);
            }
        }
        results
    }

    /// One image's stored bytes.
    pub async fn fetch(&mut self, locator: Locator) -> Result<Stored, Fault> {
        check_size(locator.size.into())?;
        let archive = match self.open.take().filter(|archive| archive.file == locator.file) {
            Some(archive) => archive,
            None => Archive::open(self.files, locator.file, self.pool, 0)?,
        };
        let archive = self.open.insert(archive);
        archive.seek(locator.address).await?;
        Ok(Stored { bytes: archive.content(locator.size).await?, packing: locator.packing })
    }
}
