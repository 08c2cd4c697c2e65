//! Cloud cover and motion, from images that have been read.

use folsom_clouds::{Measuring, table_name};
use folsom_core::LoadedFile;
use folsom_outline::words::counted;
use folsom_sky::Album;
use folsom_sky::native::block_on;

use super::source::ImageSource;
use crate::{output, progress};

/// The table for the models, and its CSV file.
pub(crate) fn measure(source: &ImageSource, album: &Album) -> (LoadedFile, Vec<u8>) {
    let mut measuring = Measuring::new(album, &source.rig);
    let mut fetcher = source.fetcher();
    let bar = progress::steps("Following the clouds", measuring.progress().1);
    while !measuring.is_done() {
        block_on(measuring.step(&mut fetcher));
        bar.set_position(measuring.progress().0 as u64);
    }
    drop(bar);
    if measuring.failures() > 0 {
        output::warn(format!("{} could not be read again for their clouds.", counted(measuring.failures(), "image")));
    }
    let (file, csv) = measuring.file(&table_name(source.list(), source.rig.is_simulated()));
    file.data.warnings.iter().for_each(output::warn);
    (file, csv)
}
