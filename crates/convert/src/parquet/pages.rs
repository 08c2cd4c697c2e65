//! One column of one row group: a dictionary page, if any, and then pages of values.

use std::borrow::Cow;

use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{ColumnMetaData, CompressionCodec, Encoding, PageHeader, PageType};

use super::bits::{hybrid, take, take_with_length};
use super::codecs::decompress;
use super::schema::Field;
use super::{damaged, encodings};
use crate::limits::{Budget, MAX_PIECE_BYTES, too_many_bytes};
use crate::refusal::Result;
use crate::table::Column;

/// A header is a few numbers, and the page's least and greatest values.
const MAX_HEADER_BYTES: usize = crate::limits::MIB;

/// Adds the chunk's `rows` cells to `column`, which is empty.
pub fn read(
    file: &[u8],
    chunk: &ColumnMetaData,
    field: &Field,
    rows: usize,
    column: &mut Column,
    budget: &mut Budget,
) -> Result<()> {
    // Some writers give 0 for the place of a dictionary that they did not write.
    let start = chunk.dictionary_page_offset.filter(|&start| start > 0).unwrap_or(chunk.data_page_offset);
    let mut rest = file.get(size(start)?..).ok_or_else(damaged)?;
    if size(chunk.num_values)? != rows {
        return Err(damaged());
    }
    let mut reader = Reader { field, codec: chunk.codec, dictionary: Vec::new(), rows, column, budget };
    while reader.column.len() < rows {
        let before = rest.len();
        let header = PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut rest, MAX_HEADER_BYTES));
        let header = header.map_err(|_| damaged())?;
        let page = take(&mut rest, size(header.compressed_page_size)?).ok_or_else(damaged)?;
        // Many chunks could point at the same pages.
        reader.budget.spend_unpacked((before - rest.len()) as u64)?;
        if header.crc.is_some_and(|stated| stated as u32 != crc32(page)) {
            return Err(damaged());
        }
        reader.read_page(&header, page)?;
    }
    Ok(())
}

struct Reader<'a> {
    field: &'a Field,
    codec: CompressionCodec,
    /// As CSV cells.
    dictionary: Vec<String>,
    rows: usize,
    column: &'a mut Column,
    budget: &'a mut Budget,
}

impl Reader<'_> {
    fn read_page(&mut self, header: &PageHeader, mut page: &[u8]) -> Result<()> {
        let unpacked_size = size(header.uncompressed_page_size)?;
        match header.type_ {
            PageType::DICTIONARY_PAGE => {
                let count = size(header.dictionary_page_header.as_ref().ok_or_else(damaged)?.num_values)?;
                let page = decompress(self.codec, page, unpacked_size, self.budget)?;
                self.read_dictionary(&page, count)
            }
            PageType::DATA_PAGE => {
                let own = header.data_page_header.as_ref().ok_or_else(damaged)?;
                let page = decompress(self.codec, page, unpacked_size, self.budget)?;
                let mut values = page.as_ref();
                let levels = match self.field.is_optional {
                    true if own.definition_level_encoding != Encoding::RLE => None,
                    true => take_with_length(&mut values),
                    false => Some([].as_slice()),
                };
                self.read_values(size(own.num_values)?, levels.ok_or_else(damaged)?, own.encoding, values)
            }
            // Here the levels come before the compressed part.
            PageType::DATA_PAGE_V2 => {
                let own = header.data_page_header_v2.as_ref().ok_or_else(damaged)?;
                let repetitions = take(&mut page, size(own.repetition_levels_byte_length)?).ok_or_else(damaged)?;
                let levels = take(&mut page, size(own.definition_levels_byte_length)?).ok_or_else(damaged)?;
                let left = unpacked_size.checked_sub(repetitions.len() + levels.len()).ok_or_else(damaged)?;
                let values = match own.is_compressed {
                    Some(false) => Cow::Borrowed(page),
                    _ => decompress(self.codec, page, left, self.budget)?,
                };
                self.read_values(size(own.num_values)?, levels, own.encoding, &values)
            }
            _ => Ok(()),
        }
    }

    fn read_dictionary(&mut self, page: &[u8], count: usize) -> Result<()> {
        let mut bytes = 0;
        self.dictionary.clear();
        encodings::decode(Encoding::PLAIN, self.field.storage, page, count, &mut |value| {
            let cell = self.field.cell(value);
            bytes += cell.len() + size_of::<String>();
            self.dictionary.push(cell);
            if bytes > MAX_PIECE_BYTES { Err(too_many_bytes(MAX_PIECE_BYTES, "in one Parquet page")) } else { Ok(()) }
        })
    }

    /// `levels` says which of the page's `count` rows have a value, and `values` holds only those.
    fn read_values(&mut self, count: usize, levels: &[u8], encoding: Encoding, values: &[u8]) -> Result<()> {
        let Self { field, dictionary, column, budget, .. } = self;
        let first = column.len();
        if count > self.rows - first {
            return Err(damaged());
        }
        let levels = if field.is_optional { hybrid(levels, 1, count).ok_or_else(damaged)? } else { Vec::new() };
        let mut filled = (0..count).filter(|&row| levels.get(row) != Some(&0));
        let filled_count = filled.clone().count();
        let mut put = |cell: &str| {
            column.pad(first + filled.next().ok_or_else(damaged)?, budget)?;
            column.push(cell, budget)
        };
        match encoding {
            _ if filled_count == 0 => {}
            Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY => {
                let (&width, runs) = values.split_first().ok_or_else(damaged)?;
                for index in hybrid(runs, width.into(), filled_count).ok_or_else(damaged)? {
                    put(dictionary.get(index as usize).ok_or_else(damaged)?)?;
                }
            }
            _ => {
                encodings::decode(encoding, field.storage, values, filled_count, &mut |value| put(&field.cell(value)))?
            }
        }
        column.pad(first + count, budget)
    }
}

fn size(stated: impl TryInto<usize>) -> Result<usize> {
    stated.try_into().map_err(|_| damaged())
}

fn crc32(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}
