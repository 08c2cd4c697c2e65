//! What is seen of a network while it learns: its losses, one held-out day, and what it looks at.

use folsom_charts::{Axis, Block, Chart, Ink, Scale, Shape};
use folsom_core::time::{Time, format_date};
use folsom_nowcast::{quantity_of, spread_evenly, unit_of};
use serde::{Deserialize, Serialize};

use crate::examples::Examples;
use crate::job::Job;

/// The side of the two pictures, in pixels.
pub const WATCHED_SIDE: usize = 160;
/// The training loss is drawn as the means of about this many runs of steps.
const LOSS_POINTS: usize = 80;
const MOST_DAY_POINTS: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    pub image: usize,
    /// That of the target.
    pub time: Time,
    pub observed: f32,
    pub estimate: f32,
}

/// It is kept as postcard, so its fields cannot change without a new version.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Watch {
    column: String,
    is_simulated: bool,
    epochs: usize,
    /// For each run of steps: the epochs done at its end, its sum of losses, and its number of steps.
    training_losses: Vec<(f32, f32, u32)>,
    /// After so many epochs.
    pub(crate) held_out_losses: Vec<(f32, f32)>,
    /// The held-out day on which the measurements vary most.
    pub(crate) day: Vec<Point>,
    /// The local solar date of that day.
    date: Time,
    #[serde(with = "serde_bytes")]
    pub(crate) seen: Vec<u8>,
    #[serde(with = "serde_bytes")]
    pub(crate) attention: Vec<u8>,
}

impl Watch {
    pub(crate) fn of(job: &Job, examples: &Examples) -> Self {
        let observed = |image: usize| examples.labels[0][image].observed;
        let known: Vec<usize> = examples.test.iter().copied().filter(|&image| observed(image).is_finite()).collect();
        let travel =
            |day: &[usize]| day.windows(2).map(|pair| (observed(pair[1]) - observed(pair[0])).abs()).sum::<f32>();
        let days = known.chunk_by(|&one, &next| examples.days[one] == examples.days[next]);
        let day = days.max_by(|one, other| travel(one).total_cmp(&travel(other))).unwrap_or_default();
        let point = |image: usize| {
            let time = examples.times[image] + 60 * i64::from(job.recipe.horizons[0]);
            Point { image, time, observed: observed(image), estimate: f32::NAN }
        };
        Self {
            column: examples.column.clone(),
            is_simulated: examples.is_simulated,
            epochs: job.recipe.epochs,
            training_losses: Vec::new(),
            held_out_losses: Vec::new(),
            day: spread_evenly(day.len(), MOST_DAY_POINTS).into_iter().map(|at| point(day[at as usize])).collect(),
            date: day.first().map_or(0, |&image| examples.days[image]),
            seen: Vec::new(),
            attention: Vec::new(),
        }
    }

    /// That of a `step`, from 0, where an epoch has so many `steps`.
    pub(crate) fn add_loss(&mut self, step: usize, steps: usize, loss: f32) {
        let done = (step + 1) as f32 / steps as f32;
        match self.training_losses.last_mut() {
            Some((end, sum, count)) if (*count as usize) < steps * self.epochs / LOSS_POINTS => {
                (*end, *sum, *count) = (done, *sum + loss, *count + 1);
            }
            _ => self.training_losses.push((done, loss, 1)),
        }
    }

    /// The moment of the day after its largest fall, when a cloud has just reached the sun.
    pub(crate) fn ramp(&self) -> Option<&Point> {
        let fall = |pair: &&[Point]| pair[0].observed - pair[1].observed;
        self.day.windows(2).max_by(|one, other| fall(one).total_cmp(&fall(other))).map(|pair| &pair[1])
    }

    /// Whether it has days that the network does not train on.
    pub fn has_held_out(&self) -> bool {
        !self.day.is_empty()
    }

    /// One held-out image as the network is shown it, and the same with what the network looks at tinted. Each is RGBA
    /// of [`WATCHED_SIDE`], or empty.
    pub fn pictures(&self) -> [&[u8]; 2] {
        [&self.seen, &self.attention]
    }

    /// The losses, and the held-out day with its times `utc_offset` seconds ahead of UTC.
    pub fn blocks(&self, utc_offset: i64) -> Vec<Block> {
        let losses =
            self.add_losses(loss_chart("Its error while it learns", self.epochs), "", [Ink::Series(0), Ink::Series(1)]);
        let line = |value: fn(&Point) -> f32| {
            Shape::Line(self.day.iter().map(|point| ((point.time + utc_offset) as f64, value(point).into())).collect())
        };
        let time = Axis { unit: format!("UTC{:+}", utc_offset as f64 / 3600.0), ..Axis::time("Local time") };
        let top = self.day.iter().fold(f32::MIN_POSITIVE, |top, point| top.max(point.observed));
        let amount = Axis::linear(quantity_of(&self.column), unit_of(&self.column)).between(0.0, 1.15 * f64::from(top));
        let day = Chart::new(format!("Its estimate on an unseen day, {}", format_date(self.date)), time, amount)
            .with("Measured", Ink::Strong, line(|point| point.observed))
            .with("The network", Ink::Model("cnn".into()), line(|point| point.estimate))
            .captioned("Of the held-out days, this is the one on which the measurements vary most.");
        let stamp = self.is_simulated.then(|| "simulated data".to_owned());
        let charts = [Some(losses), self.has_held_out().then_some(day)];
        charts.into_iter().flatten().map(|chart| Chart { stamp: stamp.clone(), ..chart }.into()).collect()
    }

    /// Adds its two curves, with labels that start with `prefix`.
    pub(crate) fn add_losses(&self, chart: Chart, prefix: &str, [training, held_out]: [Ink; 2]) -> Chart {
        let means = self.training_losses.iter().map(|&(done, sum, count)| (done.into(), (sum / count as f32).into()));
        let held_out_losses = self.held_out_losses.iter().map(|&(done, loss)| (done.into(), loss.into()));
        let (training_label, held_out_label) = match prefix {
            "" => ("Training days".into(), "Held-out days".into()),
            _ => (String::new(), prefix.to_owned()),
        };
        let chart = chart.with(training_label, training, Shape::Dashed(means.collect()));
        chart.with(held_out_label, held_out, Shape::Line(held_out_losses.collect()))
    }
}

pub(crate) fn loss_chart(title: &str, epochs: usize) -> Chart {
    let passes = Axis::linear("Passes over the images (epochs)", "").between(0.0, epochs as f64);
    Chart::new(title, passes, Axis { scale: Scale::Log, ..Axis::linear("Loss", "") }).captioned(
        "On the training days, always guessing the mean has a loss of 1. A held-out loss that rises while the dashed training loss falls means \
         that the network is learning its days by heart. The held-out days never decide when training stops.",
    )
}
