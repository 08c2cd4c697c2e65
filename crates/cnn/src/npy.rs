//! Reads a batch of inputs from NumPy's .npy format.

use crate::{Error, Result};

/// The shape and the row-major numbers of an array of floats or bytes. Bytes are taken as they are, from 0 to 255.
pub fn read(bytes: &[u8]) -> Result<(Vec<usize>, Vec<f32>)> {
    let damaged = |cause: &str| Error::Damaged(cause.into());
    let (header, data) = split(bytes).ok_or_else(|| damaged("this is not a .npy file. Write it with numpy.save"))?;
    let unreadable = || damaged("the .npy header is damaged");
    let field = |key: &str, open: char, close: char| {
        let (_, rest) = header.split_once(&format!("'{key}'"))?;
        Some(rest.split_once(open)?.1.split_once(close)?.0)
    };
    let sides = field("shape", '(', ')').ok_or_else(unreadable)?.split(',').map(str::trim);
    let dims: Option<Vec<usize>> = sides.filter(|side| !side.is_empty()).map(|side| side.parse().ok()).collect();
    let dims = dims.ok_or_else(unreadable)?;
    if field("fortran_order", ':', ',').ok_or_else(unreadable)?.trim() != "False" {
        return Err(damaged("the array is in Fortran order. Save numpy.ascontiguousarray of it"));
    }
    fn each<const N: usize>(data: &[u8], convert: fn([u8; N]) -> f32) -> Vec<f32> {
        data.as_chunks().0.iter().map(|bytes| convert(*bytes)).collect()
    }
    let numbers = match field("descr", '\'', '\'').ok_or_else(unreadable)? {
        "<f2" => each(data, |bytes| half::f16::from_le_bytes(bytes).to_f32()),
        "<f4" => each(data, f32::from_le_bytes),
        ">f4" => each(data, f32::from_be_bytes),
        "<f8" => each(data, |bytes| f64::from_le_bytes(bytes) as f32),
        ">f8" => each(data, |bytes| f64::from_be_bytes(bytes) as f32),
        "|u1" => each(data, |[byte]| byte.into()),
        other => return Err(Error::Damaged(format!("the array has type {other:?}. Save it as float32"))),
    };
    if dims.iter().try_fold(1usize, |len, &dim| len.checked_mul(dim)) != Some(numbers.len()) {
        let held = numbers.len();
        return Err(Error::Damaged(format!("the array is truncated or damaged: {held} numbers for shape {dims:?}")));
    }
    Ok((dims, numbers))
}

fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match bytes.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}
