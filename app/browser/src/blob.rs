//! Blobs as readers and writers. Offsets go through `f64`, since the `i32` calls wrap at 2 GB.

use std::io::{self, Read, Seek, SeekFrom, Write};

use js_sys::{Array, Uint8Array};
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, FileReaderSync};

use crate::describe;
use crate::free::free;

/// Each call into the browser costs about a millisecond, so bytes move in pieces of this size.
const PIECE: u64 = 2 << 20;

fn io_error(error: JsValue) -> io::Error {
    io::Error::other(describe(&error))
}

/// Reads a blob piece by piece. It works in workers only.
pub struct BlobReader {
    blob: Blob,
    size: u64,
    position: u64,
    /// The last piece fetched, and where it starts.
    piece: (u64, Uint8Array),
}

impl BlobReader {
    pub fn new(blob: Blob) -> Self {
        Self { size: blob.size() as u64, blob, position: 0, piece: (0, Uint8Array::new_with_length(0)) }
    }

    fn fetch(&mut self, wanted: u64) -> Result<(), JsValue> {
        let end = self.size.min(self.position + wanted.max(PIECE));
        let slice = self.blob.slice_with_f64_and_f64(self.position as f64, end as f64)?;
        let bytes = Uint8Array::new(&FileReaderSync::new()?.read_as_array_buffer(&slice)?.into());
        free(&std::mem::replace(&mut self.piece, (self.position, bytes)).1);
        Ok(())
    }
}

impl Drop for BlobReader {
    fn drop(&mut self) {
        free(&self.piece.1);
    }
}

impl Read for BlobReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size {
            return Ok(0);
        }
        if !(self.piece.0..self.piece.0 + u64::from(self.piece.1.length())).contains(&self.position) {
            self.fetch(out.len() as u64).map_err(io_error)?;
        }
        let from = (self.position - self.piece.0) as u32;
        let count = out.len().min((self.piece.1.length() - from) as usize);
        self.piece.1.subarray(from, from + count as u32).copy_to(&mut out[..count]);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for BlobReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Builds a blob outside wasm's memory, which never shrinks.
#[derive(Default)]
pub struct BlobWriter {
    pieces: Array,
    pending: Vec<u8>,
}

impl BlobWriter {
    pub fn finish(mut self, media_type: &str) -> io::Result<Blob> {
        self.flush()?;
        let options = BlobPropertyBag::new();
        options.set_type(media_type);
        Blob::new_with_blob_sequence_and_options(&self.pieces, &options).map_err(io_error)
    }
}

impl Write for BlobWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() as u64 >= PIECE {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let piece = Array::of1(&Uint8Array::from(self.pending.as_slice()));
        self.pieces.push(&Blob::new_with_u8_array_sequence(&piece).map_err(io_error)?.into());
        self.pending.clear();
        Ok(())
    }
}

pub fn blob_of(bytes: &[u8], media_type: &str) -> io::Result<Blob> {
    let mut writer = BlobWriter::default();
    writer.write_all(bytes)?;
    writer.finish(media_type)
}

/// The whole content of a blob, in the page or a worker.
pub async fn bytes_of(blob: &Blob) -> io::Result<Vec<u8>> {
    let buffer = JsFuture::from(blob.array_buffer()).await.map_err(io_error)?;
    Ok(Uint8Array::new(&buffer).to_vec())
}
