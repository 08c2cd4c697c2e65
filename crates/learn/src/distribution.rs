//! Predictive distributions as histograms over classes that the training values fill equally.

use serde::{Deserialize, Serialize};

pub(crate) const CLASSES: usize = 64;

/// Classes of value. A value that is repeated often, such as a DNI of zero, fills classes without width.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Vec<f32>", try_from = "Vec<f32>")]
pub struct Classes {
    edges: [f32; CLASSES + 1],
    middles: [f32; CLASSES],
}

impl Classes {
    /// Classes that finite `values` fill equally. The outermost thousandths, often faults, do not widen them.
    pub fn new(values: impl Iterator<Item = f32>) -> Self {
        let mut sorted: Vec<f32> = values.collect();
        sorted.sort_unstable_by(f32::total_cmp);
        let edges: [f32; CLASSES + 1] = std::array::from_fn(|edge| {
            let level = (edge as f64 / CLASSES as f64).clamp(0.001, 0.999);
            sorted.get((level * sorted.len() as f64) as usize).copied().unwrap_or(0.0)
        });
        Self::between(edges)
    }

    fn between(edges: [f32; CLASSES + 1]) -> Self {
        Self { edges, middles: std::array::from_fn(|class| edges[class].midpoint(edges[class + 1])) }
    }

    /// The class of a value: the first that has no width and equals it, or else the one that holds it.
    pub fn of(&self, value: f32) -> usize {
        let class = self.edges[1..CLASSES].partition_point(|&edge| edge < value);
        class + usize::from(self.edges.get(class + 2) == Some(&value))
    }
}

/// The edges.
impl From<Classes> for Vec<f32> {
    fn from(classes: Classes) -> Self {
        classes.edges.into()
    }
}

impl TryFrom<Vec<f32>> for Classes {
    type Error = &'static str;

    fn try_from(edges: Vec<f32>) -> Result<Self, Self::Error> {
        edges.try_into().map(Self::between).map_err(|_| "the number of class edges is wrong")
    }
}

/// The probability of each class, spread evenly within it.
#[derive(Clone, Debug)]
pub struct Distribution([f32; CLASSES]);

impl Distribution {
    pub(crate) fn of_counts(counts: &[u32; CLASSES]) -> Self {
        Self::normalised(counts.map(|count| count as f32))
    }

    /// The equal mixture; `None` of nothing.
    pub(crate) fn mix<'a>(mut parts: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let mut sums = parts.next()?.0;
        for part in parts {
            sums.iter_mut().zip(&part.0).for_each(|(sum, chance)| *sum += chance);
        }
        Some(Self::normalised(sums))
    }

    fn normalised(weights: [f32; CLASSES]) -> Self {
        let factor = weights.iter().sum::<f32>().recip();
        Self(weights.map(|weight| weight * factor))
    }

    /// Moves probability between classes so that the mean nears `mean`. Unlike a shift, this keeps the peaks of
    /// clear and of overcast sky where they are.
    pub fn tilted_to(&self, mean: f32, classes: &Classes) -> Self {
        let pairs = || self.0.iter().zip(&classes.middles);
        let own: f32 = pairs().map(|(chance, middle)| chance * middle).sum();
        let variance: f32 = pairs().map(|(chance, middle)| chance * (middle - own) * (middle - own)).sum();
        let slope = (mean - own) / (variance + 1e-4);
        let factor = |class: usize| (1.0 + slope * (classes.middles[class] - own)).clamp(0.1, 10.0);
        Self::normalised(std::array::from_fn(|class| self.0[class] * factor(class)))
    }

    /// The quantile at each of the ascending `levels`.
    pub fn quantiles<'a>(&'a self, levels: &'a [f32], classes: &'a Classes) -> impl Iterator<Item = f32> + 'a {
        let (mut class, mut below) = (0, 0.0);
        levels.iter().map(move |&level| {
            while class < CLASSES - 1 && below + self.0[class] <= level {
                below += self.0[class];
                class += 1;
            }
            let within = ((level - below) / self.0[class].max(1e-9)).clamp(0.0, 1.0);
            classes.edges[class] + within * (classes.edges[class + 1] - classes.edges[class])
        })
    }

    /// The probabilities of falling below `value`, and of not exceeding it.
    pub fn levels_of(&self, value: f32, classes: &Classes) -> (f32, f32) {
        let (mut below, mut equal) = (0.0, 0.0);
        for (chance, edges) in self.0.iter().zip(classes.edges.windows(2)) {
            if edges[0] == value && edges[1] == value {
                equal += chance;
            } else if edges[1] <= value {
                below += chance;
            } else if edges[0] < value {
                below += chance * (value - edges[0]) / (edges[1] - edges[0]);
            }
        }
        (below, below + equal)
    }
}
