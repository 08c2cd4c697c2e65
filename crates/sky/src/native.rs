//! Threads and the file system, for everything but the browser.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::time::UNIX_EPOCH;

use futures_channel::oneshot;
pub use pollster::block_on;

use crate::files::{FileInfo, Files, ReadSeek, read_at};
use crate::pool::{Done, Job, Pending, Pool};
use crate::skip::{Cause, Skip};
use crate::sorting::FileRole;

/// A pool of threads, which end when it is dropped.
pub struct Threads {
    jobs: mpsc::Sender<(Job, oneshot::Sender<Done>)>,
    count: usize,
}

impl Threads {
    /// `count` threads, or one for each core.
    pub fn new(count: Option<usize>) -> Self {
        let count = count.or_else(|| Some(std::thread::available_parallelism().ok()?.get())).unwrap_or(1).max(1);
        let (jobs, queue) = mpsc::channel::<(Job, oneshot::Sender<Done>)>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..count {
            let queue = Arc::clone(&queue);
            std::thread::spawn(move || {
                while let Some((job, reply)) = queue.lock().ok().and_then(|queue| queue.recv().ok()) {
                    // A decoder's panic drops the reply, which costs that job and not the run.
                    if !reply.is_canceled()
                        && let Ok(done) = catch_unwind(AssertUnwindSafe(|| job.run()))
                    {
                        drop(reply.send(done));
                    }
                }
            });
        }
        Self { jobs, count }
    }
}

impl Pool for Threads {
    fn workers(&self) -> usize {
        self.count
    }

    fn submit(&self, job: Job) -> Pending {
        let (reply, pending) = oneshot::channel();
        drop(self.jobs.send((job, reply)));
        pending
    }
}

/// Files on a disk.
#[derive(Default)]
pub struct DiskFiles {
    paths: Vec<PathBuf>,
    list: Vec<FileInfo>,
}

impl DiskFiles {
    /// The given files, and all those in the given folders in the order of their names.
    pub fn find(paths: &[impl AsRef<Path>]) -> Result<Self, Skip> {
        let mut files = Self::default();
        for root in paths.iter().map(AsRef::as_ref) {
            let unreadable = |error: walkdir::Error| {
                let cause = error.io_error().map_or_else(|| error.to_string(), io::Error::to_string);
                Cause::Unreadable.because(cause).of(error.path().unwrap_or(root).display().to_string())
            };
            for entry in walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name() {
                let entry = entry.map_err(unreadable)?;
                if entry.file_type().is_file() {
                    let metadata = entry.metadata().map_err(unreadable)?;
                    let age = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
                    let (name, modified) = (entry.path().display().to_string(), age.map(|age| age.as_secs() as i64));
                    files.list.push(FileInfo { name, size: metadata.len(), modified });
                    files.paths.push(entry.into_path());
                }
            }
        }
        Ok(files)
    }

    /// The role that the content of the file at `index` shows; see [`FileRole::of_content`].
    pub fn role_of_content(&self, index: usize) -> FileRole {
        let read = async |range: Range<u64>| {
            let length = (range.end - range.start) as usize;
            self.open(index).and_then(|mut file| read_at(&mut file, range.start, length)).unwrap_or_default()
        };
        block_on(FileRole::of_content(self.list.get(index).map_or(0, |file| file.size), read))
    }

    /// Removes the files whose names `wanted` accepts, and returns their paths.
    pub fn take(&mut self, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let all = std::mem::take(self);
        let (taken, kept): (Vec<_>, Vec<_>) =
            all.paths.into_iter().zip(all.list).partition(|file| wanted(&file.1.name));
        (self.paths, self.list) = kept.into_iter().unzip();
        taken.into_iter().map(|(path, _)| path).collect()
    }
}

impl Files for DiskFiles {
    fn list(&self) -> &[FileInfo] {
        &self.list
    }

    fn open(&self, index: usize) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(File::open(self.paths.get(index).ok_or(io::ErrorKind::NotFound)?)?))
    }
}
