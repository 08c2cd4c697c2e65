//! Intervals and long layouts in forecast files.

use std::collections::BTreeMap;

use folsom_core::Table;
use folsom_core::time::{HOUR, Time};

use crate::header::{Header, listed};
use crate::limits::{self, MAX_CELLS, MAX_COLUMNS};
use crate::order::{self, Draft};
use crate::steps::Stretch;
use crate::{ReadError, aliases, cells};

/// Weather models sum over at most this long. Values further apart are single hours picked out.
pub const LONGEST_INTERVAL: i64 = 6 * HOUR;

/// The rows of a forecast table by the length of their intervals, which is the spacing of the valid times within each
/// issue. That can widen with the horizon, as a weather model's does. `None` if no issue has two rows.
pub fn stretches(table: &Table) -> Option<Vec<Stretch>> {
    let (issued, horizon) = (table.column("issued"), table.column("horizon"));
    let is_by_valid_time = table.column("valid").is_some();
    let issue_and_valid = |row: usize| {
        let time = table.times[row];
        let ahead = horizon.map(|minutes| (minutes[row] * 60.0) as Time);
        match issued {
            Some(issued) if is_by_valid_time => Some((issued[row] as Time, time)),
            Some(_) => Some((time, time.saturating_add(ahead?))),
            None => Some((time.saturating_sub(ahead?), time)),
        }
    };
    let mut rows: Vec<_> = (0..table.len()).map(|row| Some((issue_and_valid(row)?, row))).collect::<Option<_>>()?;
    rows.sort_unstable();
    let mut steps = vec![None; table.len()];
    for issue in rows.chunk_by(|a, b| a.0.0 == b.0.0) {
        let gap = |place: usize| Some(issue.get(place)?.0.1.saturating_sub(issue.get(place.checked_sub(1)?)?.0.1));
        for (place, &(_, row)) in issue.iter().enumerate() {
            let (own, before, after) = (gap(place), gap(place.saturating_sub(1)), gap(place + 1));
            // A gap unlike both its neighbours is a night or a missing row.
            let step = if own.is_some() && (own == before || own == after) {
                own
            } else {
                [own, before, after].into_iter().flatten().min()
            };
            steps[row] = step.filter(|step| (1..=LONGEST_INTERVAL).contains(step));
        }
    }
    let shortest = steps.iter().flatten().copied().min()?;
    let stretch = |(row, step): (usize, Option<i64>)| Stretch { rows: row..row + 1, step: step.unwrap_or(shortest) };
    Some(steps.into_iter().enumerate().map(stretch).collect())
}

/// A column of words that says which forecast each row belongs to.
pub struct Label {
    /// Its header's key.
    pub name: String,
    /// For each row, the number that `words` gives its cell.
    pub rows: Vec<f64>,
    pub words: BTreeMap<Vec<u8>, usize>,
}

/// Spreads a long table to one column for each combination of labels, and sorts it. Also gives, for each of the
/// new columns, the place of the old one that it came from.
pub fn spread(
    long: Draft,
    mut labels: Vec<Label>,
    warnings: &mut Vec<String>,
) -> Result<(Draft, Vec<usize>), ReadError> {
    // Two ranges can share a horizon, so a range is named only where there are several, and last.
    labels.retain(|label| label.name != "range" || label.words.len() > 1);
    if let Some(range) = labels.iter().position(|label| label.name == "range") {
        labels[range..].rotate_left(1);
    }
    let (mut times, mut first_rows, mut places) = (Vec::new(), Vec::<usize>::new(), vec![0u32; long.times.len()]);
    for row in long.sorted_rows().into_iter().map(|row| row as usize) {
        if first_rows.last().is_none_or(|&first| long.compare(first, row).is_ne()) {
            times.push(long.times[row]);
            first_rows.push(row);
        }
        places[row] = times.len() as u32 - 1;
    }
    let keys = long.columns[..long.keys].iter().map(|key| first_rows.iter().map(|&row| key[row]).collect());
    let mut wide = Draft { times, names: long.names[..long.keys].to_vec(), columns: keys.collect(), keys: long.keys };

    let mut targets = BTreeMap::<Vec<u16>, Vec<usize>>::new();
    let (mut combination, mut conflicts, mut first_conflict) = (Vec::new(), 0, None);
    for (row, &place) in places.iter().enumerate() {
        combination.clear();
        combination.extend(labels.iter().map(|label| label.rows[row] as u16));
        if !targets.contains_key(&combination) {
            let names = long.names[long.keys..].iter().map(|value| column_name(&labels, &combination, value));
            targets
                .insert(combination.clone(), names.map(|name| column_for(&mut wide, name)).collect::<Result<_, _>>()?);
        }
        let mut differs = false;
        for (values, &target) in long.columns[long.keys..].iter().zip(targets.get(&combination).into_iter().flatten()) {
            differs |= order::merge(values[row], &mut wide.columns[target][place as usize]);
        }
        if differs {
            conflicts += 1;
            first_conflict.get_or_insert(long.times[row]);
        }
    }
    order::report_repeats(places.len(), conflicts, conflicts, first_conflict, warnings)?;
    let mut sources: Vec<usize> = (0..wide.names.len()).collect();
    for (place, &target) in targets.values().flat_map(|targets| targets.iter().enumerate()) {
        sources[target] = long.keys + place;
    }
    Ok((wide, sources))
}

/// `ghi ridge endo` for the forecast itself, and `ghi observed` for the observation that every model repeats.
fn column_name(labels: &[Label], combination: &[u16], value: &str) -> String {
    let header = Header::new(value);
    let is_shared = header.has(aliases::MEASURED_WORDS);
    let word = |(label, &number): (&Label, &u16)| {
        let (cell, _) = label.words.iter().find(|(_, own)| **own == usize::from(number))?;
        let applies = !is_shared || listed("range variable var parameter quantity target", &label.name);
        // A bare number would not say what it counts.
        let kind = match label.name.as_str() {
            _ if !cell.first().is_some_and(u8::is_ascii_digit) => "",
            "quantile" | "percentile" => "q",
            "member" | "ensemblemember" | "realization" => "member ",
            _ => "",
        };
        (applies && !cell.is_empty() && cell != b"none").then(|| format!("{kind}{}", cells::words(cell)))
    };
    let mut words: Vec<String> = labels.iter().zip(combination).filter_map(word).collect();
    if words.is_empty() || !header.is("forecast value prediction predicted pred fcst yhat") {
        words.push(value.into());
    }
    words.join(" ")
}

fn column_for(wide: &mut Draft, name: String) -> Result<usize, ReadError> {
    if let Some(at) = wide.names[wide.keys..].iter().position(|own| *own == name) {
        return Ok(wide.keys + at);
    } else if wide.names.len() >= MAX_COLUMNS {
        return Err(limits::exceeded(MAX_COLUMNS, "columns"));
    } else if wide.names.len() >= MAX_CELLS / wide.times.len().max(1) {
        return Err(limits::exceeded(MAX_CELLS, "cells"));
    }
    wide.names.push(name);
    wide.columns.push(vec![f64::NAN; wide.times.len()]);
    Ok(wide.names.len() - 1)
}
