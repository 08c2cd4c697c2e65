//! A first look at a few frames from all over the files, to find the sky circle.

use folsom_core::images::ImageSettings;
use serde::{Deserialize, Serialize};

use crate::archive::{Archive, Locator, Packing, Stored};
use crate::circle::{Circle, Geometry};
use crate::decode::Picture;
use crate::detect::{Grey, find_circle};
use crate::files::{Files, is_archive_name, is_image_name, parts};
use crate::pool::{Job, Pool, Recipe, measurements};
use crate::sample;

const PLACES: usize = 6;
const FRAMES_A_PLACE: usize = 3;
/// Under this, an archive may be too few bzip2 blocks to enter at several places.
const SMALL_ARCHIVE_BYTES: u64 = 2 << 20;
/// Members looked at in one place before giving it up.
pub(crate) const PATIENCE: usize = 2000;
const MEAN_IMAGE_SIDE: u32 = 256;
/// A circle this close to a known one, as a share of its radius, is taken for it.
const SNAP: f64 = 0.06;

/// How the circle was arrived at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Finding {
    /// The size and the circle are those of the Folsom camera.
    Folsom,
    /// The edge of the dark border in the mean image.
    Border,
    /// The largest circle in the frame: the border is there, or there is none.
    Inscribed,
    /// The sample's camera, whose circle is known.
    Simulated,
}

impl Finding {
    /// A phrase that follows the circle's figures.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Folsom => "recognised as the Folsom camera",
            Self::Border => "found from the mean image",
            Self::Inscribed => "the largest circle in the frame",
            Self::Simulated => "that of the simulated camera",
        }
    }
}

/// What a first look found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    pub geometry: Geometry,
    pub finding: Finding,
    /// A good frame to show the circle on.
    pub example: Locator,
}

impl Survey {
    /// The geometry with the centre and radius that the user gave, or the reason why it cannot be.
    pub fn adjusted(&self, settings: &ImageSettings) -> Result<Geometry, String> {
        if settings.centre.is_none() && settings.radius.is_none() {
            return Ok(self.geometry);
        }
        let found = self.geometry.sky;
        let [x, y] = settings.centre.unwrap_or([found.x, found.y]);
        self.geometry.with_circle(Circle { x, y, radius: settings.radius.unwrap_or(found.radius) })
    }
}

/// Finds the commonest frame size and its sky circle. `None` if no image can be read.
///
/// Only the first part with an image is looked at, so that adding an archive changes no earlier result.
pub async fn survey(files: &dyn Files, pool: &dyn Pool) -> Option<Survey> {
    for part in parts(files) {
        if let Some(mut survey) = survey_part(&part, pool).await {
            survey.example.file += part.first;
            return Some(survey);
        }
    }
    None
}

async fn survey_part(files: &dyn Files, pool: &dyn Pool) -> Option<Survey> {
    if files.packing() == Packing::Simulated {
        let example = samples(files, files.list().len() as u32 / 2, 1, pool).await.first()?.0;
        let (size, folsom) = ([sample::SIDE; 2], Geometry::folsom());
        let geometry = Geometry::new(size, folsom.fitted_to(size).ok()?.lens);
        return Some(Survey { geometry, finding: Finding::Simulated, example });
    }
    let names = files.list().iter().map(|file| &file.name).zip(0u32..);
    let mut likely: Vec<u32> =
        names.filter(|(name, _)| is_image_name(name) || is_archive_name(name)).map(|(_, index)| index).collect();
    if likely.is_empty() {
        likely.extend(0..files.list().len() as u32);
    }
    let stride = likely.len().div_ceil(PLACES * FRAMES_A_PLACE).max(1);
    let places = PLACES.div_ceil(likely.len().max(1));
    let recipe = Recipe { preview: Some(MEAN_IMAGE_SIDE), ..Recipe::default() };
    let mut frames = Vec::new();
    // Later rounds are for when every file tried so far was bad.
    for round in 0..stride {
        let mut jobs = Vec::new();
        for &file in likely.iter().skip(round).step_by(stride) {
            for (locator, image) in samples(files, file, places, pool).await {
                jobs.push((locator, pool.submit(Job::Measure(vec![image], recipe))));
            }
        }
        for (locator, job) in jobs {
            let measured = measurements(job, 1).await.into_iter().flatten();
            frames.extend(measured.filter_map(|frame| Some((frame.size, locator, frame.preview?))));
        }
        if !frames.is_empty() {
            break;
        }
    }
    let sizes = || frames.iter().map(|frame| frame.0);
    let size = sizes().max_by_key(|&size| (sizes().filter(|&other| other == size).count(), size))?;
    frames.retain(|frame| frame.0 == size);
    let brightness = |picture: &Picture| picture.rgb().iter().map(|&level| u64::from(level)).sum::<u64>();
    let example = frames.iter().max_by_key(|frame| brightness(&frame.2))?.1;
    let (geometry, finding) = geometry(size, &frames.iter().map(|frame| &frame.2).collect::<Vec<_>>())?;
    Some(Survey { geometry, finding, example })
}

/// A few images from each of `places` evenly spaced places in one file. Faults are left for the scan to report.
async fn samples(files: &dyn Files, file: u32, places: usize, pool: &dyn Pool) -> Vec<(Locator, Stored)> {
    let mut images: Vec<(Locator, Stored)> = Vec::new();
    let Ok(mut archive) = Archive::open(files, file, pool, 0) else { return images };
    let size = files.list().get(file as usize).map_or(0, |info| info.size);
    let (places, frames) = match size {
        _ if archive.is_loose() => (1, 1),
        ..SMALL_ARCHIVE_BYTES => (1, places * FRAMES_A_PLACE),
        _ => (places, FRAMES_A_PLACE),
    };
    for place in 0..places {
        if place > 0 {
            archive.jump(size / places as u64 * place as u64);
        }
        let enough = images.len() + frames;
        for _ in 0..PATIENCE {
            let member = match archive.next().await {
                Ok(Some(member)) if images.len() < enough => member,
                Ok(_) => break,
                Err(_) => continue,
            };
            match member.as_image() {
                Ok(packing) => images.extend(archive.read(&member, packing).await),
                Err(_) => drop(archive.pass(&member).await),
            }
        }
    }
    images
}

/// The circle of frames of `size`, from shrunken copies of them.
fn geometry(size: [u32; 2], previews: &[&Picture]) -> Option<(Geometry, Finding)> {
    let [width, height] = previews.first()?.size().map(|side| side as usize);
    let mut mean = Grey { width, height, levels: vec![0.0; width * height] };
    for preview in previews {
        for (level, &[red, green, blue]) in mean.levels.iter_mut().zip(preview.rgb().as_chunks().0) {
            *level += f64::from(red.max(green).max(blue)) / previews.len() as f64;
        }
    }
    let (folsom, inscribed) = (Geometry::folsom(), Circle::inscribed(size));
    let found = find_circle(&mean).map_or(inscribed, |circle| circle.scaled(f64::from(size[0]) / width as f64));
    let near = |known: Circle| {
        let offsets = [found.x - known.x, found.y - known.y, found.radius - known.radius];
        offsets.iter().all(|offset| offset.abs() <= SNAP * known.radius)
    };
    Some(if size == folsom.size && found != inscribed && near(folsom.lens) {
        (folsom, Finding::Folsom)
    } else if near(inscribed) {
        (Geometry::new(size, inscribed), Finding::Inscribed)
    } else {
        let rounded = Circle { x: found.x.round(), y: found.y.round(), radius: found.radius.round() };
        (Geometry::new(size, rounded), Finding::Border)
    })
}
