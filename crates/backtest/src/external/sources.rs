//! The files that hold forecasts. The monthly or daily files of one forecast are joined, and a copy is set aside.

use std::collections::HashSet;
use std::sync::Arc;

use folsom_core::settings::Settings;
use folsom_core::{DataFile, Dataset, Kind, ListedStation, Table};

use super::columns::{KEYS, is_candidate};
use super::header::{Header, file_stem, is_listed};

const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july \
                      august september october november december";
/// Parts may share a row at their ends. Files that share more than one in so many are different forecasts.
const ROWS_FOR_A_SHARED_ONE: usize = 10;

/// One file, or the parts of one.
pub struct Source {
    /// The rows of all the parts, under the name of the first.
    pub data: Arc<DataFile>,
    pub files: Vec<String>,
    /// What the parts' names have in common, without folders and endings.
    pub stem: String,
    /// The folders that all the parts lie in, the outermost first.
    pub folders: Vec<String>,
}

/// What says which time and horizon a row is for.
type RowKey = (i64, [u64; KEYS.len()]);

struct Parts<'a> {
    files: Vec<&'a Arc<DataFile>>,
    rows: HashSet<RowKey>,
}

/// The sources, and the name of each file that only repeats another, with that other's. The spare columns of a
/// station's files are worth joining only where the settings name columns.
pub fn of(dataset: &Dataset, settings: &Settings) -> (Vec<Source>, Vec<(String, String)>) {
    let takes_any_column = !settings.forecast_columns.is_empty();
    let mut files: Vec<&Arc<DataFile>> =
        dataset.files.iter().filter(|file| candidates(file).next().is_some()).collect();
    let is_joinable = |file: &DataFile| {
        let says_forecast = |name: &str| Header::new(name).says_forecast();
        takes_any_column
            || file.kind != Kind::Irradiance
            || says_forecast(&file.name)
            || candidates(file).any(says_forecast)
    };
    let copies = take_copies(&mut files, &is_joinable);
    let mut groups: Vec<Parts> = Vec::new();
    for file in files {
        let rows = if is_joinable(file) { row_keys(&file.table) } else { HashSet::new() };
        let is_home = |parts: &&mut Parts| {
            let shared = || rows.iter().filter(|row| parts.rows.contains(row)).count();
            are_named_alike(parts.files[0], file)
                && shared() * ROWS_FOR_A_SHARED_ONE <= rows.len().min(parts.rows.len())
        };
        match groups.iter_mut().filter(|parts| !rows.is_empty() && !parts.rows.is_empty()).find(is_home) {
            Some(parts) => {
                parts.files.push(file);
                parts.rows.extend(rows);
            }
            None => groups.push(Parts { files: vec![file], rows }),
        }
    }
    (groups.iter().map(|parts| source(&parts.files, settings.station.as_ref())).collect(), copies)
}

fn candidates(file: &DataFile) -> impl Iterator<Item = &str> {
    file.table.names.iter().map(String::as_str).filter(|name| is_candidate(file, name))
}

/// Of files with the same forecasts, keeps the one in the most folders, since those name it.
fn take_copies(files: &mut Vec<&Arc<DataFile>>, matters: &dyn Fn(&DataFile) -> bool) -> Vec<(String, String)> {
    let is_same = |a: &Table, b: &Table| {
        let same_values = |(a, b): (&folsom_core::Column, &folsom_core::Column)| {
            a.iter().map(|value| value.to_bits()).eq(b.iter().map(|value| value.to_bits()))
        };
        a.times == b.times && a.names == b.names && a.columns.iter().zip(&b.columns).all(same_values)
    };
    let depth = |file: &DataFile| file.name.matches('/').count();
    let mut copies = Vec::new();
    let all = files.clone();
    files.retain(|file| {
        let is_original = |other: &&&Arc<DataFile>| depth(other) > depth(file) && is_same(&other.table, &file.table);
        let original = matters(file).then(|| all.iter().find(is_original)).flatten();
        copies.extend(original.map(|original| (file.name.clone(), original.name.clone())));
        original.is_none()
    });
    copies
}

