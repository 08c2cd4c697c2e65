//! Looks at more and more frames until the lens is sure, and says what came of it.

use folsom_core::solar::sun;
use folsom_core::time::{HOUR, Time};
use serde::{Deserialize, Serialize};

use super::consensus::agreed_lens;
use super::fit::{LensFit, NoLens, SunMark, WORTHWHILE_GAIN};
use super::sightings::{Round, Sightings};
use crate::choices::Choices;
use crate::files::Files;
use crate::pool::Pool;

const MOST_ROUNDS: usize = 4;
/// With this many sightings that agree, more frames would change little.
const AMPLE_SIGHTINGS: usize = 40;
/// In degrees. A lower sun is red, or cut by the horizon.
const LOWEST_SIGHTING: f64 = 10.0;
/// No time zone is further from UTC, in hours.
const FARTHEST_ZONE: i64 = 14;

/// What came of looking for the lens in the images.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LensSearch {
    /// How many frames were looked at.
    pub frames: usize,
    pub outcome: Result<LensFit, NoLens>,
}

impl LensSearch {
    /// A sentence or two: the lens and how well it fits, or why there is none.
    pub fn describe(&self) -> String {
        match self.outcome {
            Ok(LensFit { calibration, marks, pixels, degrees, .. }) => format!(
                "The lens was found from the sun in {marks} of {} frames tried: {calibration}. It misses the sun in \
                 those by {pixels:.1} px, about {degrees:.1}° (root mean square).",
                self.frames
            ),
            Err(cause) => format!("The lens was not found: {cause}"),
        }
    }
}

impl Choices {
    /// Whether the site is known, and neither a preset nor the `camera` setting gives the lens.
    pub fn seeks_lens(&self) -> bool {
        self.settings.camera.is_empty() && self.rig.optics.lens.is_none() && !self.rig.site_is_assumed
    }

    /// If [`Self::seeks_lens`], finds the lens from the images and puts it in the rig. `sightings` must be empty, or
    /// of the same files; the result is the same either way.
    pub async fn find_lens(&mut self, files: &dyn Files, pool: &dyn Pool, sightings: &mut Sightings) {
        if !self.seeks_lens() {
            return;
        }
        let mut count = 0;
        let (rounds, outcome) = loop {
            count += 1;
            if sightings.rounds.len() < count {
                sightings.look_further(files, pool, self.rig.survey.geometry).await;
            }
            let rounds = &sightings.rounds[..count];
            let outcome = self.lens_of(rounds, 0);
            let is_sure = outcome.is_ok_and(|fit| fit.marks >= AMPLE_SIGHTINGS);
            if is_sure || count == MOST_ROUNDS || rounds[count - 1].frames == 0 {
                break (rounds, outcome);
            }
        };
        let outcome = self.wrong_hour(rounds, outcome).map_or(outcome, |hours| Err(NoLens::WrongHour(hours)));
        if let Ok(fit) = outcome {
            self.rig.optics = fit.calibration.into();
        }
        self.lens_search = Some(LensSearch { frames: rounds.iter().map(|round| round.frames).sum(), outcome });
    }

    /// The lens of the chosen dates, or of all where those tell none. `shift` is seconds added to the capture times.
    fn lens_of(&self, rounds: &[Round], shift: i64) -> Result<LensFit, NoLens> {
        let among = |is_wanted: &dyn Fn(Time) -> bool| {
            let marks = rounds.iter().flat_map(|round| &round.sightings).filter_map(|sighting| {
                let time = self.zone.stamps(&sighting.name, sighting.modified).capture(self.settings.clock)?;
                let sun = sun(self.rig.site, time + shift);
                (is_wanted(time) && sun.elevation >= LOWEST_SIGHTING).then_some(SunMark::new(sun, sighting.pixel))
            });
            agreed_lens(&marks.collect::<Vec<_>>(), &self.rig.survey.geometry)
        };
        let has_window = self.selection.from.or(self.selection.until).is_some();
        among(&|time| self.selection.covers(time))
            .or_else(|cause| if has_window { among(&|_| true) } else { Err(cause) })
    }

    /// The whole hours by which the times seem wrong, as when names are in local time. A lens that leans or is off
    /// centre can make up for one hour, so a fit is in doubt too if another hour gives a simpler or closer one.
    fn wrong_hour(&self, rounds: &[Round], outcome: Result<LensFit, NoLens>) -> Option<i64> {
        let (farthest, fewest_marks, cost) = match outcome {
            Ok(fit) => (1, fit.marks * 4 / 5, fit.cost / WORTHWHILE_GAIN),
            Err(NoLens::TwoPaths) => return None,
            Err(_) => (FARTHEST_ZONE, AMPLE_SIGHTINGS / 2, f64::INFINITY),
        };
        let hours = (-farthest..=farthest).filter(|&hours| hours != 0);
        let fits = hours.filter_map(|hours| Some((hours, self.lens_of(rounds, hours * HOUR).ok()?)));
        let better = fits.filter(|(_, fit)| fit.marks >= fewest_marks && fit.cost < cost);
        better.min_by(|one, other| one.1.cost.total_cmp(&other.1.cost)).map(|(hours, _)| hours)
    }
}
