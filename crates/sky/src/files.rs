//! The files a user brought, wherever they are kept.

use std::io::{self, Cursor, Read, Seek};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::archive::Packing;

/// Anything that can be read from any offset.
pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// What is known of a file without opening it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileInfo {
    /// The name, with any folders before it.
    pub name: String,
    /// Bytes.
    pub size: u64,
    /// Modification time, in UTC seconds since 1970.
    pub modified: Option<i64>,
}

/// An ordered list of archives and loose images: on a disk, in a browser or in memory.
pub trait Files {
    /// Every file, in reading order.
    fn list(&self) -> &[FileInfo];
    /// Opens the file at `index` of [`list`](Self::list).
    fn open(&self, index: usize) -> io::Result<Box<dyn ReadSeek>>;
    /// The size of all the files, in bytes.
    fn size(&self) -> u64 {
        self.list().iter().map(|file| file.size).sum()
    }
    /// How the loose images are stored.
    fn packing(&self) -> Packing {
        Packing::Plain
    }
}

/// One archive, or a run of loose files. Each part is scanned on its own, so what was read of it can be kept and
/// found again whatever it is given with.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    all: &'a dyn Files,
    /// The index among all the files of this part's first.
    pub first: u32,
    count: usize,
}

/// The parts of `files`, in order.
pub fn parts(files: &dyn Files) -> Vec<Part<'_>> {
    let runs = files.list().chunk_by(|one, next| !is_archive_name(&one.name) && !is_archive_name(&next.name));
    let mut next = 0;
    let part = |run: &[FileInfo]| {
        let first = next;
        next += run.len() as u32;
        Part { all: files, first, count: run.len() }
    };
    runs.map(part).collect()
}

impl Files for Part<'_> {
    fn list(&self) -> &[FileInfo] {
        &self.all.list()[self.first as usize..][..self.count]
    }

    fn open(&self, index: usize) -> io::Result<Box<dyn ReadSeek>> {
        self.all.open(self.first as usize + index)
    }

    fn packing(&self) -> Packing {
        self.all.packing()
    }
}

/// Files held in memory.
#[derive(Default)]
pub struct MemoryFiles {
    list: Vec<FileInfo>,
    contents: Vec<Rc<[u8]>>,
}

impl MemoryFiles {
    /// Adds a file that has no modification time.
    pub fn with(mut self, name: &str, bytes: &[u8]) -> Self {
        self.list.push(FileInfo { name: name.to_owned(), size: bytes.len() as u64, modified: None });
        self.contents.push(bytes.into());
        self
    }
}

impl Files for MemoryFiles {
    fn list(&self) -> &[FileInfo] {
        &self.list
    }

    fn open(&self, index: usize) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(Cursor::new(self.contents.get(index).ok_or(io::ErrorKind::NotFound)?.clone())))
    }
}

pub(crate) const IMAGE_ENDINGS: [&str; 7] = [".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp"];
pub(crate) const PARQUET_ENDINGS: [&str; 2] = [".parquet", ".pq"];

pub(crate) fn ends_with_any(name: &str, endings: &[&str]) -> bool {
    let name = name.to_ascii_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

/// The name without its folders.
pub fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// Whether the name is that of a JPEG, PNG, TIFF, WebP or BMP. The `._` companions that macOS adds are not.
pub fn is_image_name(name: &str) -> bool {
    ends_with_any(name, &IMAGE_ENDINGS) && !base_name(name).starts_with("._")
}

/// Whether the name is that of an archive that may hold images, of a supported kind or not.
pub fn is_archive_name(name: &str) -> bool {
    let supported = ends_with_any(name, &[".tar", ".bz2", ".tbz2", ".tbz", ".zip"]) && !is_document_name(name);
    (supported || ends_with_any(name, &PARQUET_ENDINGS) || is_unsupported_archive_name(name))
        && !base_name(name).starts_with("._")
}

/// Files that begin like archives but hold no sky images.
pub(crate) fn is_document_name(name: &str) -> bool {
    ends_with_any(name, &[".csv.bz2", ".tsv.bz2", ".dat.bz2", ".txt.bz2"])
        || ends_with_any(name, &[".xlsx", ".docx", ".pptx", ".ods", ".odt", ".odp"])
}

pub(crate) fn is_unsupported_archive_name(name: &str) -> bool {
    ends_with_any(name, &[".tar.gz", ".tgz", ".tar.xz", ".tar.zst", ".7z", ".rar"])
}

/// Up to `length` bytes from `offset`: fewer only at the end of the file.
pub(crate) fn read_at(reader: &mut dyn ReadSeek, offset: u64, length: usize) -> io::Result<Vec<u8>> {
    reader.seek(io::SeekFrom::Start(offset))?;
    let mut bytes = vec![0; length];
    let mut filled = 0;
    while filled < length {
        match reader.read(&mut bytes[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}
