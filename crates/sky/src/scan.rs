//! One pass over all the files, in order, that can stop and go on later.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use folsom_core::images::ImageSettings;
use folsom_core::time::{DAY, Time};
use serde::{Deserialize, Serialize};

use crate::archive::{Address, Archive, Locator, Stored};
use crate::clock::{Clock, Modified, Zone};
use crate::decode::Picture;
use crate::features::Features;
use crate::files::Files;
use crate::pool::{Job, Pending, Pool, Recipe, measurements};
use crate::skip::{Cause, Fault, Skips};

/// A job is sent off once it has this many bytes or images.
const JOB_BYTES: usize = 256 << 10;
const JOB_IMAGES: usize = 32;
/// Progress is reported at least this often, also where no image is chosen.
const PROGRESS_BYTES: u64 = 2 << 20;

/// Which images to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selection {
    /// Of the images in the window, in the order stored: the first, and every `every`th after it.
    pub every: u32,
    /// The earliest capture time, in UTC seconds.
    pub from: Option<Time>,
    /// The capture time at which the window ends, itself left out.
    pub until: Option<Time>,
    /// The clock by which the window is judged.
    pub clock: Clock,
}

impl Default for Selection {
    fn default() -> Self {
        Self { every: 1, from: None, until: None, clock: Clock::default() }
    }
}

impl Selection {
    /// What the settings choose, or the reason why they cannot. The clock is left out unless a window needs it.
    pub fn of(settings: &ImageSettings) -> Result<Self, String> {
        let ImageSettings { every, from, to, clock, .. } = *settings;
        if from.zip(to).is_some_and(|(from, to)| from > to) {
            return Err("the date window ends before it begins".into());
        }
        let clock = if from.or(to).is_some() { clock } else { Clock::default() };
        Ok(Self { every, from, until: to.map(|day| day + DAY), clock })
    }

    /// Whether a capture time lies in the window.
    pub(crate) fn covers(&self, time: Time) -> bool {
        self.from.is_none_or(|from| time >= from) && self.until.is_none_or(|until| time < until)
    }
}

/// A place between two images, from which a scan can go on. The default is the beginning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// Index into [`Files::list`]; its length at the end.
    pub file: u32,
    /// `None` at the start of the file.
    pub address: Option<Address>,
    /// Images in the window so far, chosen or not.
    pub seen: u64,
}

/// An image that was read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    /// Its path in the archive, or the loose file's name.
    pub name: String,
    pub modified: Option<Modified>,
    pub locator: Locator,
    /// NaN unless the recipe asked for them.
    pub features: Features,
}

/// Everything between the last batch's position and this one's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Batch {
    pub frames: Vec<Frame>,
    /// One for each frame if the recipe asked for CNN inputs, otherwise none.
    pub inputs: Vec<Picture>,
    pub skips: Skips,
    pub position: Position,
    /// About how many bytes of all the files lie before the position.
    pub bytes: u64,
}

impl Batch {
    /// Extends this batch to the end of the next one.
    pub fn absorb(&mut self, next: Self) {
        self.frames.extend(next.frames);
        self.inputs.extend(next.inputs);
        self.skips.merge(&next.skips);
        (self.position, self.bytes) = (next.position, next.bytes);
    }
}

/// What to read, and what to make of it.
#[derive(Clone, Default)]
pub struct Scan {
    pub recipe: Recipe,
    pub selection: Selection,
    pub zone: Zone,
    pub start: Position,
}

impl Scan {
    /// Hands every batch to `sink`, in order, until the files end or it breaks. Bad files are counted, never fatal.
    /// Memory is bounded by a few jobs for each worker.
    pub async fn run<B>(
        &self,
        files: &dyn Files,
        pool: &dyn Pool,
        mut sink: impl FnMut(Batch) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (open, sent) = (Gathered::default(), VecDeque::new());
        let mut pass =
            Pass { scan: self, files, pool, sink: &mut sink, open, sent, seen: self.start.seen, reported: 0 };
        let mut before = 0;
        for (file, info) in (0..).zip(files.list()) {
            if file >= self.start.file {
                pass.read_file(file, &info.name, before).await?;
                pass.reached(file + 1, None, before + info.size, file as usize + 1 == files.list().len()).await?;
            }
            before += info.size;
        }
        pass.deliver(0).await
    }

    fn in_window(&self, name: &str, modified: Option<Modified>) -> bool {
        let Selection { from, until, clock, .. } = self.selection;
        let inside = |time| self.selection.covers(time);
        from.or(until).is_none() || self.zone.stamps(name, modified).capture(clock).is_some_and(inside)
    }
}

/// For files in which a [`survey`](crate::survey) found no image: that none could be read, and then each cause, as
/// sentences.
pub async fn why_no_image(files: &dyn Files, pool: &dyn Pool) -> Vec<String> {
    let mut skips = Skips::default();
    let gather = |batch: Batch| {
        skips.merge(&batch.skips);
        ControlFlow::<()>::Continue(())
    };
    let _ = Scan::default().run(files, pool, gather).await;
    let causes = skips.groups.iter().map(|group| group.describe());
    std::iter::once("No image could be read.".into()).chain(causes).collect()
}

