//! The images in a Parquet file, in any order, with one page of each column in memory.

use std::io::{BufReader, Read, Seek};
use std::rc::Rc;

use polars_parquet_format::{FileMetaData, RowGroup};

use super::pages::{Decoder, Page, first_page};
use super::schema::{Field, Fields, fields};
use super::{ENDING_BYTES, MARK, damaged, decode_footer, footer, rows};
use crate::guarded;
use crate::limits::{Budget, MAX_PIECE_BYTES, check_shape, too_many_bytes};
use crate::refusal::{Refusal, Result};

/// How many of a file's last bytes [`tail_length`] needs.
pub const ENDING: u64 = ENDING_BYTES as u64;

pub fn is_parquet(start: &[u8]) -> bool {
    start.starts_with(MARK)
}

/// How many of a file's last bytes [`contents`] needs; `None` unless it ends as a Parquet file does.
pub fn tail_length(ending: &[u8]) -> Option<u64> {
    super::tail_length(ending).ok()
}

/// What a Parquet file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    /// No image, or a footer that cannot be read.
    Table,
    Images,
    ImagesAndNumbers,
}

/// `tail` is the file's last [`tail_length`] bytes.
pub fn contents(tail: &[u8]) -> Contents {
    let Fields { plain, images, .. } = decode_footer(tail).and_then(|footer| fields(&footer)).unwrap_or_default();
    let time = time_field(&plain).map(|field| field.chunk);
    match plain.iter().any(|field| field.is_number() && Some(field.chunk) != time) {
        _ if images.is_empty() => Contents::Table,
        true if time.is_some() => Contents::ImagesAndNumbers,
        _ => Contents::Images,
    }
}

fn named<'a>(fields: &'a [Field], words: &[&str]) -> Option<&'a Field> {
    words.iter().find_map(|word| fields.iter().find(|field| field.name.to_ascii_lowercase().contains(word)))
}

fn time_field(fields: &[Field]) -> Option<&Field> {
    fields.iter().find(|field| field.is_instant()).or_else(|| named(fields, &["time", "date"]))
}

/// One cell of a column of images.
pub struct Image {
    /// Counted from 0.
    pub row: u64,
    /// The column's name, if the file has several of images.
    pub column: Option<String>,
    /// The row's time as a CSV cell, such as `2017-05-20 13:30:04Z`; empty if it has none.
    pub time: String,
    /// The name that the row gives the image; empty if it gives none.
    pub path: String,
    /// `None` for a null.
    pub bytes: Option<Rc<[u8]>>,
}

/// A Parquet file's images, numbered by row and then by column. Errors give the cause and the way out.
pub struct ImageTable<R> {
    file: BufReader<R>,
    footer: FileMetaData,
    /// The row after each row group's last.
    ends: Vec<u64>,
    time: Option<Cursor>,
    /// The bytes, and the names.
    columns: Vec<(Cursor, Option<Cursor>)>,
}

impl<R: Read + Seek> ImageTable<R> {
    pub fn open(source: R) -> std::result::Result<Self, String> {
        guarded(|| Self::with_footer(BufReader::new(source))).map_err(reason)
    }

    fn with_footer(mut file: BufReader<R>) -> Result<Self> {
        let footer = footer(&mut file)?;
        let Fields { plain, images, .. } = fields(&footer)?;
        check_shape(rows(&footer)?, images.len())?;
        let mut end = 0;
        let ends = footer.row_groups.iter().map(|group| {
            end += group.num_rows as u64;
            end
        });
        let name = named(&plain, &["file", "path"]).filter(|field| field.is_text());
        let columns = images.iter().map(|own| (Cursor::new(&own.bytes), own.path.as_ref().or(name).map(Cursor::new)));
        Ok(Self {
            file,
            ends: ends.collect(),
            time: time_field(&plain).map(Cursor::new),
            columns: columns.collect(),
            footer,
        })
    }

