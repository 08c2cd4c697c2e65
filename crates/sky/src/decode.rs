//! Image files to pixels, refusing what is cut short or too large before any is allocated.

use std::io::{Cursor, ErrorKind};

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};
use libjpeg_turbo_rs::{Decoder, PixelFormat};
use serde::{Deserialize, Serialize};

use crate::format::{FORMAT_NAMES, Format};
use crate::limits;
use crate::skip::{Cause, Fault};

/// A file of fewer bytes is taken to be cut, whatever they are.
const SHORTEST_START: usize = 8;
/// What a decoder may allocate: the largest image with four channels of 16 bits.
const DECODER_BYTES: u64 = 8 * limits::IMAGE_PIXELS;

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

/// A WebP file states its length. The decoder would fill in a missing part and say nothing.
fn check_webp(bytes: &[u8]) -> Result<(), Fault> {
    let stated = bytes.get(4..).and_then(<[u8]>::first_chunk).map(|length| u64::from(u32::from_le_bytes(*length)));
    stated.filter(|length| length + 8 <= bytes.len() as u64 + 1).map(drop).ok_or_else(|| truncated(bytes))
}

/// Of a file with several pages or frames, the first.
fn decode_other(bytes: &[u8], format: ImageFormat) -> Result<Picture, Fault> {
    let fault = |error| match error {
        ImageError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => truncated(bytes),
        ImageError::Limits(error) => Cause::TooLarge.because(error),
        other => corrupt(other),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut bounds = Limits::no_limits();
    bounds.max_alloc = Some(DECODER_BYTES);
    reader.limits(bounds);
    let decoder = reader.into_decoder().map_err(fault)?;
    let (width, height) = decoder.dimensions();
    check_dimensions(width, height)?;
    if decoder.total_bytes() > DECODER_BYTES {
        return Err(Cause::TooLarge.because(format!("would take over {} MB", DECODER_BYTES / 1_000_000)));
    }
    let colour = decoder.color_type();
    let channels = usize::from(colour.channel_count());
    let levels = match DynamicImage::from_decoder(decoder).map_err(fault)? {
        image if colour.bytes_per_pixel() == colour.channel_count() => image.into_bytes(),
        image => narrowed(image.as_bytes(), usize::from(colour.bytes_per_pixel()) / channels),
    };
    let rgb = match channels {
        3 => levels,
        4 => levels.as_chunks().0.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect(),
        _ => levels.iter().step_by(channels).flat_map(|&grey| [grey; 3]).collect(),
    };
    Picture::new(width, height, rgb).ok_or_else(|| corrupt("has no pixels"))
}

/// Levels of 2 bytes keep their high byte, as in libpng. Those of 4 are floats from 0 to 1.
fn narrowed(levels: &[u8], bytes_each: usize) -> Vec<u8> {
    if bytes_each == 2 {
        levels.as_chunks().0.iter().map(|&level| (u16::from_ne_bytes(level) >> 8) as u8).collect()
    } else {
        levels.as_chunks().0.iter().map(|&level| (f32::from_ne_bytes(level) * 255.0).round() as u8).collect()
    }
}

/// Decodes a JPEG, PNG, TIFF, WebP or BMP, told apart by content. Grey and 16-bit images become 8-bit RGB; alpha is
/// dropped.
pub fn decode(bytes: &[u8]) -> Result<Picture, Fault> {
    match Format::of(bytes) {
        Some(Format::Jpeg) => decode_jpeg(bytes),
        Some(Format::Png) => check_png(bytes).and_then(|()| decode_other(bytes, ImageFormat::Png)),
        Some(Format::WebP) => check_webp(bytes).and_then(|()| decode_other(bytes, ImageFormat::WebP)),
        Some(Format::Tiff) => decode_other(bytes, ImageFormat::Tiff),
        Some(Format::Bmp) => decode_other(bytes, ImageFormat::Bmp),
        None if bytes.len() < SHORTEST_START => Err(truncated(bytes)),
        None => Err(Cause::Corrupt.because(format!("is not a {FORMAT_NAMES} inside"))),
    }
}