/// A batch whose frames are not measured yet.
#[derive(Default)]
struct Gathered {
    batch: Batch,
    images: Vec<Stored>,
}

struct Pass<'a, B> {
    scan: &'a Scan,
    files: &'a dyn Files,
    pool: &'a dyn Pool,
    sink: &'a mut dyn FnMut(Batch) -> ControlFlow<B>,
    open: Gathered,
    sent: VecDeque<(Batch, Pending)>,
    seen: u64,
    /// The bytes of the last batch sent.
    reported: u64,
}

impl<B> Pass<'_, B> {
    /// `before` is the size of all earlier files.
    async fn read_file(&mut self, file: u32, name: &str, before: u64) -> ControlFlow<B> {
        let mut archive = match Archive::open(self.files, file, self.pool, self.pool.workers() + 1) {
            Ok(archive) => archive,
            Err(fault) => {
                self.skip(name, fault);
                return ControlFlow::Continue(());
            }
        };
        if let Some(address) = self.scan.start.address.filter(|_| file == self.scan.start.file)
            && let Err(fault) = archive.seek(address).await
        {
            self.skip(name, fault);
        }
        loop {
            match self.read_member(&mut archive).await {
                Ok(true) => {}
                Ok(false) => return ControlFlow::Continue(()),
                Err(fault) => self.skip(name, fault),
            }
            if let Some(address) = archive.address() {
                self.reached(file, Some(address), before + archive.file_offset(), false).await?;
            }
        }
    }

    /// Returns whether there was another member.
    async fn read_member(&mut self, archive: &mut Archive<'_>) -> Result<bool, Fault> {
        let Some(member) = archive.next().await? else { return Ok(false) };
        match member.as_image() {
            Ok(packing) if self.chooses(&member.name, member.modified) => {
                let (locator, image) = archive.read(&member, packing).await?;
                let frame = Frame { name: member.name, modified: member.modified, locator, features: [f64::NAN; 15] };
                self.open.batch.frames.push(frame);
                self.open.images.push(image);
                return Ok(true);
            }
            Ok(_) => {}
            Err(fault) => self.skip(&member.name, fault),
        }
        archive.pass(&member).await.map(|()| true)
    }

    fn chooses(&mut self, name: &str, modified: Option<Modified>) -> bool {
        let in_window = self.scan.in_window(name, modified);
        self.seen += u64::from(in_window);
        in_window && (self.seen - 1).is_multiple_of(self.scan.selection.every.max(1).into())
    }

    fn skip(&mut self, name: &str, fault: Fault) {
        self.open.batch.skips.add(&fault.of(name));
    }

    /// Notes a place from which the scan could go on, and sends off the open batch if it is due.
    async fn reached(&mut self, file: u32, address: Option<Address>, bytes: u64, last: bool) -> ControlFlow<B> {
        let gathered: usize = self.open.images.iter().map(|image| image.bytes.len()).sum();
        let full = gathered >= JOB_BYTES || self.open.images.len() >= JOB_IMAGES;
        if !(full || last || bytes >= self.reported + PROGRESS_BYTES) {
            return ControlFlow::Continue(());
        }
        let Gathered { batch, images } = std::mem::take(&mut self.open);
        // Also without images: waiting for the pool is what lets a browser worker hear of a pause.
        let pending = self.pool.submit(Job::Measure(images, self.scan.recipe));
        self.sent.push_back((Batch { position: Position { file, address, seen: self.seen }, bytes, ..batch }, pending));
        self.reported = bytes;
        self.deliver(3 * self.pool.workers()).await
    }

    /// Hands over the oldest batches until only `left` are under way.
    async fn deliver(&mut self, left: usize) -> ControlFlow<B> {
        while self.sent.len() > left
            && let Some((mut batch, pending)) = self.sent.pop_front()
        {
            let frames = std::mem::take(&mut batch.frames);
            for (result, frame) in measurements(pending, frames.len()).await.into_iter().zip(frames) {
                match result {
                    Ok(measured) => {
                        batch.frames.push(Frame { features: measured.features.unwrap_or(frame.features), ..frame });
                        batch.inputs.extend(measured.input);
                    }
                    Err(fault) => batch.skips.add(&self.blame(fault, frame)),
                }
            }
            (self.sink)(batch)?;
        }
        ControlFlow::Continue(())
    }

    /// Damage to a zip member is the archive's fault, and is reported under its name.
    fn blame(&self, fault: Fault, frame: Frame) -> crate::Skip {
        match self.files.list().get(frame.locator.file as usize) {
            Some(archive) if fault.cause == Cause::DamagedArchive => {
                fault.of(format!("{}/{}", archive.name, frame.name))
            }
            _ => fault.of(frame.name),
        }
    }
}