    /// How many cells the columns of images have.
    pub fn count(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0) * self.columns.len() as u64
    }

    /// The number of the first image in the row group after that of image `index`, for going on after damage.
    pub fn next_group(&self, index: u64) -> u64 {
        let ends = self.ends.iter().map(|end| end * self.columns.len() as u64);
        ends.into_iter().find(|&end| end > index).unwrap_or(self.count())
    }

    pub fn image(&mut self, index: u64) -> std::result::Result<Image, String> {
        guarded(|| self.read(index)).map_err(reason)
    }

    fn read(&mut self, index: u64) -> Result<Image> {
        let width = self.columns.len() as u64;
        let row = index.checked_div(width).ok_or_else(damaged)?;
        let place = self.ends.partition_point(|&end| end <= row);
        let group = self.footer.row_groups.get(place).ok_or_else(damaged)?;
        let within = (row + group.num_rows as u64 - self.ends[place]) as usize;
        let (bytes, path) = &mut self.columns[(index % width) as usize];
        let mut text = |cursor: Option<&mut Cursor>| -> Result<String> {
            let Some(cursor) = cursor else { return Ok(String::new()) };
            let value = cursor.value(&mut self.file, group, place, within)?;
            Ok(value.map(|value| cursor.field.cell(&value)).unwrap_or_default())
        };
        Ok(Image {
            row,
            column: (width > 1).then(|| bytes.field.name.clone()),
            time: text(self.time.as_mut())?,
            path: text(path.as_mut())?,
            bytes: bytes.value(&mut self.file, group, place, within)?,
        })
    }
}

fn reason(refusal: Refusal) -> String {
    refusal.in_file("").message
}

/// Reads one column at any row.
struct Cursor {
    field: Field,
    chunk: Option<Chunk>,
}

/// The row group that a cursor is in.
struct Chunk {
    group: usize,
    decoder: Decoder<Rc<[u8]>>,
    /// The pages of values that have been passed, each with the row after its last.
    pages: Vec<(Page, usize)>,
    /// The byte at which the next page begins.
    next: u64,
    /// The decoded page's first row, and its values.
    first: usize,
    values: Vec<Option<Rc<[u8]>>>,
}

impl Cursor {
    fn new(field: &Field) -> Self {
        Self { field: field.clone(), chunk: None }
    }

    /// The value in a `row` of the `group` that has this `place` among the file's.
    fn value(
        &mut self,
        file: &mut (impl Read + Seek),
        group: &RowGroup,
        place: usize,
        row: usize,
    ) -> Result<Option<Rc<[u8]>>> {
        let rows = group.num_rows as usize;
        let mut chunk = match self.chunk.take().filter(|chunk| chunk.group == place) {
            Some(chunk) => chunk,
            None => {
                let own = group.columns.get(self.field.chunk).and_then(|chunk| chunk.meta_data.as_ref());
                let own = own.ok_or_else(damaged)?;
                let decoder = Decoder::new(&self.field, own, MAX_PIECE_BYTES, |_, bytes| Rc::from(bytes));
                Chunk {
                    group: place,
                    decoder,
                    pages: Vec::new(),
                    next: first_page(own, rows)?,
                    first: 0,
                    values: Vec::new(),
                }
            }
        };
        if !(chunk.first..chunk.first + chunk.values.len()).contains(&row) {
            chunk.turn_to(file, row, rows)?;
        }
        let value = chunk.values.get(row - chunk.first).ok_or_else(damaged)?.clone();
        self.chunk = Some(chunk);
        Ok(value)
    }
}

impl Chunk {
    /// Decodes the page that holds a `row`, of the chunk's `rows`. Of the pages before it, only the headers are read.
    fn turn_to(&mut self, file: &mut (impl Read + Seek), row: usize, rows: usize) -> Result<()> {
        // Nothing adds up from page to page, so each has the whole budget.
        let budget = &mut Budget::default();
        let passed = |pages: &[(Page, usize)]| pages.last().map_or(0, |(_, end)| *end);
        while passed(&self.pages) <= row {
            let page = Page::at(file, self.next)?;
            self.next = page.end;
            if page.is_dictionary() {
                self.decoder.read(file, &page, 0, budget, &mut |_, _| Ok(()))?;
            } else if page.rows()? > 0 {
                let end = passed(&self.pages) + page.rows()?;
                self.pages.push((page, end));
            }
        }
        let index = self.pages.partition_point(|(_, end)| *end <= row);
        self.first = passed(&self.pages[..index]);
        self.values = Vec::new();
        let mut bytes = 0;
        self.decoder.read(file, &self.pages[index].0, rows - self.first, budget, &mut |value, _| {
            // A value that the dictionary or an earlier row holds takes no more memory.
            bytes += value.filter(|value| Rc::strong_count(value) == 1).map_or(0, |value| value.len());
            self.values.push(value.cloned());
            if bytes > 2 * MAX_PIECE_BYTES {
                Err(too_many_bytes(MAX_PIECE_BYTES, "in one Parquet page"))
            } else {
                Ok(())
            }
        })
    }
}
