//! A gain and its doubts in words, as the views and the networks' studies both state them.

use crate::{Interval, Ramps};

/// `2.1% less RMSE than {rival} (95% interval of the gain: 0.3% to 4.0%)`.
pub fn gain_over(rival: &str, Interval { value, low, high }: Interval) -> String {
    let doubt = match () {
        _ if low.is_nan() => "too few days for an interval, so this could be chance".into(),
        _ => {
            let verdict = if low <= 0.0 && high >= 0.0 { ", so this could be chance" } else { "" };
            format!("95% interval of the gain: {:.1}% to {:.1}%{verdict}", 100.0 * low, 100.0 * high)
        }
    };
    format!("{:.1}% {} RMSE than {rival} ({doubt})", 100.0 * value.abs(), if value < 0.0 { "more" } else { "less" })
}

/// A sentence on the share of ramps that a forecast catches, beside its `rival`'s.
pub fn ramps_caught(own: Ramps, rival: Ramps) -> String {
    match own.hits + own.misses {
        0 => "There was no ramp to catch.".into(),
        _ => {
            format!("It catches {:.0}% of the ramps, against {:.0}%.", 100.0 * own.hit_rate(), 100.0 * rival.hit_rate())
        }
    }
}
