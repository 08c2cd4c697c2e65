//! The general path, for any line.

use folsom_core::time::format_date;

use super::{CREDIBLE, Reader};
use crate::cells::{self, BLANKS};
use crate::header::Header;
use crate::limits::{self, MAX_COLUMNS, MAX_TEXT_LINES};
use crate::lines::Line;
use crate::number::{self, Number};
use crate::plan::Content;
use crate::stamp::Stamp;
use crate::{ReadError, aliases, leads, text};

impl Reader<'_> {
    pub fn any_row(&mut self, line: &Line, cells: &[&[u8]]) -> Result<(), ReadError> {
        let (width, expected) = (cells::width(cells), self.layout.headers.len());
        if width == 0 {
            return Ok(());
        }
        let is_short = cells.len() < expected && self.plan.columns.iter().any(|column| column.at >= cells.len());
        let starts_like_a_row = cells[0].first().is_some_and(|byte| byte.is_ascii_digit());
        if is_short && line.ends == 0 && starts_like_a_row && self.rows.short.count == 0 && self.count > 0 {
            return Err(ReadError::new(
                "the file is cut off in the middle of this row. Download or copy it again, or delete the row.",
            ));
        }
        let mut stamps = [Stamp::default(); 2];
        for (stamp, (_, source)) in stamps.iter_mut().zip(&self.plan.times) {
            match source.read(cells) {
                Some(read) if CREDIBLE.contains(&read.day) => *stamp = read,
                Some(read) => {
                    let date = format_date(read.day);
                    return Err(ReadError::new(format!("the date {date} cannot be right. Mend or delete this row.")));
                }
                None => return self.other_line(line, cells),
            }
        }
        if width > expected {
            let hint = if self.layout.separator == b',' {
                " If its numbers have decimal commas, save it with semicolons."
            } else {
                ""
            };
            return Err(ReadError::new(format!(
                "the row has {width} cells, but the table has {expected} columns. Mend or delete it.{hint}"
            )));
        } else if is_short {
            self.rows.short.add(self.line, line.text);
        }
        for ((column, stamp), (_, source)) in self.rows.times.iter_mut().zip(&stamps).zip(&self.plan.times) {
            column.push(stamp);
            self.rows.order.note(stamp, self.line, cells.get(source.date_column()).unwrap_or(&line.text));
        }
        for (index, column) in self.plan.columns.iter().enumerate() {
            let cell = cells.get(column.at).copied().unwrap_or_default();
            let value = match column.content {
                Content::Label => self.label(index, cell)?,
                Content::Horizon => leads::minutes(cell),
                Content::Known | Content::Other => self.number(index, cell),
            };
            let values = &mut self.rows.columns[index];
            if value.is_none() {
                values.unreadable.add(self.line, cell);
            }
            values.numbers.push(value.unwrap_or(f64::NAN));
        }
        self.count += 1;
        Ok(())
    }

    fn number(&mut self, column: usize, cell: &[u8]) -> Option<f64> {
        match number::parse(cell) {
            Number::Sure(value, mark) => {
                if let Some(mark) = mark {
                    self.rows.marks[usize::from(mark == b',')].is_decimal = true;
                    self.mark = if mark == self.layout.separator { self.mark } else { mark };
                }
                Some(value)
            }
            Number::Unsure(value, mark) => {
                let mark = &mut self.rows.marks[usize::from(mark == b',')];
                if !mark.is_decimal {
                    mark.unsure.resize_with(self.plan.columns.len(), Vec::new);
                    mark.unsure[column].resize(self.count, false);
                    mark.unsure[column].push(true);
                    mark.first_unsure.add(self.line, cell);
                }
                Some(value)
            }
            Number::Missing => Some(f64::NAN),
            Number::Text => None,
        }
    }

    fn label(&mut self, column: usize, cell: &[u8]) -> Result<Option<f64>, ReadError> {
        let labels = &mut self.rows.columns[column].labels;
        let next = labels.len();
        match labels.get(cell) {
            Some(&number) => Ok(Some(number as f64)),
            None if next >= MAX_COLUMNS => Err(limits::exceeded(MAX_COLUMNS, "columns")),
            None => Ok(Some(*labels.entry(cell.to_vec()).or_insert(next) as f64)),
        }
    }

    /// A line without a time: a total, a note, or the header again where files were joined.
    fn other_line(&mut self, line: &Line, cells: &[&[u8]]) -> Result<(), ReadError> {
        let headers = &self.layout.headers;
        if cells.len() > 1
            && cells.iter().any(|cell| number::parse(cell).value().is_some())
            && !line.text.starts_with(b"#")
        {
            self.rows.untimed.add(self.line, line.text);
            return Ok(());
        }
        self.text_lines += 1;
        if self.text_lines > MAX_TEXT_LINES {
            return Err(limits::exceeded(MAX_TEXT_LINES, "lines of text among its rows"));
        }
        let own = || cells.iter().take(64).map(|cell| Header::new(&text::decode(cell)));
        let names_time = |own: Header| {
            !own.key.is_empty()
                && headers.iter().take(64).any(|header| header.key == own.key && aliases::is_time(header))
        };
        if cells::width(cells) < 2 || !own().any(names_time) || self.layout.separator == BLANKS {
            self.rows.notes.add(self.line, line.text);
        } else if own().zip(headers).any(|(own, header)| own.words != header.words) {
            return Err(ReadError::new(
                "a second header starts here, with other columns. Split the file at this line.",
            ));
        }
        Ok(())
    }
}
