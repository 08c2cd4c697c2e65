//! What could not be used, counted by cause.

use serde::{Deserialize, Serialize};

/// Why a file, or a stretch of an archive, gave no image. Stored by place, so add new variants at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Cause {
    /// The archive ends early.
    CutArchive,
    /// A stretch of the archive failed its checksum.
    DamagedArchive,
    /// The file could not be opened or read.
    Unreadable,
    /// A kind of archive or compression that is not read.
    Unsupported,
    /// The image ends early.
    Truncated,
    /// The image cannot be decoded.
    Corrupt,
    /// Past one of the [`limits`](crate::limits).
    TooLarge,
    /// Another shape than the camera's other frames.
    OtherShape,
    /// Neither clock gives a capture time.
    NoTime,
    /// Another image has the same name, size and capture time.
    Duplicate,
    /// Not an image.
    Stray,
}

impl Cause {
    /// The cause with its count, such as "2 truncated images".
    pub fn counted(self, count: u64) -> String {
        let (one, many) = match self {
            Self::CutArchive => ("cut archive", "cut archives"),
            Self::DamagedArchive => ("damaged stretch of an archive", "damaged stretches of an archive"),
            Self::Unreadable => ("unreadable file", "unreadable files"),
            Self::Unsupported => ("file in an unsupported format", "files in an unsupported format"),
            Self::Truncated => ("truncated image", "truncated images"),
            Self::Corrupt => ("corrupt image", "corrupt images"),
            Self::TooLarge => ("oversized file", "oversized files"),
            Self::OtherShape => ("image of another shape", "images of another shape"),
            Self::NoTime => ("image without a time", "images without a time"),
            Self::Duplicate => ("repeated image", "repeated images"),
            Self::Stray => ("stray file", "stray files"),
        };
        format!("{count} {}", if count == 1 { one } else { many })
    }

    /// What the user can do about it.
    pub fn way_out(self) -> &'static str {
        match self {
            Self::CutArchive => "The images before the cut are kept. Download or copy it again for the rest.",
            Self::DamagedArchive => "The images around the damage are kept. Download or copy it again for the rest.",
            Self::Unreadable => "Check that the file is still there and may be read.",
            Self::Unsupported => "Unpack it, or pack it again as .tar, .tar.bz2 or a plain .zip.",
            Self::Truncated | Self::Corrupt => "Replace the file if you have a good copy.",
            Self::TooLarge => "Shrink it if it is a real sky image.",
            Self::OtherShape => "Read each camera's images on their own.",
            Self::NoTime => "Name images like 20161012_224059.jpg, or use the modification time.",
            Self::Duplicate => "The first copy is kept.",
            Self::Stray => "Only JPEG, PNG, TIFF, WebP and BMP images are read.",
        }
    }

    /// Whether an unknown number of images was lost, so that the result is incomplete.
    pub fn loses_images(self) -> bool {
        matches!(self, Self::CutArchive | Self::DamagedArchive | Self::Unreadable | Self::Unsupported)
    }

    pub(crate) fn because(self, detail: impl ToString) -> Fault {
        Fault { cause: self, detail: detail.to_string() }
    }
}

/// A cause, with what was seen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{detail}")]
pub struct Fault {
    pub cause: Cause,
    pub detail: String,
}

impl Fault {
    pub(crate) fn of(self, name: impl Into<String>) -> Skip {
        Skip { name: name.into(), fault: self }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Cause::Unreadable.because(error)
    }
}

/// A fault in a named file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{name}: {fault}")]
pub struct Skip {
    pub name: String,
    pub fault: Fault,
}

/// All the skips of one cause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SkipGroup {
    pub cause: Cause,
    pub count: u64,
    /// The first few, each as "name: what was seen".
    pub examples: Vec<String>,
}

impl SkipGroup {
    /// The count, the cause, the first few names and the way out.
    pub fn describe(&self) -> String {
        let more = if self.count > self.examples.len() as u64 { "; and more" } else { "" };
        format!("{} ({}{more}). {}", self.cause.counted(self.count), self.examples.join("; "), self.cause.way_out())
    }
}

/// Counts of skips in bounded memory, the gravest cause first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Skips {
    pub groups: Vec<SkipGroup>,
}

impl Skips {
    const EXAMPLES: usize = 5;

    /// Counts one skip.
    pub fn add(&mut self, skip: &Skip) {
        self.add_group(skip.fault.cause, 1, &[skip.to_string()]);
    }

    /// Counts all of `other` too.
    pub fn merge(&mut self, other: &Self) {
        for group in &other.groups {
            self.add_group(group.cause, group.count, &group.examples);
        }
    }

    /// How many skips had this cause.
    pub fn count(&self, cause: Cause) -> u64 {
        self.groups.iter().find(|group| group.cause == cause).map_or(0, |group| group.count)
    }

    fn add_group(&mut self, cause: Cause, count: u64, examples: &[String]) {
        let index = self.groups.binary_search_by_key(&cause, |group| group.cause).unwrap_or_else(|index| {
            self.groups.insert(index, SkipGroup { cause, count: 0, examples: Vec::new() });
            index
        });
        let group = &mut self.groups[index];
        group.count += count;
        let room = Self::EXAMPLES.saturating_sub(group.examples.len());
        group.examples.extend(examples.iter().take(room).cloned());
    }
}
