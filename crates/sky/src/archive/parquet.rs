//! The images of a Parquet file as the members of an archive. An image's address is its number.

use folsom_convert::image_table::{Image, ImageTable};
use folsom_core::time::{HOUR, MINUTE, Time, format_time};

use super::{Member, Packing};
use crate::clock::{Modified, STATED_UTC};
use crate::files::{FileInfo, ReadSeek, base_name};
use crate::name_time::time_in_name;
use crate::skip::{Cause, Fault};

pub(super) struct Rows {
    table: ImageTable<Box<dyn ReadSeek>>,
    /// The file's bytes.
    size: u64,
    /// The number of the next image.
    pub next: u64,
}

impl Rows {
    pub fn open(reader: Box<dyn ReadSeek>, info: &FileInfo) -> Result<Self, Fault> {
        let table = ImageTable::open(reader).map_err(|reason| Cause::Unreadable.because(clause(&reason)))?;
        if table.count() == 0 {
            return Err(Cause::Stray.because("has no column of images"));
        }
        Ok(Self { table, size: info.size, next: 0 })
    }

    /// As if all images were of one size.
    pub fn file_offset(&self) -> u64 {
        (self.next as f64 / self.table.count() as f64 * self.size as f64) as u64
    }

    pub fn jump(&mut self, byte: u64) {
        self.next = (byte as f64 / self.size as f64 * self.table.count() as f64) as u64;
    }

    /// The image at `next`, without passing it. After a fault, the next row group follows.
    fn image(&mut self) -> Result<Image, Fault> {
        self.table.image(self.next).map_err(|reason| {
            self.next = self.table.next_group(self.next);
            Cause::DamagedArchive.because(clause(&reason))
        })
    }

    pub fn next_member(&mut self) -> Result<Option<Member>, Fault> {
        if self.next >= self.table.count() {
            return Ok(None);
        }
        let image = self.image()?;
        let modified = time_of(&image.time);
        let size = image.bytes.as_ref().map_or(0, |bytes| bytes.len() as u64);
        let packing = if size > 0 { Ok(Packing::Plain) } else { Err(Cause::Truncated.because("is empty")) };
        Ok(Some(Member { name: name_of(&image, modified), modified, size, padding: 0, packing, is_image: true }))
    }

    /// The bytes of the image at `next`, which it passes.
    pub fn take(&mut self) -> Result<Vec<u8>, Fault> {
        let bytes = self.image()?.bytes.unwrap_or_default().to_vec();
        self.next += 1;
        Ok(bytes)
    }
}

/// The cause without the converter's way out, which is meant for tables.
fn clause(reason: &str) -> String {
    let cause = reason.split(". ").next().unwrap_or(reason);
    let remedy = if cause.contains("Parquet page") { "; save it with fewer rows in a group" } else { "" };
    format!("{cause}{remedy}")
}

/// A cell's time: a date and a time, with or without an offset, or a count of seconds to nanoseconds since 1970.
fn time_of(cell: &str) -> Option<Modified> {
    /// 2100-01-01, in seconds.
    const LATEST: f64 = 4_102_444_800.0;
    let Some(wall) = time_in_name(cell) else {
        let count: f64 = cell.parse().ok()?;
        let seconds = [1.0, 1e3, 1e6, 1e9].into_iter().map(|ticks| count / ticks).find(|&seconds| seconds < LATEST)?;
        return Some(Modified::Utc(seconds.round() as Time));
    };
    if cell.ends_with('Z') || cell.ends_with("UTC") {
        return Some(Modified::Utc(wall));
    }
    let offset = || {
        let clock = &cell[cell.find(':')?..];
        let (sign, digits) = clock.split_at(clock.find(['+', '-'])?).1.split_at(1);
        let digits = digits.replace(':', "");
        let (hours, minutes) = digits.split_at_checked(2)?;
        let seconds = hours.parse::<i64>().ok()? * HOUR + i64::from(minutes.parse::<u8>().unwrap_or(0)) * MINUTE;
        Some(if sign == "-" { -seconds } else { seconds })
    };
    Some(offset().map_or(Modified::Wall(wall), |offset| Modified::Utc(wall - offset)))
}

/// The row's time comes first, so that both clocks give it.
fn name_of(image: &Image, time: Option<Modified>) -> String {
    let stamp = |seconds| format_time(seconds).replace(['-', ':'], "").replace(' ', "_");
    let (stamp, zone) = match time {
        Some(Modified::Utc(time)) => (Some(stamp(time)), Some(STATED_UTC)),
        Some(Modified::Wall(wall)) => (Some(stamp(wall)), None),
        None => (image.path.is_empty().then(|| format!("row {}", image.row + 1)), None),
    };
    let path = if time.is_some() { base_name(&image.path) } else { &image.path };
    let parts = [stamp.as_deref(), Some(path).filter(|path| !path.is_empty()), image.column.as_deref(), zone];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_however_they_are_stored() {
        const NOON: Time = 1_495_281_600;
        for cell in ["2017-05-20 12:00:00Z", "2017-05-20T05:00:00.000-07:00", "2017-05-20 17:30+0530", "1495281600000"]
        {
            assert_eq!(time_of(cell), Some(Modified::Utc(NOON)), "{cell}");
        }
        assert_eq!(time_of("2017-05-20 12:00:00"), Some(Modified::Wall(NOON)));
        assert_eq!(time_of(""), None);
    }
}
