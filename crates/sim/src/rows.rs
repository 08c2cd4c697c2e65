//! A CSV file that is written as it is read.

use std::io::{Cursor, Read, Result};

use folsom_core::csv::CsvWriter;
use folsom_core::time::Time;

use crate::PERIOD;

const CHUNK: usize = 1 << 16;

struct Rows<F> {
    write: F,
    next: Time,
    step: i64,
    csv: CsvWriter,
    ready: Cursor<Vec<u8>>,
}

/// `head`, then whatever `write` makes of every `step`th second of the period.
pub(crate) fn file<'a>(head: &str, step: i64, write: impl FnMut(&mut CsvWriter, Time) + 'a) -> Box<dyn Read + 'a> {
    Box::new(Rows { write, next: PERIOD.start, step, csv: CsvWriter::default(), ready: Cursor::new(head.into()) })
}

impl<F: FnMut(&mut CsvWriter, Time)> Read for Rows<F> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            while self.next < PERIOD.end && self.csv.buffered() < CHUNK - 1024 {
                (self.write)(&mut self.csv, self.next);
                self.next += self.step;
            }
            self.ready = Cursor::new(self.csv.take());
        }
        self.ready.read(buffer)
    }
}
