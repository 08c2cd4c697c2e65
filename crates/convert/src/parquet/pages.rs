//! One column of one row group: a dictionary page, if any, and then pages of values.

use std::borrow::Cow;
use std::io::{Read, Seek, SeekFrom};

use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{ColumnMetaData, CompressionCodec, Encoding, PageHeader, PageType};

use super::bits::{hybrid, take, take_with_length};
use super::codecs::decompress;
use super::schema::Field;
use super::{damaged, encodings};
use crate::limits::{Budget, MAX_CELL_BYTES, MAX_FILE_BYTES, MAX_PIECE_BYTES, too_many_bytes};
use crate::refusal::Result;
use crate::table::Column;
use crate::unpack::read_at_most;

/// A header is a few numbers, and the page's least and greatest values.
const MAX_HEADER_BYTES: usize = crate::limits::MIB;

/// Adds the chunk's `rows` cells to `column`, which is empty.
pub fn read(
    file: &mut (impl Read + Seek),
    chunk: &ColumnMetaData,
    field: &Field,
    rows: usize,
    column: &mut Column,
    budget: &mut Budget,
) -> Result<()> {
    let mut next = first_page(chunk, rows)?;
    let mut decoder = Decoder::new(field, chunk, MAX_CELL_BYTES, Field::cell);
    while column.len() < rows {
        let page = Page::at(file, next)?;
        // Many chunks could point at the same pages.
        budget.spend_unpacked(page.end - next)?;
        next = page.end;
        let left = rows - column.len();
        decoder
            .read(file, &page, left, budget, &mut |cell, budget| column.push(cell.map_or("", |cell| cell), budget))?;
    }
    Ok(())
}

/// The byte at which a chunk of so many rows begins.
pub fn first_page(chunk: &ColumnMetaData, rows: usize) -> Result<u64> {
    // Some writers give 0 for the place of a dictionary that they did not write.
    let start = chunk.dictionary_page_offset.filter(|&start| start > 0).unwrap_or(chunk.data_page_offset);
    u64::try_from(start).ok().filter(|_| chunk.num_values == rows as i64).ok_or_else(damaged)
}

/// A page's header, and the bytes of the file between which its content lies.
pub struct Page {
    header: PageHeader,
    start: u64,
    pub end: u64,
}

impl Page {
    pub fn at(file: &mut (impl Read + Seek), place: u64) -> Result<Self> {
        file.seek(SeekFrom::Start(place)).map_err(|_| damaged())?;
        let header = PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut *file, MAX_HEADER_BYTES));
        let header = header.map_err(|_| damaged())?;
        let start = file.stream_position()?;
        Ok(Self { start, end: start + size(header.compressed_page_size)? as u64, header })
    }

    pub fn is_dictionary(&self) -> bool {
        self.header.type_ == PageType::DICTIONARY_PAGE
    }

    pub fn rows(&self) -> Result<usize> {
        size(match self.header.type_ {
            PageType::DATA_PAGE => self.header.data_page_header.as_ref().ok_or_else(damaged)?.num_values,
            PageType::DATA_PAGE_V2 => self.header.data_page_header_v2.as_ref().ok_or_else(damaged)?.num_values,
            _ => 0,
        })
    }

    fn content(&self, file: &mut (impl Read + Seek)) -> Result<Vec<u8>> {
        file.seek(SeekFrom::Start(self.start))?;
        let length = self.end - self.start;
        let content = read_at_most(file.take(length), MAX_FILE_BYTES)?;
        let content = content.ok_or_else(|| too_many_bytes(MAX_FILE_BYTES, "in one Parquet page"))?;
        let is_whole =
            content.len() as u64 == length && self.header.crc.is_none_or(|crc| crc as u32 == crc32(&content));
        if is_whole { Ok(content) } else { Err(damaged()) }
    }
}

/// Takes each row's value, or `None` for a null.
type Put<'a, T> = &'a mut dyn FnMut(Option<&T>, &mut Budget) -> Result<()>;

/// Decodes the pages of one chunk to values such as CSV cells or images.
pub struct Decoder<T> {
    field: Field,
    codec: CompressionCodec,
    /// The bytes of a value that matter.
    longest: usize,
    make: fn(&Field, &[u8]) -> T,
    dictionary: Vec<T>,
}

impl<T: AsRef<[u8]>> Decoder<T> {
    pub fn new(field: &Field, chunk: &ColumnMetaData, longest: usize, make: fn(&Field, &[u8]) -> T) -> Self {
        Self { field: field.clone(), codec: chunk.codec, longest, make, dictionary: Vec::new() }
    }

