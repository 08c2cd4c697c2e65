//! What the measurements up to an issue time say, as clear-sky indices that have no cap at 1.2.

use folsom_core::time::{DAY, HOUR};

use super::{Columns, DIMMEST, open_index, signed_root};

/// Windows are counted in samples, so that they suit any step, and are at most this long (s).
const LONGEST: i64 = 8 * HOUR;
/// The windows of the means, in samples.
const MEANS: [usize; 10] = [1, 2, 3, 5, 8, 15, 30, 60, 120, 240];
/// A short and a long window whose means are compared, in samples. They are used whatever the step.
const CONTRASTS: [(usize, usize); 4] = [(1, 2), (1, 4), (2, 8), (5, 20)];

/// The seconds that [`History::add_recent`] looks back, with samples `step` seconds apart.
pub fn recent_span(step: i64) -> i64 {
    let (_, longest_contrast) = CONTRASTS[CONTRASTS.len() - 1];
    let longest_mean = MEANS[MEANS.len() - 1] as i64 * step;
    longest_mean.min(LONGEST).max(longest_contrast as i64 * step)
}

/// One measured quantity with running totals, which give any window's mean in constant time.
pub struct History<'a> {
    name: &'a str,
    step: i64,
    /// Each sample's index; NaN at night and in gaps.
    index: Vec<f32>,
    /// Totals before each sample: measured, clear sky, change of the index times clear sky.
    totals: Vec<[f64; 3]>,
}

impl<'a> History<'a> {
    /// `clear` is what each sample of `measured` is divided by, in a unit of which `scale` make one W/m². `step` is in
    /// seconds.
    pub fn new(name: &'a str, measured: &[f64], clear: &[f32], scale: f32, step: i64) -> Self {
        let mut totals = Vec::with_capacity(measured.len() + 1);
        let (mut sums, mut previous) = ([0.0; 3], f64::NAN);
        totals.push(sums);
        let samples = measured.iter().zip(clear).map(|(&measured, &clear)| {
            let floored = f64::from(clear.max(DIMMEST * scale));
            let index = f64::from(open_index(measured as f32, clear, scale));
            if !index.is_nan() {
                let change = if previous.is_nan() { 0.0 } else { (index - previous).abs() };
                sums = [sums[0] + index * floored, sums[1] + floored, sums[2] + change * floored];
            }
            totals.push(sums);
            previous = index;
            index as f32
        });
        let index = samples.collect();
        Self { name, step, index, totals }
    }

    /// A total over the `length` samples before `end`, divided by their clear sky; NaN without daylight.
    fn ratio(&self, total: usize, end: usize, length: usize) -> f32 {
        let at = |sample: usize| self.totals[sample.min(self.index.len())];
        let (last, first) = (at(end), at(end.saturating_sub(length)));
        if last[1] > first[1] { ((last[total] - first[total]) / (last[1] - first[1])) as f32 } else { f32::NAN }
    }

    fn mean(&self, end: usize, length: usize) -> f32 {
        self.ratio(0, end, length)
    }

    /// The mean over the shortest window of at least `length` samples that has a daylight measurement.
    fn latest(&self, end: usize, length: usize) -> f32 {
        (0..16).map(|doubling| self.mean(end, length << doubling)).find(|mean| !mean.is_nan()).unwrap_or(f32::NAN)
    }

    fn extreme(&self, end: usize, length: usize, pick: impl Fn(f32, f32) -> f32) -> f32 {
        self.index.get(end.saturating_sub(length)..end).unwrap_or_default().iter().copied().fold(f32::NAN, pick)
    }

    fn span(&self, samples: usize) -> String {
        match samples as i64 * self.step / 60 {
            minutes if minutes % 1440 == 0 => format!("{} d", minutes / 1440),
            minutes if minutes % 60 == 0 => format!("{} h", minutes / 60),
            minutes => format!("{minutes} min"),
        }
    }

    fn fitting<'b>(&self, lengths: &'b [usize]) -> impl Iterator<Item = usize> + use<'b> {
        let most = (LONGEST / self.step) as usize;
        lengths.iter().copied().filter(move |&length| length <= most)
    }

    /// Adds the features of the last hours. `ends` holds, for each row, the count of samples known at its issue time.
    pub fn add_recent(&self, columns: &mut Columns, ends: &[usize]) {
        let name = self.name;
        let mut add =
            |title: String, value: &dyn Fn(usize) -> f32| columns.add(title, ends.iter().map(|&end| value(end)));
        for length in self.fitting(&MEANS) {
            add(format!("{name} kt, last {}", self.span(length)), &|end| self.latest(end, length));
        }
        for (short, long) in CONTRASTS {
            let title = format!("{name} kt, last {} against {}", self.span(short), self.span(long));
            add(title, &|end| signed_root(self.latest(end, short) - self.latest(end, long)));
        }
        add(format!("{name} kt, change before the last"), &|end| {
            signed_root(self.latest(end.saturating_sub(1), 1) - self.latest(end.saturating_sub(2), 1))
        });
        // Under cloud, a beam of a few W/m² that is growing is the first sign of a gap.
        let log = |index: f32| libm::logf(index.max(0.0) + 0.002);
        add(format!("{name} kt, logarithm"), &|end| log(self.latest(end, 1)));
        for long in [2, 6] {
            let title = format!("{name} kt, growth in {}", self.span(long));
            add(title, &|end| signed_root(log(self.latest(end, 1)) - log(self.latest(end, long))));
        }
        for length in self.fitting(&[4, 10, 30, 90]) {
            let span = self.span(length);
            add(format!("{name} kt, lowest in {span}"), &|end| self.extreme(end, length, f32::min));
            add(format!("{name} kt, highest in {span}"), &|end| self.extreme(end, length, f32::max));
        }
        for (side, pick) in [("above lowest", f32::min as fn(f32, f32) -> f32), ("below highest", f32::max)] {
            let title = format!("{name} kt, {side} in {}", self.span(15));
            add(title, &|end| (self.latest(end, 1) - self.extreme(end, 15, pick)).abs().sqrt());
        }
        // The root spreads out the many calm windows, which the models would otherwise not tell apart.
        for length in self.fitting(&[1, 3, 8, 20, 60, 180]) {
            add(format!("{name} kt, variability in {}", self.span(length)), &|end| self.ratio(2, end, length).sqrt());
        }
    }

    /// Adds the mean over each of the last so many `days`.
    pub fn add_days(&self, columns: &mut Columns, ends: &[usize], days: &[usize]) {
        for length in days.iter().map(|days| days * (DAY / self.step) as usize) {
            let title = format!("{} kt, last {}", self.name, self.span(length));
            columns.add(title, ends.iter().map(|&end| self.latest(end, length)));
        }
    }
}
