//! Files as people save them, files that must be refused, and the published layouts.
#![allow(clippy::unwrap_used)]

mod archives;
mod chunks;
mod layouts;
mod limits;
mod misreads;
mod power;
mod published;
mod publishers;
mod refusals;
mod resaved;
mod stations;

use std::io::Cursor;

use folsom_core::settings::Settings;
use folsom_core::time::{MINUTE, Time, format_time, parse_date};
use folsom_core::{DataFile, ReadOptions};
use folsom_read::ReadError;

const HEADER: &str = "timeStamp,ghi,dni,dhi";
const ROWS: i64 = 40;

/// 2016-02-21 19:41, a day that cannot be taken for a month.
fn start() -> Time {
    parse_date("2016-02-21").unwrap() + (19 * 60 + 41) * MINUTE
}

/// Minutes with decimals, a value over a thousand, negative ones and a gap, each time written by `stamp`.
fn rows(stamp: impl Fn(Time) -> String) -> Vec<String> {
    let row = |index: i64| {
        let dni = if index == 7 { "NaN".into() } else { format!("{}.25", 985 + index) };
        format!("{},{}.5,{dni},{}", stamp(start() + index * MINUTE), 400 + 3 * index, 30 - index)
    };
    (0..ROWS).map(row).collect()
}

fn table(header: &str, rows: Vec<String>) -> String {
    format!("{header}\n{}\n", rows.join("\n"))
}

fn clean() -> String {
    table(HEADER, rows(format_time))
}

/// `settings` are `key=value`, separated by semicolons.
fn options(settings: &str) -> ReadOptions {
    let mut chosen = Settings::default();
    for (key, text) in settings.split(';').filter_map(|pair| pair.split_once('=')) {
        chosen.set(key, text).unwrap();
    }
    chosen.read
}

fn read_all(name: &str, bytes: impl AsRef<[u8]>, settings: &str) -> Vec<Result<DataFile, ReadError>> {
    folsom_read::read(name, Cursor::new(bytes), &options(settings), &mut |_| true)
}

fn read(bytes: impl AsRef<[u8]>, settings: &str) -> Result<DataFile, ReadError> {
    read_all("station.csv", bytes, settings).remove(0)
}

/// The kind, times and values as text, in which NaN equals itself.
fn content(file: &DataFile) -> String {
    format!("{:?} {:?}", file.kind, file.table)
}

/// The first value of each of these columns.
fn first<const N: usize>(file: &DataFile, names: [&str; N]) -> [f64; N] {
    names.map(|name| file.table.column(name).unwrap_or_else(|| panic!("no {name} in {:?}", file.table.names))[0])
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(bytes.as_ref(), flate2::Compression::fast());
    std::io::copy(&mut encoder, &mut packed).unwrap();
    packed
}
