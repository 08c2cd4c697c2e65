//! The frames in the order of their capture times.

use std::collections::HashMap;

use folsom_core::time::Time;

use crate::archive::{Locator, Packing};
use crate::clock::{Clock, LARGEST_DRIFT, Stamps, Zone};
use crate::files::base_name;
use crate::scan::Frame;
use crate::skip::{Cause, Skips};

/// One frame's place in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    /// The capture time, in UTC seconds.
    pub time: Time,
    /// The frame's index among those that the timeline was made from.
    pub frame: usize,
    pub stamps: Stamps,
}

/// Frames sorted by capture time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Timeline {
    pub moments: Vec<Moment>,
    pub clock: Clock,
    /// The frames left out: those without a time, and repeats.
    pub skips: Skips,
}

/// Tells a second copy of an image from the other exposure of a camera that saves two under one name.
#[derive(Default)]
pub struct Repeats(HashMap<(Time, String), Vec<Locator>>);

impl Repeats {
    /// Notes a frame with its capture time, and says whether it differs from all before it in time, name or content.
    pub fn is_new(&mut self, time: Time, frame: &Frame) -> bool {
        let namesakes = self.0.entry((time, base_name(&frame.name).into())).or_insert_with(|| Vec::with_capacity(1));
        let is_new = namesakes.iter().all(|other| is_other_content(*other, frame.locator));
        namesakes.extend(is_new.then_some(frame.locator));
        is_new
    }
}

/// Whether checksums or sizes show that two files differ.
fn is_other_content(one: Locator, other: Locator) -> bool {
    match (one.packing, other.packing) {
        (Packing::Zip { checksum, .. }, Packing::Zip { checksum: other, .. }) => checksum != other,
        (Packing::Zip { deflated: true, .. }, _) | (_, Packing::Zip { deflated: true, .. }) => false,
        _ => one.size != other.size,
    }
}

impl Timeline {
    /// Puts frames in order by a clock. `zone` is that of the times in their names.
    pub fn new<'a>(frames: impl IntoIterator<Item = &'a Frame>, clock: Clock, zone: &Zone) -> Self {
        let mut timeline = Self { clock, ..Self::default() };
        let mut repeats = Repeats::default();
        for (index, frame) in frames.into_iter().enumerate() {
            let stamps = zone.stamps(&frame.name, frame.modified);
            let fault = match stamps.capture(clock) {
                Some(time) if repeats.is_new(time, frame) => {
                    timeline.moments.push(Moment { time, frame: index, stamps });
                    continue;
                }
                Some(_) => Cause::Duplicate.because("was read already"),
                None => Cause::NoTime.because("has no date and time in its name"),
            };
            timeline.skips.add(&fault.of(&frame.name));
        }
        timeline.moments.sort_by_key(|moment| moment.time);
        timeline
    }

    /// What the user should know about the capture times, one sentence each.
    pub fn notes(&self) -> Vec<String> {
        let count = |test: fn(&Stamps) -> bool| self.moments.iter().filter(|moment| test(&moment.stamps)).count();
        let (total, minutes) = (self.moments.len(), LARGEST_DRIFT / 60);
        let mut notes = Vec::new();
        let fallbacks = if self.clock == Clock::Mtime { count(|stamps| stamps.falls_back()) } else { 0 };
        if fallbacks > 0 {
            notes.push(format!(
                "The name gives the time of {fallbacks} of {total} images: their modification time is missing or over \
                 {minutes} minutes from it, as after copying or unpacking."
            ));
        }
        if let Some(hours) = self.zone_error() {
            notes.push(format!(
                "Most names are {hours:+} h from their modification times. If the names are in local time, state its zone."
            ));
        }
        let unnamed = count(|stamps| stamps.named.is_none());
        if unnamed > 0 {
            notes.push(format!(
                "{unnamed} of {total} images have no time in their name, so their modification time cannot be checked."
            ));
        }
        notes
    }

    /// The whole hours by which most names are ahead of their modification times, as a wrong zone would make them.
    fn zone_error(&self) -> Option<i64> {
        let mut drifts: Vec<i64> = self.moments.iter().filter_map(|moment| moment.stamps.drift()).collect();
        drifts.sort_unstable();
        let hours = (*drifts.get(drifts.len() / 2)? as f64 / 3600.0).round() as i64;
        let agreeing = drifts.iter().filter(|&drift| (drift - hours * 3600).abs() < 900).count();
        ((1..=14).contains(&hours.abs()) && agreeing > drifts.len() / 2).then_some(hours)
    }
}
