//! Any bytes as an archive of images: each frame can be fetched again, and the scan can go on from where it got to.
#![no_main]

mod tar_checksums;

use std::io::Read;
use std::ops::ControlFlow;

use folsom_sky::native::block_on;
use folsom_sky::{Batch, Done, Fetcher, Inline, Job, Measured, MemoryFiles, Pending, Pool, Scan, Stored};

/// Takes any content for an image, so that every member becomes a frame.
struct Credulous;

impl Pool for Credulous {
    fn workers(&self) -> usize {
        1
    }

    fn submit(&self, job: Job) -> Pending {
        let Job::Measure(images, _) = job else { return Inline.submit(job) };
        let measured = Measured { size: [1, 1], features: None, input: None, preview: None };
        let results = images.into_iter().map(|image: Stored| image.unpack().map(|_| measured.clone()));
        Done::Measured(results.collect()).into_pending()
    }
}

fn compressed(bytes: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()).read_to_end(&mut stream).unwrap();
    stream
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mended = tar_checksums::with_checksums(bytes);
    let bytes = if bytes.len() % 8 == 1 { mended.chunks(1500).flat_map(compressed).collect() } else { mended };
    let files = MemoryFiles::default().with("images.tar", &bytes);
    let mut batches: Vec<Batch> = Vec::new();
    let _: ControlFlow<()> = block_on(Scan::default().run(&files, &Credulous, |batch| {
        batches.push(batch);
        ControlFlow::Continue(())
    }));
    let mut fetcher = Fetcher::new(&files, &Inline);
    for frame in batches.iter().flat_map(|batch| &batch.frames) {
        assert!(block_on(fetcher.fetch(frame.locator)).and_then(Stored::unpack).is_ok());
    }
    for batch in &batches {
        let scan = Scan { start: batch.position, ..Scan::default() };
        let _: ControlFlow<()> = block_on(scan.run(&files, &Credulous, |_| ControlFlow::Continue(())));
    }
    assert_eq!(batches.last().map(|batch| batch.position.file), Some(1));
});
