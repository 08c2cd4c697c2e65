//! Tells an image file by how it begins.

/// How many of a file's first bytes [`Format::of`] needs.
pub(crate) const SIGNATURE_BYTES: usize = 18;
/// For messages.
pub(crate) const FORMAT_NAMES: &str = "JPEG, PNG, TIFF, WebP or BMP";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Jpeg,
    Png,
    Tiff,
    WebP,
    Bmp,
}

impl Format {
    pub fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0xff, 0xd8, ..] => Self::Jpeg,
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            // 43 is BigTIFF.
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            // Text can begin with these two letters, but not go on with the size of a bitmap's header.
            [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, 12..=124, 0, 0, 0, ..] => Self::Bmp,
            _ => return None,
        })
    }
}
