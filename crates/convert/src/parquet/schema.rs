//! What the bytes in each column mean.

use folsom_core::time::{DAY, MINUTE};
use polars_parquet_format::{
    ConvertedType, FieldRepetitionType, FileMetaData, LogicalType, SchemaElement, TimeUnit, Type,
};

use super::{damaged, durations};
use crate::limits::MAX_CELL_BYTES;
use crate::refusal::Result;
use crate::table::{clock_cell, number_cell, text_cell, time_cell};

/// The Julian day number of 1 January 1970.
const JULIAN_DAY_1970: f64 = 2_440_588.0;

/// A column with one value a row.
pub struct Field {
    pub name: String,
    /// Its place among the chunks of a row group.
    pub chunk: usize,
    pub storage: Storage,
    pub is_optional: bool,
    meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Bit,
    /// This many bytes, at least 1.
    Fixed(usize),
    Variable,
}

#[derive(Clone, Copy)]
enum Meaning {
    Signed,
    Unsigned,
    Float,
    Text,
    /// An integer to divide by ten to the power of `scale`.
    Decimal {
        scale: i32,
        is_big_endian: bool,
    },
    /// Ticks since 1970.
    Instant {
        ticks_per_second: f64,
        is_utc: bool,
    },
    /// Days since 1970.
    Date,
    /// Ticks since midnight.
    Clock {
        ticks_per_second: f64,
    },
    Duration {
        ticks_per_second: f64,
    },
    /// Nanoseconds since midnight and a Julian day, as Spark and Impala write a time.
    JulianInstant,
}

/// The columns that can be read, and the names of the others.
pub fn fields(footer: &FileMetaData) -> Result<(Vec<Field>, Vec<String>)> {
    let arrow = footer.key_value_metadata.iter().flatten().find(|pair| pair.key == "ARROW:schema");
    let durations = arrow.and_then(|pair| durations::in_arrow_schema(pair.value.as_deref()?)).unwrap_or_default();
    let mut fields = Vec::new();
    let mut passed_over = Vec::new();
    let mut chunk = 0;
    // The schema is a tree, listed depth first after its root.
    let mut elements = footer.schema.iter().skip(1);
    while let Some(element) = elements.next() {
        let is_index = element.name.starts_with("__index_level_");
        match field(element, chunk, durations.get(&element.name).copied()) {
            // The row numbers of a pandas frame.
            Some(Field { meaning: Meaning::Signed, .. }) if is_index => {}
            Some(field) if is_index => fields.push(Field { name: "index".into(), ..field }),
            Some(field) => fields.push(field),
            None => passed_over.push(element.name.clone()),
        }
        chunk += usize::from(element.type_.is_some());
        let mut descendants = children(element);
        while descendants > 0 {
            let descendant = elements.next().ok_or_else(damaged)?;
            descendants += children(descendant) - 1;
            chunk += usize::from(descendant.type_.is_some());
        }
    }
    Ok((fields, passed_over))
}

fn children(element: &SchemaElement) -> i64 {
    element.num_children.unwrap_or(0).max(0).into()
}

/// `duration_ticks` are the ticks per second, if the column holds lengths of time.
fn field(element: &SchemaElement, chunk: usize, duration_ticks: Option<f64>) -> Option<Field> {
    let storage = match element.type_? {
        Type::BOOLEAN => Storage::Bit,
        Type::INT32 | Type::FLOAT => Storage::Fixed(4),
        Type::INT64 | Type::DOUBLE => Storage::Fixed(8),
        Type::INT96 => Storage::Fixed(12),
        Type::BYTE_ARRAY => Storage::Variable,
        Type::FIXED_LEN_BYTE_ARRAY => Storage::Fixed(element.type_length.filter(|&length| length > 0)? as usize),
        _ => return None,
    };
    let repetition = element.repetition_type.filter(|&own| own != FieldRepetitionType::REPEATED)?;
    let is_optional = repetition == FieldRepetitionType::OPTIONAL;
    Some(Field { name: element.name.clone(), chunk, storage, is_optional, meaning: meaning(element, duration_ticks)? })
}

