//! Finds the clear spells in a plant's power, knowing nothing of the plant.

use std::f64::consts::TAU;

use crate::Record;
use crate::quantile;
use crate::time::{DAY, MINUTE, Time};

/// Finer samples are averaged up to this many seconds.
const SHORTEST_BLOCK: i64 = 10 * MINUTE;
/// Older measurements may be of a plant that has since aged, grown or been overgrown.
const LONGEST_HISTORY: i64 = 2 * 366 * DAY;
/// A block is compared with the same time of day on this many days to each side.
const NEIGHBOURING_DAYS: usize = 10;
/// It is bright from this share of the second highest of those.
const BRIGHT: f64 = 0.85;
/// It is smooth if it bends by less than this share of the peak, beyond what the sun's course explains.
const BEND: f64 = 0.015;
/// A day counts if this share of its daylight is bright and smooth.
const CLEAR_SHARE_OF_DAY: f64 = 0.3;

/// A block that is about as bright as that time of day gets, on a day with clear spells.
pub(super) struct BrightBlock {
    pub middle: Time,
    /// Solar days since 1970.
    pub day: i64,
    pub power: f64,
    /// The edge of a shadow is bright, but not smooth.
    pub is_smooth: bool,
}

/// `power` holds the first samples of the `record`, and `peak` is about its highest.
pub(super) fn bright_blocks(record: &Record, power: &[f64], peak: f64) -> Vec<BrightBlock> {
    let size = ((SHORTEST_BLOCK + record.step - 1) / record.step) as usize;
    let length = size as i64 * record.step;
    let first = power.len().saturating_sub((LONGEST_HISTORY / record.step) as usize);
    let means: Vec<f64> = power[first..].chunks_exact(size).map(|run| run.iter().sum::<f64>() / size as f64).collect();
    let mean_at = |block: usize| means.get(block).copied().unwrap_or(f64::NAN);
    let per_day = ((DAY + length / 2) / length).max(1) as usize;
    let is_bright = |block: usize| {
        let earliest = block - per_day * (block / per_day).min(NEIGHBOURING_DAYS);
        let others = (earliest..=block + NEIGHBOURING_DAYS * per_day).step_by(per_day).map(mean_at);
        others.filter(|other| BRIGHT * other > means[block]).count() < 2 && means[block] >= 0.0
    };
    let most_bend = peak * (BEND + 1.5 * (TAU * length as f64 / DAY as f64).powi(2));
    let bend = |block: usize| (mean_at(block.wrapping_sub(1)) - 2.0 * mean_at(block) + mean_at(block + 1)).abs();
    let middle = |block: usize| record.time(first + block * size) - record.step + length / 2;
    let day = |block: usize| (middle(block) + (record.site.longitude / 360.0 * DAY as f64) as i64).div_euclid(DAY);

    let daylight: Vec<usize> =
        (0..means.len()).filter(|block| record.elevation[first + block * size + size / 2] > 0.0).collect();
    let mut bright = Vec::new();
    for blocks in daylight.chunk_by(|&a, &b| day(a) == day(b)) {
        let of_block = |&block: &usize| BrightBlock {
            middle: middle(block),
            day: day(block),
            power: means[block],
            is_smooth: means[block] > 0.02 * peak && bend(block) < most_bend,
        };
        let own: Vec<BrightBlock> = blocks.iter().filter(|&&block| is_bright(block)).map(of_block).collect();
        let smooth = own.iter().filter(|block| block.is_smooth).count();
        // Weeks of overcast or snow are smooth too, and as bright as their neighbours.
        let is_sunny = quantile(own.iter().map(|block| block.power), 0.9) > 0.25 * peak;
        if is_sunny && smooth as f64 >= CLEAR_SHARE_OF_DAY * blocks.len() as f64 {
            bright.extend(own);
        }
    }
    bright
}
