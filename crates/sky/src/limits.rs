//! Sizes past which a file is refused, set well above what sky cameras produce.

/// Bytes in one image file.
pub const IMAGE_BYTES: u64 = 64 << 20;
/// Pixels along one side of an image.
pub const IMAGE_SIDE: u32 = 16_384;
/// Pixels in one image.
pub const IMAGE_PIXELS: u64 = 50_000_000;
/// Passes in a progressive JPEG, each of which costs a walk over the whole image. Ten are usual.
pub const JPEG_SCANS: u32 = 100;
/// Pixels along the side of a CNN input.
pub const INPUT_SIDE: u32 = folsom_core::images::MAX_INPUT_SIDE;
/// How many times its own size a bzip2 file may expand to. JPEGs expand by about 1.1.
pub const EXPANSION: u64 = 200;
/// The output that any bzip2 file is allowed on top of [`EXPANSION`], in bytes.
pub const FREE_EXPANSION_BYTES: u64 = 256 << 20;
