//! Measurements at uneven times, such as those that were taken with each image of a camera.

use folsom_core::settings::Settings;
use folsom_core::time::{HOUR, MINUTE, Time, ceil_to};
use folsom_core::{Range, Table};

/// A gap is on the step if it is within one part in this many of a step from a multiple of it.
const TOLERANCE: i64 = 10;

/// The median gap in seconds, if most gaps are no multiple of the table's `step`. Nights and outages do not count.
pub fn median_gap(table: &Table, step: i64) -> Option<i64> {
    let gaps = || table.times.windows(2).map(|pair| pair[1] - pair[0]).filter(|gap| (1..HOUR).contains(gap));
    let is_off_step = |gap: &i64| TOLERANCE * (gap % step).min(step - gap % step) > step;
    if step <= 0 || 2 * gaps().filter(is_off_step).count() <= gaps().count() {
        return None;
    }
    let mut gaps: Vec<i64> = gaps().collect();
    let middle = gaps.len() / 2;
    Some(*gaps.select_nth_unstable(middle).1)
}

/// The step in seconds to which uneven rows are averaged, if their commonest gap `step` cannot fill the blocks that the
/// settings ask for. It is the shortest that fills them all, and is no shorter than most gaps.
pub fn even_step(table: &Table, step: i64, settings: &Settings) -> Option<i64> {
    let presets = settings.ranges.iter().filter_map(|name| Range::preset(name)).map(|range| range.block);
    let blocks: Vec<i64> = presets.chain(settings.block).map(|minutes| i64::from(minutes) * MINUTE).collect();
    let fills = |step: &i64| blocks.iter().all(|block| block % step == 0);
    if step <= 0 || fills(&step) {
        return None;
    }
    (ceil_to(median_gap(table, step)?, MINUTE)..=HOUR).step_by(MINUTE as usize).find(fills)
}

/// The means over the intervals that end on the multiples of `step` seconds. No row is thus seen before its time.
pub fn averaged(table: &Table, step: i64) -> Table {
    let groups = || table.times.chunk_by(|a, b| ceil_to(*a, step) == ceil_to(*b, step));
    let mut means = Table::new(groups().map(|times| ceil_to(times[0], step)).collect::<Vec<Time>>());
    for (name, values) in table.iter() {
        let mut values = values.iter();
        let mean = |times: &[Time]| {
            let present = values.by_ref().take(times.len()).filter(|value| !value.is_nan());
            let (sum, count) = present.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            sum / count
        };
        means.push(name, groups().map(mean).collect::<Vec<_>>());
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(gaps: &[i64]) -> Table {
        let times: Vec<Time> =
            gaps.iter().cycle().take(60).scan(0, |time, gap| Some(std::mem::replace(time, *time + gap))).collect();
        let mut table = Table::new(times.clone());
        table.push("ghi", times.iter().map(|&time| time as f64).collect::<Vec<_>>());
        table
    }

    #[test]
    fn only_uneven_rows_get_another_step_and_only_where_their_own_fills_no_block() {
        let step = |gaps: &[i64], block: u32| {
            let mut settings = Settings::default();
            settings.block = Some(block);
            even_step(&table(gaps), 240, &settings)
        };
        let uneven = [240, 170, 301, 240, 355];
        assert_eq!([10, 12, 14, 3].map(|block| step(&uneven, block)), [Some(300), None, Some(420), None]);
        assert_eq!(step(&[238, 242, 480], 10), None);
    }

    #[test]
    fn a_row_counts_for_the_interval_that_ends_at_or_after_it() {
        let means = averaged(&table(&[100, 200, 1, 420]), 300);
        assert_eq!(
            (&means.times[..4], &means.columns[0][..4]),
            (&[0, 300, 600, 900][..], &[0.0, 200.0, 301.0, 771.0][..])
        );
    }
}
