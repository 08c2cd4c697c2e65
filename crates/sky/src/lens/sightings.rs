//! Looks for the sun in frames from all over the files. What is seen depends on no setting, so it can be kept.

use std::collections::{BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::sun_disc::find_sun;
use crate::archive::{Archive, Locator, Member, Stored};
use crate::circle::Geometry;
use crate::clock::Modified;
use crate::files::Files;
use crate::pool::{Job, Pending, Pool, Recipe, measurements};
use crate::survey::PATIENCE;

const FRAMES_A_ROUND: usize = 96;
/// At this size the sun's disc still fills a pixel, even without glare.
const PREVIEW_SIDE: u32 = 256;
/// Its multiples spread evenly, and never fall in step with the days of an archive.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
/// Up to about a bzip2 block ahead, walking is quicker than jumping.
const LONGEST_WALK_BYTES: u64 = 1 << 20;

/// A frame that shows something like the sun.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Sighting {
    pub name: String,
    pub modified: Option<Modified>,
    /// In a frame of the survey's size.
    pub pixel: [f64; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Round {
    /// How many frames were looked at that no earlier round had seen.
    pub frames: usize,
    pub sightings: Vec<Sighting>,
}

/// Where the sun was seen in some files. It starts empty, and [`Choices::find_lens`](crate::Choices::find_lens)
/// adds to it only when it needs more.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sightings {
    pub(super) rounds: Vec<Round>,
    seen: BTreeSet<Locator>,
}

impl Sightings {
    /// Looks at another round of frames. Faults are left for the scan to report.
    pub(super) async fn look_further(&mut self, files: &dyn Files, pool: &dyn Pool, geometry: Geometry) {
        let recipe = Recipe { preview: Some(PREVIEW_SIDE), ..Recipe::default() };
        let mut seen = self.seen.clone();
        let mut round = Round::default();
        let mut sent = VecDeque::new();
        for (file, bytes) in places(files, self.rounds.len()) {
            let Ok(mut archive) = Archive::open(files, file, pool, 0) else { continue };
            for byte in bytes {
                let Some((member, locator, image)) = image_after(&mut archive, byte).await else { continue };
                if seen.insert(locator) {
                    sent.push_back((member, pool.submit(Job::Measure(vec![image], recipe))));
                }
                round.take(&mut sent, 2 * pool.workers(), geometry).await;
            }
        }
        round.take(&mut sent, 0, geometry).await;
        self.seen = seen;
        self.rounds.push(round);
    }
}

impl Round {
    /// Looks at the oldest frames, until only `left` are being decoded.
    async fn take(&mut self, sent: &mut VecDeque<(Member, Pending)>, left: usize, geometry: Geometry) {
        while sent.len() > left
            && let Some((Member { name, modified, .. }, pending)) = sent.pop_front()
        {
            let Some(Ok(measured)) = measurements(pending, 1).await.pop() else { continue };
            let Some(preview) = measured.preview.filter(|_| geometry.fitted_to(measured.size).is_ok()) else {
                continue;
            };
            self.frames += 1;
            let scale = f64::from(preview.size()[0]) / f64::from(geometry.size[0]);
            if let Some(pixel) = find_sun(&preview, &geometry.lens.scaled(scale)) {
                self.sightings.push(Sighting { name, modified, pixel: pixel.map(|place| place / scale) });
            }
        }
    }
}

/// The places of a round, spread over all the bytes: each file that has any, with its bytes in order.
fn places(files: &dyn Files, round: usize) -> Vec<(u32, Vec<u64>)> {
    let size = files.size() as f64;
    let steps = round * FRAMES_A_ROUND..(round + 1) * FRAMES_A_ROUND;
    let mut bytes: Vec<u64> = steps.map(|step| ((step as f64 * GOLDEN_RATIO).fract() * size) as u64).collect();
    bytes.sort_unstable();
    let mut start = 0;
    let mut places = Vec::new();
    for (file, info) in (0..).zip(files.list()) {
        let inside = bytes.partition_point(|&byte| byte < start + info.size);
        if inside > 0 {
            places.push((file, bytes.drain(..inside).map(|byte| byte - start).collect()));
        }
        start += info.size;
    }
    places
}

/// The first image from about this byte of the file on.
async fn image_after(archive: &mut Archive<'_>, byte: u64) -> Option<(Member, Locator, Stored)> {
    if !archive.is_loose() && byte > archive.progress() + LONGEST_WALK_BYTES {
        archive.jump(byte);
    }
    for _ in 0..PATIENCE {
        let Ok(member) = archive.next().await else { continue };
        let member = member?;
        match member.as_image() {
            Ok(packing) if archive.is_loose() || archive.progress() >= byte => {
                let (locator, image) = archive.read(&member, packing).await.ok()?;
                return Some((member, locator, image));
            }
            _ => drop(archive.pass(&member).await),
        }
    }
    None
}
