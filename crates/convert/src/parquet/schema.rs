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

/// The least mean size of a column of raw bytes that is taken for images. Keys and geometries are smaller.
const SMALLEST_IMAGE_BYTES: i64 = 100;

/// A column with one value a row.
#[derive(Clone)]
pub struct Field {
    pub name: String,
    /// Its place among the chunks of a row group.
    pub chunk: usize,
    pub storage: Storage,
    /// How many of it and the records around it may be null. A row has a value if its level is this.
    pub depth: u32,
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

/// A column of image files: raw bytes, alone or in a record, as Hugging Face's datasets have them.
pub struct ImageField {
    /// It has the column's name.
    pub bytes: Field,
    /// The record's `path`, which is the file's name.
    pub path: Option<Field>,
}

#[derive(Default)]
pub struct Fields {
    pub plain: Vec<Field>,
    pub images: Vec<ImageField>,
    /// The names of the columns that are neither.
    pub passed_over: Vec<String>,
}

pub fn fields(footer: &FileMetaData) -> Result<Fields> {
    let arrow = footer.key_value_metadata.iter().flatten().find(|pair| pair.key == "ARROW:schema");
    let durations = arrow.and_then(|pair| durations::in_arrow_schema(pair.value.as_deref()?)).unwrap_or_default();
    let mut fields = Fields::default();
    let mut chunk = 0;
    // The schema is a tree, listed depth first after its root.
    let mut elements = footer.schema.iter().skip(1);
    while let Some(element) = elements.next() {
        let own = field(element, chunk, durations.get(&element.name).copied());
        let mut leaves = Vec::from_iter(element.type_.map(|_| (element, chunk)));
        chunk += leaves.len();
        let mut descendants = children(element);
        let mut is_flat = true;
        while descendants > 0 {
            let descendant = elements.next().ok_or_else(damaged)?;
            descendants += children(descendant) - 1;
            is_flat &= descendant.type_.is_some();
            leaves.extend(descendant.type_.map(|_| (descendant, chunk)));
            chunk += usize::from(descendant.type_.is_some());
        }
        if let Some(images) = image_field(footer, element, &leaves).filter(|_| is_flat) {
            fields.images.push(images);
            continue;
        }
        let is_index = element.name.starts_with("__index_level_");
        match own {
            // The row numbers of a pandas frame.
            Some(Field { meaning: Meaning::Signed, .. }) if is_index => {}
            Some(field) if is_index => fields.plain.push(Field { name: "index".into(), ..field }),
            Some(field) => fields.plain.push(field),
            None => fields.passed_over.push(element.name.clone()),
        }
    }
    Ok(fields)
}

/// `leaves` are the column itself, or the members of its record, each with its place among the chunks.
fn image_field(
    footer: &FileMetaData,
    column: &SchemaElement,
    leaves: &[(&SchemaElement, usize)],
) -> Option<ImageField> {
    let around = match column.repetition_type? {
        FieldRepetitionType::REPEATED => return None,
        repetition => u32::from(column.type_.is_none() && repetition == FieldRepetitionType::OPTIONAL),
    };
    let leaf = |&(element, chunk): &(&SchemaElement, usize)| {
        field(element, chunk, None).map(|own| Field { name: column.name.clone(), depth: own.depth + around, ..own })
    };
    let is_large = |chunk: usize| {
        let chunks = footer.row_groups.iter().filter_map(|group| group.columns.get(chunk)?.meta_data.as_ref());
        let bytes = chunks.fold(0i64, |sum, chunk| sum.saturating_add(chunk.total_uncompressed_size));
        // A few rows of anything are mostly their pages' headers.
        bytes / footer.num_rows.max(10) >= SMALLEST_IMAGE_BYTES
    };
    let holds_images = |&&(element, chunk): &&(&SchemaElement, usize)| {
        let is_raw = element.logical_type.is_none() && element.converted_type.is_none();
        let is_named = column.name.to_ascii_lowercase().contains("image");
        element.type_ == Some(Type::BYTE_ARRAY) && is_raw && (is_named || is_large(chunk))
    };
    let bytes = leaf(leaves.iter().find(holds_images)?)?;
    let path = leaves.iter().find(|(element, _)| element.name == "path").and_then(leaf);
    Some(ImageField { path: path.filter(|path| path.is_text() && path.chunk != bytes.chunk), bytes })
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
    let depth = u32::from(repetition == FieldRepetitionType::OPTIONAL);
    Some(Field { name: element.name.clone(), chunk, storage, depth, meaning: meaning(element, duration_ticks)? })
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
    pub fn is_instant(&self) -> bool {
        matches!(self.meaning, Meaning::Instant { .. } | Meaning::JulianInstant)
    }

    pub fn is_number(&self) -> bool {
        matches!(self.meaning, Meaning::Signed | Meaning::Unsigned | Meaning::Float | Meaning::Decimal { .. })
    }

    pub fn is_text(&self) -> bool {
        matches!(self.meaning, Meaning::Text)
    }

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