    /// Keeps a dictionary, or hands over the rows of a page of values, which may be `most_rows`.
    pub fn read(
        &mut self,
        file: &mut (impl Read + Seek),
        page: &Page,
        most_rows: usize,
        budget: &mut Budget,
        put: Put<T>,
    ) -> Result<()> {
        let rows = Some(page.rows()?).filter(|&rows| rows <= most_rows).ok_or_else(damaged)?;
        let (header, content) = (&page.header, page.content(file)?);
        let mut page = content.as_slice();
        let unpacked_size = size(header.uncompressed_page_size)?;
        match header.type_ {
            PageType::DICTIONARY_PAGE => {
                let count = size(header.dictionary_page_header.as_ref().ok_or_else(damaged)?.num_values)?;
                let page = decompress(self.codec, page, unpacked_size, budget)?;
                self.read_dictionary(&page, count)
            }
            PageType::DATA_PAGE => {
                let own = header.data_page_header.as_ref().ok_or_else(damaged)?;
                let page = decompress(self.codec, page, unpacked_size, budget)?;
                let mut values = page.as_ref();
                let levels = match self.field.depth {
                    0 => Some([].as_slice()),
                    _ if own.definition_level_encoding != Encoding::RLE => None,
                    _ => take_with_length(&mut values),
                };
                self.read_values(rows, levels.ok_or_else(damaged)?, own.encoding, values, budget, put)
            }
            // Here the levels come before the compressed part.
            PageType::DATA_PAGE_V2 => {
                let own = header.data_page_header_v2.as_ref().ok_or_else(damaged)?;
                let repetitions = take(&mut page, size(own.repetition_levels_byte_length)?).ok_or_else(damaged)?;
                let levels = take(&mut page, size(own.definition_levels_byte_length)?).ok_or_else(damaged)?;
                let left = unpacked_size.checked_sub(repetitions.len() + levels.len()).ok_or_else(damaged)?;
                let values = match own.is_compressed {
                    Some(false) => Cow::Borrowed(page),
                    _ => decompress(self.codec, page, left, budget)?,
                };
                self.read_values(rows, levels, own.encoding, &values, budget, put)
            }
            _ => Ok(()),
        }
    }

    fn read_dictionary(&mut self, page: &[u8], count: usize) -> Result<()> {
        let mut bytes = 0;
        self.dictionary.clear();
        encodings::decode(Encoding::PLAIN, self.field.storage, page, count, self.longest, &mut |value| {
            let value = (self.make)(&self.field, value);
            bytes += value.as_ref().len() + size_of::<T>();
            self.dictionary.push(value);
            if bytes > MAX_PIECE_BYTES { Err(too_many_bytes(MAX_PIECE_BYTES, "in one Parquet page")) } else { Ok(()) }
        })
    }

    /// `levels` says which of the page's `count` rows have a value, and `values` holds only those.
    fn read_values(
        &self,
        count: usize,
        levels: &[u8],
        encoding: Encoding,
        values: &[u8],
        budget: &mut Budget,
        put: Put<T>,
    ) -> Result<()> {
        let Self { field, dictionary, .. } = self;
        let width = (u32::BITS - field.depth.leading_zeros()) as usize;
        let levels = if width > 0 { hybrid(levels, width, count).ok_or_else(damaged)? } else { Vec::new() };
        let mut filled = (0..count).filter(|&row| levels.get(row).is_none_or(|&level| level == field.depth));
        let filled_count = filled.clone().count();
        let mut done = 0;
        let mut put_next = |value: &T| {
            let row = filled.next().ok_or_else(damaged)?;
            (std::mem::replace(&mut done, row + 1)..row).try_for_each(|_| put(None, budget))?;
            put(Some(value), budget)
        };
        match encoding {
            _ if filled_count == 0 => {}
            Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY => {
                let (&width, runs) = values.split_first().ok_or_else(damaged)?;
                for index in hybrid(runs, width.into(), filled_count).ok_or_else(damaged)? {
                    put_next(dictionary.get(index as usize).ok_or_else(damaged)?)?;
                }
            }
            _ => {
                let visit = &mut |value: &[u8]| put_next(&(self.make)(field, value));
                encodings::decode(encoding, field.storage, values, filled_count, self.longest, visit)?;
            }
        }
        (done..count).try_for_each(|_| put(None, budget))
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
