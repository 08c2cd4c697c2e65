//! The user's files, as the browser holds them.

use std::io;

use folsom_browser::BlobReader;
use folsom_sky::{FileInfo, Files, ReadSeek};
use js_sys::Array;
use wasm_bindgen::JsCast;

#[derive(Default)]
pub struct BlobFiles {
    pub list: Vec<FileInfo>,
    /// `undefined` for a file that is known only from an earlier visit.
    pub blobs: Array,
}

impl BlobFiles {
    pub fn is_at_hand(&self, index: u32) -> bool {
        !self.blobs.get(index).is_undefined()
    }
}

impl Files for BlobFiles {
    fn list(&self) -> &[FileInfo] {
        &self.list
    }

    fn open(&self, index: usize) -> io::Result<Box<dyn ReadSeek>> {
        let blob = self
            .blobs
            .get(index as u32)
            .dyn_into()
            .map_err(|_| io::Error::other("its file has to be dropped again"))?;
        Ok(Box::new(BlobReader::new(blob)))
    }
}
