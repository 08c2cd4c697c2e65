//! The training loop.

use fastrand::Rng;

use super::layer::Adam;
use super::{BATCH, Mlp, Settings};
use crate::matrix::{shuffle, weighted_mean};
use crate::simd::widest;
use crate::{Labels, Standardised};

/// How often the validation loss is looked at.
const STAGES: usize = 10;

/// Rows in random order, drawn in proportion to their scale since dim rows hardly move the loss.
struct Deck {
    /// Each row with its chance of being in a round.
    rows: Vec<(u32, f32)>,
    /// The scale at which that chance reaches 1.
    full_scale: f32,
    round: Vec<u32>,
}

impl Deck {
    fn new(targets: &[Labels], train: &[u32]) -> Self {
        let known = |row: u32| targets.iter().filter(move |target| target.is_known(row));
        let scales = train.iter().map(|&row| (row, weighted_mean(known(row).map(|target| (target.at(row).1, 1.0)))));
        let scales: Vec<(u32, f32)> = scales.filter(|(_, scale)| *scale > 0.0).collect();
        let full_scale = weighted_mean(scales.iter().map(|&(_, scale)| (scale, scale)));
        let rows = scales.iter().map(|&(row, scale)| (row, (scale / full_scale).min(1.0))).collect();
        Self { rows, full_scale, round: Vec::new() }
    }

    /// The next batch of rows. The deck must not be empty.
    #[inline(never)]
    fn deal(&mut self, rng: &mut Rng) -> Vec<u32> {
        while self.round.len() < BATCH {
            self.round.extend(self.rows.iter().filter(|(_, chance)| rng.f32() < *chance).map(|(row, _)| row));
            shuffle(&mut self.round, rng);
        }
        self.round.split_off(self.round.len() - BATCH)
    }
}

/// The targets of each row side by side, since a batch's rows lie far apart: each one's standardised value, NaN where
/// it is not known, and its weight.
struct Goals {
    targets: usize,
    cells: Vec<(f32, f32)>,
    batch: Vec<(f32, f32)>,
}

impl Goals {
    fn new(targets: &[Labels], units: &[(f32, f32)], deck: &Deck) -> Self {
        let span = deck.rows.iter().map(|&(row, _)| row as usize + 1).max().unwrap_or(0);
        let mut cells = vec![(f32::NAN, 0.0); span * targets.len()];
        for (index, (target, (mean, deviation))) in targets.iter().zip(units).enumerate() {
            for &(row, chance) in deck.rows.iter().filter(|(row, _)| target.is_known(*row)) {
                let (value, scale) = target.at(row);
                let weight = (scale / deck.full_scale) * (scale / deck.full_scale) / (chance * BATCH as f32);
                cells[row as usize * targets.len() + index] = ((value - mean) / deviation, weight);
            }
        }
        Self { targets: targets.len(), cells, batch: Vec::new() }
    }

    /// Sets the loss's gradient by the `outputs` of these rows.
    #[inline(never)]
    fn set_errors(&mut self, rows: &[u32], outputs: &[f32], errors: &mut [f32]) {
        self.batch.clear();
        rows.iter().for_each(|&row| self.batch.extend(&self.cells[row as usize * self.targets..][..self.targets]));
        let width = outputs.len() / BATCH;
        let by_row = errors.chunks_exact_mut(width).zip(outputs.chunks_exact(width));
        for ((errors, outputs), goals) in by_row.zip(self.batch.chunks_exact(self.targets)) {
            for ((error, output), (value, weight)) in errors.iter_mut().zip(outputs).zip(goals) {
                *error = if value.is_nan() { 0.0 } else { weight * (output - value) };
            }
        }
    }
}

pub(super) fn run(
    mut network: Mlp,
    inputs: &Standardised,
    targets: &[Labels],
    train: &[u32],
    validation: &[u32],
    settings: &Settings,
    mut rng: Rng,
) -> Mlp {
    let mut deck = Deck::new(targets, train);
    if deck.rows.is_empty() {
        return network;
    }
    let mut goals = Goals::new(targets, &network.units, &deck);
    let mut optimisers = network.layers.each_ref().map(Adam::new);
    let mut pass = network.pass();
    let mut errors = network.layers.each_ref().map(|layer| vec![0.0; BATCH * layer.outputs]);
    // Dropout reads a window of this at a random place, which is far cheaper than a draw for each unit.
    let most = errors.iter().map(Vec::len).max().unwrap_or(0);
    let kept = (1.0 - settings.dropout).recip();
    let masks: Vec<f32> = (0..2 * most).map(|_| if rng.f32() < settings.dropout { 0.0 } else { kept }).collect();

    let mut best = (f32::INFINITY, network.clone());
    for step in 1..=settings.steps {
        let rows = deck.deal(&mut rng);
        network.forward(inputs, &rows, &mut pass, &mut |values, slopes| {
            let window = &masks[rng.u32(..most as u32) as usize..];
            widest(
                #[inline(always)]
                |_| {
                    for ((value, slope), mask) in values.iter_mut().zip(slopes).zip(window) {
                        (*value, *slope) = (*value * mask, *slope * mask);
                    }
                },
            );
        });

        goals.set_errors(&rows, &pass.values[3], &mut errors[2]);

        let progress = (step as f32 - 0.5) / settings.steps as f32;
        let rate = settings.learning_rate * (20.0 * progress).min((1.0 - progress) / 0.95);
        for (depth, (layer, optimiser)) in network.layers.iter_mut().zip(&mut optimisers).enumerate().rev() {
            let (earlier, own) = errors.split_at_mut(depth);
            layer.gradient(&pass.values[depth], &own[0], &mut optimiser.gradient);
            if let Some(earlier) = earlier.last_mut() {
                layer.backward(&own[0], earlier);
                widest(
                    #[inline(always)]
                    |_| {
                        for (error, slope) in earlier.iter_mut().zip(&pass.slopes[depth - 1]) {
                            *error *= slope;
                        }
                    },
                );
            }
            optimiser.step(layer, rate, settings.decay);
        }

        if (settings.steps - step).is_multiple_of(settings.steps.div_ceil(STAGES)) {
            let loss = loss(&network, inputs, targets, validation);
            if loss <= best.0 {
                best = (loss, network.clone());
            }
        }
    }
    best.1
}

/// The mean squared loss over the known targets of `rows`; 0 if there is none.
fn loss(network: &Mlp, inputs: &Standardised, targets: &[Labels], rows: &[u32]) -> f32 {
    let predictions = network.predict(inputs, rows);
    weighted_mean(targets.iter().zip(&predictions).flat_map(|(target, predictions)| {
        rows.iter().zip(predictions).filter(|(row, _)| target.is_known(**row)).map(|(&row, prediction)| {
            let (value, scale) = target.at(row);
            let error = scale * (value - prediction);
            (error * error, 1.0)
        })
    }))
}
