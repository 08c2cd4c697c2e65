//! Tells tables, images and networks apart among the files that a user gives.

use folsom_convert::image_table::{self, Contents};

use crate::archive::zip_holds_images;
use crate::files::{IMAGE_ENDINGS, ends_with_any};
use crate::format::Format;

const IMAGE_ARCHIVE_ENDINGS: [&str; 6] = [".tar", ".tar.bz2", ".tbz2", ".tbz", ".tar.gz", ".tgz"];
const NETWORK_ENDINGS: [&str; 3] = [".onnx", ".onnx.gz", ".safetensors"];
/// The endings that count as tables among the members of a zip archive.
const ZIPPED_TABLE_ENDINGS: [&str; 12] =
    [".csv", ".tsv", ".dat", ".tab", ".epw", ".tm2", ".gz", ".bz2", ".xlsx", ".parquet", ".nc", ".cdf"];

/// How many bytes of a zip archive's end are looked at. Its list of members is there.
pub const ZIP_TAIL_BYTES: u64 = 65_536;

/// How many of a file's first bytes [`FileRole::of_content`] looks at.
const START_BYTES: u64 = 4096;

/// What a file is taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileRole {
    /// A .csv or .tsv file, plain or compressed, or a zip archive of such files.
    Table,
    /// A .txt or .dat file, which may be a table or somebody's notes.
    Text,
    /// A JPEG, PNG, TIFF, WebP or BMP.
    Picture,
    /// An archive of pictures. A tar archive may yet hold tables; see [`crate::TarCensus`].
    ImageArchive,
    /// A zip archive whose members are not known yet; see [`FileRole::of_zip`].
    Zip,
    /// An ONNX model, or a backbone's weights.
    Network,
    /// What file managers and spreadsheets leave in folders.
    Litter,
    /// Its name does not tell.
    Unknown,
    /// A Parquet file with both images and the measurements that label them.
    LabelledImages,
}

impl FileRole {
    /// The role that a name shows. Any folders before it must be folders that the user gave.
    pub fn of_name(path: &str) -> Self {
        let lower_case = path.to_ascii_lowercase();
        let unpacked = lower_case.trim_end_matches(".gz").trim_end_matches(".bz2");
        match () {
            _ if path.split('/').any(is_litter) => Self::Litter,
            _ if ends_with_any(path, &NETWORK_ENDINGS) => Self::Network,
            _ if ends_with_any(path, &IMAGE_ENDINGS) => Self::Picture,
            _ if ends_with_any(path, &IMAGE_ARCHIVE_ENDINGS) => Self::ImageArchive,
            _ if ends_with_any(path, &[".zip"]) => Self::Zip,
            _ if ends_with_any(unpacked, &[".csv", ".tsv", ".tab", ".epw", ".tm2"]) => Self::Table,
            _ if ends_with_any(unpacked, &[".txt", ".dat"]) => Self::Text,
            _ => Self::Unknown,
        }
    }

    /// The role that the content of a file of `size` bytes shows, where its name does not tell: that of a picture, a
    /// Parquet file or a zip archive of pictures, or else [`Self::Unknown`]. `read` gives the bytes in a range.
    pub async fn of_content(size: u64, read: impl AsyncFn(std::ops::Range<u64>) -> Vec<u8>) -> Self {
        let start = read(0..size.min(START_BYTES)).await;
        if Format::of(&start).is_some() {
            return Self::Picture;
        } else if zip_holds_images(&start) {
            return Self::ImageArchive;
        } else if !image_table::is_parquet(&start) {
            return Self::Unknown;
        }
        let ending = read(size.saturating_sub(image_table::ENDING)..size).await;
        let Some(length) = image_table::tail_length(&ending) else { return Self::Table };
        match image_table::contents(&read(size.saturating_sub(length)..size).await) {
            Contents::Table => Self::Table,
            Contents::Images => Self::ImageArchive,
            Contents::ImagesAndNumbers => Self::LabelledImages,
        }
    }

    /// The role of a zip archive, by the names in its last [`ZIP_TAIL_BYTES`]. It is [`Self::Unknown`] if they name
    /// neither pictures nor tables.
    pub fn of_zip(tail: &[u8]) -> Self {
        let text = String::from_utf8_lossy(tail).to_ascii_lowercase();
        let count = |endings: &[&str]| endings.iter().map(|ending| text.matches(ending).count()).sum::<usize>();
        // `.tif` is also found in `.tiff`.
        match (count(&IMAGE_ENDINGS) - count(&[".tiff"]), count(&ZIPPED_TABLE_ENDINGS)) {
            (0, 0) => Self::Unknown,
            (pictures, tables) if pictures > tables => Self::ImageArchive,
            _ => Self::Table,
        }
    }
}

fn is_litter(name: &str) -> bool {
    name.starts_with('.') || name.starts_with("~$") || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&name)
}
