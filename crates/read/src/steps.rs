//! The length of each row's interval, in a file whose logger may have been set to another step on the way.

use std::ops::Range;

use folsom_core::time::{HOUR, MINUTE, Time, ceil_to, format_time};
use folsom_core::{IntervalLabel, Table};

/// This many equal gaps in sequence are a step, and not rows that happen to be missing.
const STEADY_GAPS: usize = 12;
/// A longer gap is a night or an outage, after which the same step may go on.
const LONGEST_STEP: i64 = 3 * HOUR;
/// The record takes a coarser step only if at least one part in this many of its time has it.
const NOTABLE_PART: i64 = 10;
/// Some loggers slow down each night. A step that comes and goes counts only where it lasts longer than a night.
const LONGEST_NIGHT: i64 = 20 * HOUR;

/// Rows in sequence that share a step.
pub struct Stretch {
    pub rows: Range<usize>,
    /// Seconds.
    pub step: i64,
}

/// Splits all the rows of a table by their step. Empty with under two times.
pub fn stretches(table: &Table, label: IntervalLabel) -> Vec<Stretch> {
    let times = table.times.as_slice();
    let gap_before = |row: usize| times[row] - times[row - 1];
    let mut stretches = Vec::<Stretch>::new();
    for (mut first, step) in steady_runs(times) {
        let Some(before) = stretches.last_mut() else {
            stretches.push(Stretch { rows: 0..times.len(), step });
            continue;
        };
        if before.step == step {
            continue;
        }
        // The new step may have begun with some rows missing.
        while first > before.rows.start + 1 && gap_before(first) < before.step && step < before.step {
            first -= 1;
        }
        // A row between the two steps closes an old interval, or opens a new one.
        first += usize::from(label != IntervalLabel::Start && gap_before(first) == before.step);
        before.rows.end = first;
        stretches.push(Stretch { rows: first..times.len(), step });
    }
    if stretches.len() < 2 {
        return table.step().map(|step| Stretch { rows: 0..times.len(), step }).into_iter().collect();
    }
    stretches
}

/// The first row and the step of each run of at least [`STEADY_GAPS`] equal gaps.
fn steady_runs(times: &[Time]) -> Vec<(usize, i64)> {
    /// Within a run, so many rows are passed at once if they end where they should.
    const LEAP: usize = 128;
    let mut runs = Vec::new();
    let (mut first, mut step, mut gaps) = (0, 0, 0);
    let mut row = 0;
    while let Some([time, next]) = times.get(row..).and_then(<[Time]>::first_chunk) {
        let gap = next - time;
        if gaps >= STEADY_GAPS && times.get(row + LEAP) == Some(&(time + LEAP as i64 * step)) {
            row += LEAP;
            continue;
        } else if gap == step {
            gaps += 1;
            if gaps == STEADY_GAPS && step > 0 {
                runs.push((first, step));
            }
        } else if gap <= LONGEST_STEP {
            // A logger's clock jitters by a second or two, which is no new step.
            let is_whole = gap < MINUTE - 6 || gap % MINUTE == 0;
            (first, step, gaps) = (row, if is_whole { gap } else { 0 }, 1);
        }
        row += 1;
    }
    runs
}

/// Brings end-labelled rows of several steps to one, by averaging the finer ones. Rows at a coarser step are left out,
/// since to spread one over its interval would tell a forecast the future.
pub fn unify(table: &Table, stretches: &[Stretch], warnings: &mut Vec<String>) -> Option<Table> {
    let [before, after, ..] = stretches else { return None };
    let step = common_step(stretches);
    let on_step = stretches.iter().filter(|stretch| stretch.step == step).max_by_key(|stretch| stretch.rows.len());
    let phase = on_step.map_or(0, |stretch| table.times[stretch.rows.end - 1].rem_euclid(step));

    let mut groups = Vec::<(Time, Range<usize>)>::new();
    let mut left_out = 0;
    for stretch in stretches {
        if stretch.step > step {
            left_out += stretch.rows.len();
            continue;
        }
        for row in stretch.rows.clone() {
            let end = ceil_to(table.times[row] - phase - stretch.step / 10, step) + phase;
            match groups.last_mut() {
                Some((own, rows)) if *own >= end => rows.end = row + 1,
                _ => groups.push((end, row..row + 1)),
            }
        }
    }
    let mut unified = Table::new(groups.iter().map(|(end, _)| *end).collect::<Vec<_>>());
    for (name, values) in table.iter() {
        unified.push(name, groups.iter().map(|(_, rows)| combine(name, &values[rows.clone()])).collect::<Vec<_>>());
    }
    let is_averaged = stretches.iter().any(|stretch| stretch.step < step);
    let outcomes = [
        is_averaged.then(|| format!("finer rows were averaged to {}", length(step))),
        (left_out > 0).then(|| format!("the {left_out} rows at a step over {} were left out", length(step))),
    ];
    warnings.push(format!(
        "The step changes from {} to {} at {} UTC, so {}.",
        length(before.step),
        length(after.step),
        format_time(table.times[after.rows.start]),
        outcomes.into_iter().flatten().collect::<Vec<_>>().join(", and "),
    ));
    Some(unified)
}

/// The shortest step, up to an hour, that is a multiple of each step that holds for a notable part of the time.
fn common_step(stretches: &[Stretch]) -> i64 {
    let duration = |stretch: &Stretch| stretch.step * stretch.rows.len() as i64;
    let total: i64 = stretches.iter().map(duration).sum();
    let mut lasting = std::collections::BTreeMap::<i64, i64>::new();
    let is_lasting = |stretch: &Stretch| duration(stretch) > LONGEST_NIGHT || stretches.len() == 2;
    for stretch in stretches.iter().filter(|stretch| is_lasting(stretch) && stretch.step <= HOUR) {
        *lasting.entry(stretch.step).or_default() += duration(stretch);
    }
    lasting.retain(|_, time| *time * NOTABLE_PART >= total);
    let Some(&coarsest) = lasting.keys().next_back() else {
        return stretches.iter().max_by_key(|stretch| stretch.rows.len()).map_or(HOUR, |stretch| stretch.step);
    };
    let mut multiples = (coarsest..=HOUR).step_by(coarsest as usize);
    multiples.find(|multiple| lasting.keys().all(|step| multiple % step == 0)).unwrap_or(coarsest)
}

/// One value for several rows of the column `name`.
fn combine(name: &str, values: &[f64]) -> f64 {
    let present = || values.iter().copied().filter(|value| !value.is_nan());
    let sum = present().reduce(|sum, value| sum + value);
    let combined = match name {
        "precipitation" => sum,
        "max_windsp" => present().reduce(f64::max),
        "winddir" => present().next_back(),
        _ => sum.map(|sum| sum / present().count() as f64),
    };
    combined.unwrap_or(f64::NAN)
}

/// `15 min` or `30 s`.
pub fn length(seconds: i64) -> String {
    if seconds % MINUTE == 0 { format!("{} min", seconds / MINUTE) } else { format!("{seconds} s") }
}
