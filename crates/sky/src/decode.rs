//! JPEG and PNG files to pixels, refusing what is cut short or too large before any is allocated.

use std::io::Cursor;

use libjpeg_turbo_rs::{Decoder, PixelFormat};
use serde::{Deserialize, Serialize};

use crate::limits;
use crate::skip::{Cause, Fault};

const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// An image of 8-bit red, green and blue, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Picture {
    width: u32,
    height: u32,
    #[serde(with = "serde_bytes")]
    rgb: Vec<u8>,
}

impl Picture {
    /// `None` unless `rgb` holds three bytes for each of at least one pixel.
    pub fn new(width: u32, height: u32, rgb: Vec<u8>) -> Option<Self> {
        let pixels = u64::from(width) * u64::from(height);
        (pixels > 0 && pixels.checked_mul(3) == Some(rgb.len() as u64)).then_some(Self { width, height, rgb })
    }

    pub(crate) fn from_fn(width: u32, height: u32, fill: impl FnOnce(&mut [u8])) -> Self {
        let mut rgb = vec![0; width as usize * height as usize * 3];
        fill(&mut rgb);
        Self { width, height, rgb }
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// The bytes, in height-width-channel order.
    pub fn rgb(&self) -> &[u8] {
        &self.rgb
    }

    /// The bytes, in height-width-channel order.
    pub fn into_rgb(self) -> Vec<u8> {
        self.rgb
    }

    pub(crate) fn row(&self, y: usize) -> &[u8] {
        let length = self.width as usize * 3;
        &self.rgb[y * length..][..length]
    }
}

fn check_dimensions(width: u32, height: u32) -> Result<(), Fault> {
    if width.max(height) > limits::IMAGE_SIDE || u64::from(width) * u64::from(height) > limits::IMAGE_PIXELS {
        let (side, millions) = (limits::IMAGE_SIDE, limits::IMAGE_PIXELS / 1_000_000);
        let detail = format!("claims {width} x {height} pixels, over the limit of {side} a side or {millions} million");
        return Err(Cause::TooLarge.because(detail));
    }
    Ok(())
}

fn truncated(bytes: &[u8]) -> Fault {
    Cause::Truncated.because(format!("ends early, after {} bytes", bytes.len()))
}

/// Walks a JPEG's markers to its end mark. The decoder would paint a missing part grey and say nothing.
fn check_jpeg(bytes: &[u8]) -> Result<(), Fault> {
    let word = |at: usize| match bytes.get(at..at + 2) {
        Some(&[high, low]) => Ok(u16::from_be_bytes([high, low])),
        _ => Err(truncated(bytes)),
    };
    let mut at = 2;
    loop {
        at += bytes.get(at..).and_then(|rest| memchr::memchr(0xff, rest)).ok_or_else(|| truncated(bytes))?;
        match word(at)? as u8 {
            0xd9 => return Ok(()),
            // Stuffing, restart marks and fill have no length.
            0x00 | 0x01 | 0xd0..=0xd8 | 0xff => at += 1,
            marker => {
                if matches!(marker, 0xc0..=0xcf) && !matches!(marker, 0xc4 | 0xc8 | 0xcc) {
                    check_dimensions(word(at + 7)?.into(), word(at + 5)?.into())?;
                }
                at += 2 + usize::from(word(at + 2)?);
            }
        }
    }
}

fn check_png(bytes: &[u8]) -> Result<(), Fault> {
    let word = |at: usize| bytes.get(at..)?.first_chunk().copied().map(u32::from_be_bytes);
    let (width, height) = word(16).zip(word(20)).ok_or_else(|| truncated(bytes))?;
    check_dimensions(width, height)?;
    memchr::memmem::rfind(bytes, b"IEND").map(drop).ok_or_else(|| truncated(bytes))
}

fn corrupt(error: impl ToString) -> Fault {
    Cause::Corrupt.because(error.to_string().trim())
}

/// Decodes as libjpeg does, and so Pillow. The `image` crate rounds colour differently, which moves the deviation of
/// r / b by 2% where the circle holds nearly black pixels.
fn decode_jpeg(bytes: &[u8]) -> Result<Picture, Fault> {
    check_jpeg(bytes)?;
    let decoder = Decoder::new(bytes).map_err(corrupt)?.with_output_format(PixelFormat::Rgb);
    let decoder = decoder.with_max_pixels(limits::IMAGE_PIXELS as usize).with_scan_limit(limits::JPEG_SCANS);
    let image = decoder.decode_image().map_err(corrupt)?;
    Picture::new(image.width as u32, image.height as u32, image.data).ok_or_else(|| corrupt("has no pixels"))
}

fn decode_png(bytes: &[u8]) -> Result<Picture, Fault> {
    check_png(bytes)?;
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(corrupt)?;
    let mut levels = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut levels).map_err(corrupt)?;
    levels.truncate(frame.buffer_size());
    let rgb = match frame.color_type.samples() {
        3 => levels,
        4 => levels.as_chunks().0.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect(),
        samples => levels.iter().step_by(samples).flat_map(|&grey| [grey; 3]).collect(),
    };
    Picture::new(frame.width, frame.height, rgb).ok_or_else(|| corrupt("has no pixels"))
}

/// Decodes a JPEG or PNG, told apart by content. Grey and 16-bit images become 8-bit RGB; alpha is dropped.
pub fn decode(bytes: &[u8]) -> Result<Picture, Fault> {
    if bytes.starts_with(&[0xff, 0xd8]) {
        decode_jpeg(bytes)
    } else if bytes.starts_with(PNG_SIGNATURE) {
        decode_png(bytes)
    } else if bytes.len() < PNG_SIGNATURE.len() {
        Err(truncated(bytes))
    } else {
        Err(Cause::Corrupt.because("is not a JPEG or PNG inside"))
    }
}