/// Older writers give only the converted type.
fn meaning(element: &SchemaElement, duration_ticks: Option<f64>) -> Option<Meaning> {
    let physical = element.type_?;
    let decimal = |scale| Meaning::Decimal { scale, is_big_endian: !matches!(physical, Type::INT32 | Type::INT64) };
    let ticks = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS(_) => 1e3,
        TimeUnit::MICROS(_) => 1e6,
        TimeUnit::NANOS(_) => 1e9,
    };
    Some(match (&element.logical_type, element.converted_type) {
        (Some(LogicalType::TIMESTAMP(time)), _) => {
            Meaning::Instant { ticks_per_second: ticks(&time.unit), is_utc: time.is_adjusted_to_u_t_c }
        }
        (Some(LogicalType::TIME(time)), _) => Meaning::Clock { ticks_per_second: ticks(&time.unit) },
        (Some(LogicalType::DECIMAL(own)), _) => decimal(own.scale),
        (Some(LogicalType::INTEGER(integer)), _) if !integer.is_signed => Meaning::Unsigned,
        (Some(LogicalType::FLOAT16(_)), _) => Meaning::Float,
        (Some(LogicalType::DATE(_)), _) | (_, Some(ConvertedType::DATE)) => Meaning::Date,
        (_, Some(ConvertedType::TIMESTAMP_MILLIS)) => Meaning::Instant { ticks_per_second: 1e3, is_utc: true },
        (_, Some(ConvertedType::TIMESTAMP_MICROS)) => Meaning::Instant { ticks_per_second: 1e6, is_utc: true },
        (_, Some(ConvertedType::TIME_MILLIS)) => Meaning::Clock { ticks_per_second: 1e3 },
        (_, Some(ConvertedType::TIME_MICROS)) => Meaning::Clock { ticks_per_second: 1e6 },
        (_, Some(ConvertedType::DECIMAL)) => decimal(element.scale.unwrap_or(0)),
        (_, Some(ConvertedType::UINT_32 | ConvertedType::UINT_64)) => Meaning::Unsigned,
        _ => match physical {
            Type::INT32 | Type::INT64 => {
                duration_ticks.map_or(Meaning::Signed, |ticks_per_second| Meaning::Duration { ticks_per_second })
            }
            Type::BOOLEAN => Meaning::Unsigned,
            Type::FLOAT | Type::DOUBLE => Meaning::Float,
            Type::INT96 => Meaning::JulianInstant,
            Type::BYTE_ARRAY => Meaning::Text,
            _ => return None,
        },
    })
}

impl Field {
    /// One value as a CSV cell.
    pub fn cell(&self, bytes: &[u8]) -> String {
        let integer = || signed(bytes.iter().rev());
        // pandas' mark for "not a time", which some writers store as it is.
        let ticks = || if integer() == i64::MIN.into() { f64::NAN } else { integer() as f64 };
        match self.meaning {
            Meaning::Signed => integer().to_string(),
            Meaning::Unsigned => signed([0].iter().chain(bytes.iter().rev())).to_string(),
            Meaning::Float => match bytes.len() {
                2 => number_cell(half_float(integer() as u16)),
                4 => number_cell(f32::from_bits(integer() as u32)),
                _ => number_cell(f64::from_bits(integer() as u64)),
            },
            Meaning::Text => text_cell(&String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_CELL_BYTES)])),
            Meaning::Decimal { scale, is_big_endian } => {
                let digits = if is_big_endian { signed(bytes.iter()) } else { integer() };
                number_cell(format!("{digits}e{}", -i64::from(scale)).parse().unwrap_or(f64::NAN))
            }
            Meaning::Instant { ticks_per_second, is_utc } => time_cell(ticks() / ticks_per_second, is_utc),
            Meaning::Date => time_cell(ticks() * DAY as f64, false),
            Meaning::Clock { ticks_per_second } => clock_cell(ticks() / ticks_per_second),
            Meaning::Duration { ticks_per_second } => number_cell(ticks() / ticks_per_second / MINUTE as f64),
            Meaning::JulianInstant => {
                let days = f64::from((integer() >> 64) as i32) - JULIAN_DAY_1970;
                time_cell(days * DAY as f64 + integer() as i64 as f64 / 1e9, false)
            }
        }
    }

    /// The unit that [`Field::cell`] gives its numbers.
    pub fn unit(&self) -> &'static str {
        if matches!(self.meaning, Meaning::Duration { .. }) { "minutes" } else { "" }
    }
}

/// A two's complement integer from its bytes, the most significant first.
fn signed<'a>(bytes: impl Iterator<Item = &'a u8>) -> i128 {
    let mut bytes = bytes.peekable();
    let sign = if bytes.peek().is_some_and(|&&first| first >= 0x80) { -1 } else { 0 };
    bytes.fold(sign, |value, &byte| value << 8 | i128::from(byte))
}

/// IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
fn half_float(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-14),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
