//! Which columns hold lengths of time, such as horizons.
//!
//! Parquet has no type for them, so pandas and Polars store plain integers and note the type in an Arrow schema. That
//! is a FlatBuffers message in Base64, of which only a few fields are read here.

use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use folsom_read::limits::MAX_COLUMNS;

use crate::limits::MAX_CELL_BYTES;

// The numbers of fields and of the type, from Arrow's Message.fbs and Schema.fbs.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_NUMBER: usize = 2;
const FIELD_TYPE: usize = 3;
const DURATION_UNIT: usize = 0;
const DURATION: u8 = 18;
/// For each unit. A duration that states none is in milliseconds.
const TICKS_PER_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];

/// The ticks per second of each such column, by name.
pub fn in_arrow_schema(text: &str) -> Option<HashMap<String, f64>> {
    let bytes = STANDARD.decode(text).ok()?;
    // The message follows its length, which follows a mark in all but the oldest files.
    let message = Message(bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?);
    let schema = message.child(message.follow(0)?, MESSAGE_HEADER)?;
    let fields = message.child(schema, SCHEMA_FIELDS)?;
    let count = (u32::from_le_bytes(message.bytes(fields)?) as usize).min(MAX_COLUMNS);
    Some((1..=count).filter_map(|number| message.duration(message.follow(fields + 4 * number)?)).collect())
}

/// Each `usize` here is a place in the message.
struct Message<'a>(&'a [u8]);

impl Message<'_> {
    fn duration(&self, field: usize) -> Option<(String, f64)> {
        self.bytes(self.field(field, FIELD_TYPE_NUMBER)?).filter(|&[number]| number == DURATION)?;
        let unit = match self.field(self.child(field, FIELD_TYPE)?, DURATION_UNIT) {
            Some(unit) => u16::from_le_bytes(self.bytes(unit)?),
            None => 1,
        };
        let name = self.child(field, FIELD_NAME)?;
        let length = (u32::from_le_bytes(self.bytes(name)?) as usize).min(MAX_CELL_BYTES);
        let name = self.0.get(name + 4..name + 4 + length)?;
        Some((String::from_utf8_lossy(name).into(), *TICKS_PER_SECOND.get(usize::from(unit))?))
    }

    fn bytes<const COUNT: usize>(&self, at: usize) -> Option<[u8; COUNT]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    /// Where the offset at `at` points.
    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(u32::from_le_bytes(self.bytes(at)?) as usize)
    }

    /// A table starts with the distance back to its index, which has its own size, the table's, and then an offset for
    /// each field. The offset of a field that was left out is 0.
    fn field(&self, table: usize, number: usize) -> Option<usize> {
        let back = i32::from_le_bytes(self.bytes(table)?).checked_neg()?;
        let index = table.checked_add_signed(back as isize)?;
        let size = usize::from(u16::from_le_bytes(self.bytes(index)?));
        let entry = Some(4 + 2 * number).filter(|&entry| entry < size)?;
        let offset = u16::from_le_bytes(self.bytes(index + entry)?);
        (offset > 0).then(|| table + usize::from(offset))
    }

    fn child(&self, table: usize, number: usize) -> Option<usize> {
        self.follow(self.field(table, number)?)
    }
}
