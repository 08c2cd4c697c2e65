//! Parquet files: the columns that hold one value a row make up one table.
//!
//! The footer and the pages' headers are decoded by Polars' Thrift definitions. Every size in them is checked here
//! before it is used.

mod bits;
mod codecs;
mod durations;
mod encodings;
mod pages;
mod schema;

use polars_parquet_format::FileMetaData;
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;

use crate::limits::{Budget, MIB, check_shape};
use crate::refusal::{Refusal, Result, listed};
use crate::site::Site;
use crate::table::{Column, Table};

/// What Thrift may count against a footer: enough for some 50,000 column chunks.
const MAX_FOOTER_BUDGET: usize = 8 * MIB;

pub fn tables(bytes: Vec<u8>, budget: &mut Budget) -> Result<Vec<Table>> {
    let footer = footer(&bytes)?;
    let (fields, passed_over) = schema::fields(&footer)?;
    let rows = u64::try_from(footer.num_rows).map_err(|_| damaged())?;
    let rows_in_groups =
        footer.row_groups.iter().try_fold(0u64, |sum, group| sum.checked_add(group.num_rows.try_into().ok()?));
    if rows_in_groups != Some(rows) {
        return Err(damaged());
    } else if fields.is_empty() {
        return Err(Refusal::new("the Parquet file has no column of plain times or numbers. Save it as a flat table."));
    }
    check_shape(rows, fields.len())?;
    let mut columns: Vec<Column> =
        fields.iter().map(|field| Column::new(&field.name).with_unit(field.unit())).collect();
    let mut table = Table { site: site(&footer), ..Table::with_headers(&columns) };
    for group in footer.row_groups.iter().filter(|group| group.num_rows > 0) {
        for (field, column) in fields.iter().zip(&mut columns) {
            let chunk = group.columns.get(field.chunk).and_then(|chunk| chunk.meta_data.as_ref());
            pages::read(&bytes, chunk.ok_or_else(damaged)?, field, group.num_rows as usize, column, budget)?;
        }
        table.take_rows(&mut columns);
    }
    if !passed_over.is_empty() {
        let names = listed(&passed_over);
        table.warnings.push(format!("Passed over the columns that hold lists, records or raw bytes: {names}."));
    }
    Ok(vec![table])
}

/// A file ends with its footer, the footer's length, and the mark that it starts with.
fn footer(bytes: &[u8]) -> Result<FileMetaData> {
    let encrypted = || Refusal::new("the Parquet file is encrypted. Save it without encryption.");
    if bytes.ends_with(b"PARE") {
        return Err(encrypted());
    }
    let (rest, length) = bytes.strip_suffix(b"PAR1").and_then(<[u8]>::split_last_chunk).ok_or_else(damaged)?;
    let start = rest.len().checked_sub(u32::from_le_bytes(*length) as usize).ok_or_else(damaged)?;
    // Thrift counts 8 for each item of a list, and an item takes at least a byte.
    let allowed = (rest.len() - start).saturating_mul(10).min(MAX_FOOTER_BUDGET);
    let footer = FileMetaData::read_from_in_protocol(&mut TCompactInputProtocol::new(&rest[start..], allowed));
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
