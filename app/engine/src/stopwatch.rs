//! How far training has come, and how long the rest will take.

use folsom_messages::Progress;
use folsom_outline::words::time_left;
use js_sys::Date;

/// When training began, in milliseconds since 1970, and the share that was done by then.
#[derive(Default)]
pub struct Stopwatch(Option<(f64, f64)>);

impl Stopwatch {
    pub fn progress(&mut self, share: f64) -> Progress {
        // The share falls when more work is asked for.
        self.0.take_if(|(_, first_share)| share < *first_share);
        let (start, first_share) = *self.0.get_or_insert_with(|| (Date::now(), share));
        let left = time_left((Date::now() - start) / 1000.0, (share - first_share) / (1.0 - first_share));
        Progress {
            label: left.map_or("Training models".into(), |left| format!("Training models, {left}")),
            share: Some(share),
        }
    }
}
