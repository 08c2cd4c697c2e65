//! Files that give different GHI for the same times, of which one must be a forecast.
//!
//! A forecast headed `time,ghi` looks like measurements. Merged with them, it would take their place.

use std::collections::BTreeMap;
use std::sync::Arc;

use folsom_core::time::Time;
use folsom_core::{Kind, LoadedFile, Role};

use crate::ReadError;
use crate::aliases::MEASURED_WORDS;
use crate::header::{listed, words};

/// Copies of one record differ by less than this share of their mean, after rounding or a new calibration.
const SAME_RECORD: f64 = 0.03;
/// One series is clearly longer than another by this factor.
const CLEARLY_LONGER: f64 = 1.5;
/// Forecasts are smoother than what they forecast. Two instruments at one site differ by far less than this factor.
const CLEARLY_ROUGHER: f64 = 1.25;

/// Files that are parts of one series: they share their headers, and their names differ only in digits.
struct Series<'a> {
    places: Vec<usize>,
    first: &'a LoadedFile,
    rows: usize,
    files: Vec<&'a LoadedFile>,
}

/// Takes for forecasts the `files` that contradict the measurements. Where nothing tells which is which, the one
/// that comes later gets a refusal, which comes with its place in `files`.
pub fn settle_rivals(files: &mut [LoadedFile]) -> Vec<(usize, ReadError)> {
    let all = series_of(files);
    let mut verdicts: Vec<(Vec<usize>, String, Option<&'static str>)> = Vec::new();
    let mut lost = vec![false; all.len()];
    for later in 0..all.len() {
        for earlier in 0..later {
            if lost[earlier] || lost[later] {
                continue;
            }
            let Some((loser, reason)) = loser_of(&all[earlier], &all[later]) else { continue };
            let (loser, winner) = if loser == 0 { (earlier, later) } else { (later, earlier) };
            lost[loser] = true;
            verdicts.push((all[loser].places.clone(), all[winner].first.data.name.clone(), reason));
        }
    }
    let mut refusals = Vec::new();
    for (places, measured, reason) in verdicts {
        for place in places {
            let file = Arc::make_mut(&mut files[place].data);
            let Some(reason) = reason else {
                let message = format!(
                    "it gives other GHI than {measured} for the same times. If one of the two is a forecast, give it \
                     that role. If they are two stations, load one at a time."
                );
                let refusal = ReadError::new(message).resolved_by("role").in_file(&file.name);
                refusals.push((place, ReadError { headers: file.headers.clone(), ..refusal }));
                continue;
            };
            file.kind = Kind::Forecasts;
            file.warnings.push(format!(
                "Taken for a forecast, since it gives other GHI than {measured} for the same times, and {reason}. If \
                 it holds measurements, give it that role."
            ));
        }
    }
    refusals
}

fn series_of(files: &[LoadedFile]) -> Vec<Series<'_>> {
    let mut by_pattern = BTreeMap::<_, Series>::new();
    for (place, file) in
        files.iter().enumerate().filter(|(_, file)| file.data.kind == Kind::Irradiance && !file.is_unused())
    {
        let pattern = (file.data.name.replace(|c: char| c.is_ascii_digit(), ""), &file.data.headers);
        let new = || Series { places: Vec::new(), first: file, rows: 0, files: Vec::new() };
        let series = by_pattern.entry(pattern).or_insert_with(new);
        series.places.push(place);
        series.rows += file.data.table.len();
        series.files.push(file);
    }
    let mut all: Vec<Series> = by_pattern.into_values().collect();
    all.sort_by_key(|series| series.places[0]);
    all
}

/// Which of two series, 0 or 1, is not the measurements, and why if anything tells. `None` if both can be.
fn loser_of(a: &Series, b: &Series) -> Option<(usize, Option<&'static str>)> {
    let may_be_forecast = [a, b].map(Series::may_be_forecast);
    if may_be_forecast == [false; 2] {
        return None;
    }
    let shared = shared_values(a, b);
    let sum = |part: &dyn Fn(&[f64; 2]) -> f64| shared.iter().map(part).sum::<f64>();
    let is_overlap = 2 * shared.len() >= a.rows.min(b.rows) / 2;
    if !is_overlap || sum(&|[a, b]| (a - b).abs()) <= SAME_RECORD * sum(&|[a, b]| a.abs().max(b.abs())) {
        return None;
    }
    let roughness = |side: usize| {
        let bend = |three: &[[f64; 2]]| (three[0][side] - 2.0 * three[1][side] + three[2][side]).abs();
        shared.windows(3).map(bend).sum::<f64>()
    };
    let lesser = |[a, b]: [f64; 2], factor: f64| (a > factor * b).then_some(1).or((b > factor * a).then_some(0));
    let only = |[a, b]: [bool; 2]| (a != b).then_some(usize::from(b));
    let signs = [
        (only(may_be_forecast), "that file is plainly a station's"),
        (only([a, b].map(|series| !series.is_named_measured())), "that file is named as measurements"),
        (lesser([a, b].map(|series| series.rows as f64), CLEARLY_LONGER), "has fewer rows"),
        (lesser([roughness(0), roughness(1)], CLEARLY_ROUGHER), "is smoother"),
    ];
    let verdict = signs.into_iter().find_map(|(loser, reason)| Some((loser?, Some(reason))));
    verdict.or(Some((1, None)))
}

/// The GHI of both series at the times that they share, where there is daylight.
fn shared_values(a: &Series, b: &Series) -> Vec<[f64; 2]> {
    let mut shared = Vec::new();
    for (own, other) in
        a.files.iter().flat_map(|own| b.files.iter().map(move |other| (&own.data.table, &other.data.table)))
    {
        let (Some(own_ghi), Some(other_ghi), Some((from, to))) = (own.column("ghi"), other.column("ghi"), other.span())
        else {
            continue;
        };
        let value_at = |time: Time| other.times.binary_search(&time).ok().map(|row| other_ghi[row]);
        let pairs = own.rows_between(from, to + 1).filter_map(|row| Some([own_ghi[row], value_at(own.times[row])?]));
        shared.extend(pairs.filter(|[a, b]| a + b > 0.0));
    }
    shared
}

impl Series<'_> {
    /// A file with a site or with a station's other instruments is no forecast, nor is one that is said not to be.
    fn may_be_forecast(&self) -> bool {
        let file = &self.first.data;
        let role = self.first.read_as.as_ref().and_then(|read_as| read_as.role);
        let is_bare = file.table.names.iter().all(|name| name == "ghi" || name == "dni");
        is_bare && file.position.is_none() && role != Some(Role::Measurements)
    }

    fn is_named_measured(&self) -> bool {
        let says_so = |word: &String| listed(MEASURED_WORDS, word) || listed("station irradiance", word);
        words(&self.first.data.name).iter().any(says_so)
    }
}
