//! When an image was taken: by its modification time or by its name.

use std::cell::Cell;
use std::rc::Rc;

pub use folsom_core::images::Clock;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, floor_to};
use serde::{Deserialize, Serialize};

use crate::name_time::time_in_name;

/// A modification time further than this from the name's, in seconds, is taken to have been reset by copying.
pub const LARGEST_DRIFT: i64 = 30 * MINUTE;
/// Modification times outside 1980 to 2100 were never set.
const PLAUSIBLE: std::ops::Range<Time> = 315_619_200..4_102_444_800;

/// The ending of a name whose time is in UTC whatever the zone of the names, as that of a Parquet file's row.
pub(crate) const STATED_UTC: &str = "(UTC)";

/// A modification time, in seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Modified {
    Utc(Time),
    /// With no zone, as older zip files have it. It is read in the zone of the names.
    Wall(i64),
}

/// The time zone of the names: a function from wall-clock seconds to UTC.
#[derive(Clone)]
pub struct Zone(Rc<dyn Fn(i64) -> Time>);

impl Zone {
    /// The zone whose wall-clock times `to_utc` converts.
    pub fn new(to_utc: impl Fn(i64) -> Time + 'static) -> Self {
        Self(Rc::new(to_utc))
    }

    /// The zone that the `name-tz` setting gives. An hour that its clocks show twice is taken as the first.
    /// The error says what would be valid.
    pub fn parse(text: &str) -> Result<Self, String> {
        folsom_read::check_time_zone(text)?;
        let text = text.to_owned();
        let offset_at = move |utc| i64::from(folsom_read::utc_offset(&text, utc).unwrap_or_default());
        // Looking a named zone up is slow in a browser, and neighbouring images share their hour.
        let last = Cell::new(None);
        Ok(Self::new(move |wall| {
            let hour = floor_to(wall, HOUR);
            let known = last.get().filter(|&(known, _)| known == hour);
            let (_, offset) = known.unwrap_or_else(|| (hour, offset_at(hour + HOUR / 2 - offset_at(hour - DAY))));
            last.set(Some((hour, offset)));
            wall - offset
        }))
    }

    /// An image's two times.
    pub fn stamps(&self, name: &str, modified: Option<Modified>) -> Stamps {
        let modified = modified.map(|modified| match modified {
            Modified::Utc(time) => time,
            Modified::Wall(wall) => self.0(wall),
        });
        let named = time_in_name(name).map(|wall| if name.ends_with(STATED_UTC) { wall } else { self.0(wall) });
        Stamps { named, modified: modified.filter(|time| PLAUSIBLE.contains(time)) }
    }
}

impl Default for Zone {
    /// UTC.
    fn default() -> Self {
        Self::new(|wall| wall)
    }
}

/// An image's two times, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamps {
    pub named: Option<Time>,
    pub modified: Option<Time>,
}

impl Stamps {
    /// The name's time less the modification time, in seconds.
    pub fn drift(self) -> Option<i64> {
        Some(self.named? - self.modified?)
    }

    /// Whether [`Clock::Mtime`] has to use the name.
    pub fn falls_back(self) -> bool {
        self.named.is_some() && self.drift().is_none_or(|drift| drift.abs() > LARGEST_DRIFT)
    }

    /// The capture time by a clock.
    pub fn capture(self, clock: Clock) -> Option<Time> {
        if clock == Clock::Name || self.falls_back() { self.named } else { self.modified }
    }
}