fn row_keys(table: &Table) -> HashSet<RowKey> {
    let keys = KEYS.map(|key| table.column(key));
    let key = |row: usize| (table.times[row], keys.map(|column| column.map_or(0, |values| values[row].to_bits())));
    (0..table.len()).map(key).collect()
}

/// Whether two files have the same columns, and names that differ only in numbers and months.
fn are_named_alike(a: &DataFile, b: &DataFile) -> bool {
    let pattern = |file: &DataFile| {
        let folders = file.name.rsplit_once('/').map_or("", |(folders, _)| folders);
        let name = format!("{folders}/{}", file_stem(&file.name)).to_lowercase();
        let words = name.split(|letter: char| !letter.is_alphabetic());
        words.filter(|word| !word.is_empty() && !is_listed(MONTHS, word)).map(String::from).collect::<Vec<_>>()
    };
    let has_columns_of = |a: &DataFile, b: &DataFile| b.table.names.iter().all(|name| a.table.column(name).is_some());
    a.kind == b.kind && has_columns_of(a, b) && has_columns_of(b, a) && pattern(a) == pattern(b)
}

/// The `station`'s name is left out, so that a forecast has the same name at every station.
fn source(parts: &[&Arc<DataFile>], station: Option<&ListedStation>) -> Source {
    let files: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    let folders_of = |name: &String| name.split('/').rev().skip(1).map(String::from).collect::<Vec<_>>();
    let mut folders = folders_of(&files[0]);
    folders.reverse();
    folders.retain(|folder| files.iter().all(|name| folders_of(name).contains(folder)));
    let general = |name: &str| station.map_or(name.into(), |station| station.taken_from(name));
    let folders: Vec<String> =
        folders.iter().map(|folder| general(folder)).filter(|folder| !folder.is_empty()).collect();
    let stems: Vec<String> = files.iter().map(|name| general(&file_stem(name))).collect();
    let stem = if stems.iter().all(|stem| *stem == stems[0]) { stems[0].clone() } else { without_dates(&stems[0]) };
    let stem = Some(stem).filter(|stem| !stem.is_empty()).or(folders.last().cloned()).unwrap_or("forecast".into());
    Source { data: if parts.len() == 1 { parts[0].clone() } else { joined(parts).into() }, files, stem, folders }
}

/// `vendor` for `vendor_2024-01` and for `jan vendor`.
fn without_dates(stem: &str) -> String {
    let is_date = |word: &str| {
        let letters = word.replace(|letter: char| !letter.is_alphabetic(), "").to_lowercase();
        ["", "t", "z", "tz"].contains(&letters.as_str()) || is_listed(MONTHS, &letters)
    };
    let words: Vec<&str> = stem.split(['_', '-', ' ', '.']).filter(|word| !is_date(word)).collect();
    words.join("_").trim_end_matches(|letter: char| letter.is_ascii_digit()).into()
}

fn joined(parts: &[&Arc<DataFile>]) -> DataFile {
    let tables = || parts.iter().map(|part| &part.table);
    let mut rows: Vec<(usize, usize)> =
        tables().enumerate().flat_map(|(part, table)| (0..table.len()).map(move |row| (part, row))).collect();
    rows.sort_by_key(|&(part, row)| parts[part].table.times[row]);
    let mut table = Table::new(rows.iter().map(|&(part, row)| parts[part].table.times[row]).collect::<Vec<_>>());
    for name in &parts[0].table.names {
        let columns: Vec<_> = tables().map(|table| table.column(name)).collect();
        let value = |&(part, row): &(usize, usize)| columns[part].map_or(f64::NAN, |values| values[row]);
        table.push(name, rows.iter().map(value).collect::<Vec<_>>());
    }
    DataFile { table, ..DataFile::clone(parts[0]) }
}
