//! Parquet files: the columns that hold one value a row make up one table, and those of image files are read
//! row by row.
//!
//! The footer and the pages' headers are decoded by Polars' Thrift definitions. Every size in them is checked here
//! before it is used.

mod bits;
mod codecs;
mod durations;
mod encodings;
pub mod images;
mod pages;
mod schema;

use std::io::{Cursor, Read, Seek, SeekFrom};

use polars_parquet_format::FileMetaData;
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;

use self::schema::Fields;
use crate::limits::{Budget, MAX_PIECE_BYTES, MIB, check_shape};
use crate::refusal::{Refusal, Result, listed};
use crate::site::Site;
use crate::table::{Column, Table};

/// What Thrift may count against a footer: enough for some 50,000 column chunks.
const MAX_FOOTER_BUDGET: usize = 8 * MIB;

/// What a file begins and ends with.
pub const MARK: &[u8] = b"PAR1";
/// The footer's length and the mark.
const ENDING_BYTES: usize = 8;

pub fn tables(bytes: Vec<u8>, budget: &mut Budget) -> Result<Vec<Table>> {
    tables_in(&mut Cursor::new(bytes), budget)
}

/// Reads only the columns of the table, so the file can be of any size.
pub fn tables_in(file: &mut (impl Read + Seek), budget: &mut Budget) -> Result<Vec<Table>> {
    let footer = footer(file)?;
    let Fields { plain: fields, passed_over, .. } = schema::fields(&footer)?;
    let rows = rows(&footer)?;
    if fields.is_empty() {
        return Err(Refusal::new("the Parquet file has no column of plain times or numbers. Save it as a flat table."));
    }
    check_shape(rows, fields.len())?;
    let mut columns: Vec<Column> =
        fields.iter().map(|field| Column::new(&field.name).with_unit(field.unit())).collect();
    let mut table = Table { site: site(&footer), ..Table::with_headers(&columns) };
    for group in footer.row_groups.iter().filter(|group| group.num_rows > 0) {
        for (field, column) in fields.iter().zip(&mut columns) {
            let chunk = group.columns.get(field.chunk).and_then(|chunk| chunk.meta_data.as_ref());
            pages::read(file, chunk.ok_or_else(damaged)?, field, group.num_rows as usize, column, budget)?;
        }
        table.take_rows(&mut columns);
    }
    if !passed_over.is_empty() {
        let names = listed(&passed_over);
        table.warnings.push(format!("Passed over the columns that hold lists, records or raw bytes: {names}."));
    }
    Ok(vec![table])
}

/// The number of rows, if the row groups agree with it.
fn rows(footer: &FileMetaData) -> Result<u64> {
    let rows_in_groups =
        footer.row_groups.iter().try_fold(0u64, |sum, group| sum.checked_add(group.num_rows.try_into().ok()?));
    rows_in_groups.filter(|&rows| u64::try_from(footer.num_rows) == Ok(rows)).ok_or_else(damaged)
}

fn encrypted() -> Refusal {
    Refusal::new("the Parquet file is encrypted. Save it without encryption.")
}

/// A file ends with its footer, the footer's length, and the mark that it starts with. This counts all three.
fn tail_length(ending: &[u8]) -> Result<u64> {
    if ending.ends_with(b"PARE") {
        return Err(encrypted());
    }
    let length = ending.strip_suffix(MARK).and_then(<[u8]>::last_chunk).ok_or_else(damaged)?;
    Some(u32::from_le_bytes(*length).into())
        .filter(|&length| length <= MAX_PIECE_BYTES as u64)
        .map(|length: u64| length + ENDING_BYTES as u64)
        .ok_or_else(damaged)
}

fn footer(file: &mut (impl Read + Seek)) -> Result<FileMetaData> {
    let size = file.seek(SeekFrom::End(0))?;
    let mut last = |length: u64| -> Result<Vec<u8>> {
        file.seek(SeekFrom::Start(size.checked_sub(length).ok_or_else(damaged)?))?;
        let mut bytes = vec![0; length as usize];
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    };
    let length = tail_length(&last(ENDING_BYTES as u64)?)?;
    decode_footer(&last(length)?)
}

/// `tail` begins with the footer.
fn decode_footer(tail: &[u8]) -> Result<FileMetaData> {
    // Thrift counts 8 for each item of a list, and an item takes at least a byte.
    let allowed = tail.len().saturating_mul(10).min(MAX_FOOTER_BUDGET);
    let footer = FileMetaData::read_from_in_protocol(&mut TCompactInputProtocol::new(tail, allowed));
    match footer {
        Ok(footer) if footer.encryption_algorithm.is_some() => Err(encrypted()),
        Ok(footer) => Ok(footer),
        Err(_) if allowed == MAX_FOOTER_BUDGET => Err(Refusal::new(
            "the Parquet file is damaged, or has too many row groups. Save it again, with larger row groups.",
        )),
        Err(_) => Err(damaged()),
    }
}

/// From the file's own keys, and from the `attrs` of a pandas frame.
fn site(footer: &FileMetaData) -> Site {
    let mut site = Site::default();
    for pair in footer.key_value_metadata.iter().flatten() {
        let value = pair.value.as_deref().unwrap_or_default();
        match pair.key.as_str() {
            "PANDAS_ATTRS" => site = site.or(&crate::json::site_in(value)),
            key => site.note(key, value, ""),
        }
    }
    site
}

fn damaged() -> Refusal {
    Refusal::damaged("Parquet file")
}
