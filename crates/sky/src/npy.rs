//! NumPy's .npy format, version 1.0.

/// The header of a C-ordered array of bytes with this shape. The bytes follow it directly.
pub fn byte_array_header(shape: &[usize]) -> Vec<u8> {
    const PREAMBLE: usize = 10;
    let sides: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let description = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({sides}), }}");
    let length = (PREAMBLE + description.len() + 1).next_multiple_of(64) - PREAMBLE;
    let padded = format!("{description:<0$}\n", length - 1);
    [b"\x93NUMPY\x01\x00", &(length as u16).to_le_bytes()[..], padded.as_bytes()].concat()
}
