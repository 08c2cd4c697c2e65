//! Walks .tar.bz2, .tar and .zip archives and Parquet files in constant memory, and comes back to any image in them.

mod blocks;
mod bz2;
mod fetcher;
mod parquet;
mod stream;
mod tar;
mod zip;

use serde::{Deserialize, Serialize};

pub use self::bz2::Packed;
pub use self::fetcher::Fetcher;
use self::parquet::Rows;
pub use self::stream::Address;
use self::stream::Stream;
pub(crate) use self::zip::holds_images as zip_holds_images;
use crate::clock::Modified;
use crate::files::{self, Files, read_at};
use crate::format::{self, FORMAT_NAMES};
use crate::limits;
use crate::pool::Pool;
use crate::skip::{Cause, Fault};

/// How a member's bytes are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Packing {
    Plain,
    Zip {
        deflated: bool,
        checksum: u32,
    },
    /// Not an image, but what the simulator needs to render one.
    Simulated,
}

/// Where an image's bytes are. Sorting locators puts them in the order that reads fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Locator {
    /// Index into [`Files::list`].
    pub file: u32,
    pub address: Address,
    /// Stored bytes.
    pub size: u32,
    pub packing: Packing,
}

/// An image file's bytes as they were stored.
#[derive(Debug, Serialize, Deserialize)]
pub struct Stored {
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    pub packing: Packing,
}

impl Stored {
    /// The image file.
    pub fn unpack(self) -> Result<Vec<u8>, Fault> {
        match self.packing {
            Packing::Plain | Packing::Simulated => Ok(self.bytes),
            Packing::Zip { deflated, checksum } => zip::unpack(self.bytes, deflated, checksum),
        }
    }
}

/// A file in an archive.
pub(crate) struct Member {
    pub name: String,
    pub modified: Option<Modified>,
    size: u64,
    /// Bytes between the content and the next header.
    padding: u64,
    packing: Result<Packing, Fault>,
    /// By its name or by its content.
    is_image: bool,
}

/// A deflated member's first bytes may follow a table of codes, which is shorter than this.
const LOOK_BYTES: u64 = 1024;

fn check_size(bytes: u64) -> Result<(), Fault> {
    if bytes > limits::IMAGE_BYTES {
        return Err(Cause::TooLarge.because(format!("is over the limit of {} MB", limits::IMAGE_BYTES >> 20)));
    }
    Ok(())
}

impl Member {
    fn new(name: String, modified: Option<Modified>, size: u64, padding: u64, packing: Result<Packing, Fault>) -> Self {
        Self { is_image: files::is_image_name(&name), name, modified, size, padding, packing }
    }

    /// How the member is stored, if it is an image that may be read.
    pub fn as_image(&self) -> Result<Packing, Fault> {
        if !self.is_image {
            return Err(Cause::Stray.because(format!("is not a {FORMAT_NAMES}")));
        }
        check_size(self.size)?;
        self.packing.clone()
    }
}

enum Format {
    Tar,
    Zip,
    /// A loose file, which is its own only member.
    Loose(Option<Member>),
    /// It reads the file itself, and leaves the stream empty.
    Parquet(Box<Rows>),
}

/// One of the user's files, read member by member.
pub(crate) struct Archive<'a> {
    file: u32,
    format: Format,
    stream: Stream<'a>,
    /// Whether the stream is at no known header.
    lost: bool,
    ended: bool,
}

impl<'a> Archive<'a> {
    /// Opens a file as what its first bytes show it to be. `ahead` bzip2 blocks are decompressed in advance.
    pub fn open(files: &dyn Files, file: u32, pool: &'a dyn Pool, ahead: usize) -> Result<Self, Fault> {
        let info = files.list().get(file as usize).ok_or_else(|| Cause::Unreadable.because("is no longer there"))?;
        let mut reader = files.open(file as usize)?;
        let head = if files::is_image_name(&info.name) { Vec::new() } else { read_at(&mut reader, 0, tar::RECORD)? };
        let plain = |reader| Stream::plain(reader, info.size);
        let (format, stream) = if matches!(head[..], [b'B', b'Z', b'h', b'1'..=b'9', ..])
            && !files::is_document_name(&info.name)
        {
            (Format::Tar, Stream::bzip2(reader, pool, ahead))
        } else if tar::header(&head).is_some() {
            (Format::Tar, plain(reader))
        } else if (head.starts_with(zip::MEMBER_MARK) || head.starts_with(zip::END_MARK))
            && !files::is_document_name(&info.name)
        {
            (Format::Zip, plain(reader))
        } else if folsom_convert::image_table::is_parquet(&head) {
            (Format::Parquet(Box::new(Rows::open(reader, info)?)), plain(Box::new(std::io::empty())))
        } else if files::is_unsupported_archive_name(&info.name) {
            return Err(Cause::Unsupported.because("this kind of archive cannot be read in parallel or out of order"));
        } else if files::is_archive_name(&info.name) {
            return Err(
                Cause::Unreadable.because("does not begin like a .tar, .tar.bz2 or .zip archive, or a Parquet file")
            );
        } else {
            let (name, modified) = (info.name.clone(), info.modified.map(Modified::Utc));
            let mut member = Member::new(name, modified, info.size, 0, Ok(files.packing()));
            member.is_image |= format::Format::of(&head).is_some();
            (Format::Loose(Some(member)), plain(reader))
        };
        Ok(Self { file, format, stream, lost: false, ended: false })
    }

    pub fn is_loose(&self) -> bool {
        matches!(self.format, Format::Loose(_))
    }

    /// Where the next member begins, if that is known.
    pub fn address(&self) -> Option<Address> {
        (!self.lost && !self.ended && !self.is_loose()).then(|| self.place())
    }

    fn place(&self) -> Address {
        match &self.format {
            Format::Parquet(rows) => Address::plain(rows.next),
            _ => self.stream.address(),
        }
    }

    /// About how many bytes of the file have been read.
    pub fn file_offset(&self) -> u64 {
        match &self.format {
            Format::Parquet(rows) => rows.file_offset(),
            _ => self.stream.address().file_offset(),
        }
    }

    /// As [`file_offset`](Self::file_offset), but it also grows within a bzip2 block, as if that were not compressed.
    pub fn progress(&self) -> u64 {
        let Address { block, offset } = self.stream.address();
        self.file_offset() + if block == 0 { 0 } else { offset }
    }

    /// Goes to a place that [`address`](Self::address) gave.
    pub async fn seek(&mut self, address: Address) -> Result<(), Fault> {
        if let Format::Parquet(rows) = &mut self.format {
            rows.next = address.offset;
            return Ok(());
        }
        let result = self.stream.seek(address).await;
        self.note(result)
    }

    /// Goes to the first member after a byte of the file.
    pub fn jump(&mut self, byte: u64) {
        match &mut self.format {
            Format::Parquet(rows) => rows.jump(byte),
            _ => self.stream.jump(byte),
        }
        (self.lost, self.ended) = (true, false);
    }

    /// The next member, which must then be [`read`](Self::read) or [`pass`](Self::pass)ed; `None` at the end.
    /// It may be called again after any fault.
    pub async fn next(&mut self) -> Result<Option<Member>, Fault> {
        if self.ended {
            return Ok(None);
        }
        let result = self.find_next().await;
        self.ended = matches!(result, Ok(None));
        self.note(result)
    }

    async fn find_next(&mut self) -> Result<Option<Member>, Fault> {
        let lost = std::mem::take(&mut self.lost);
        let stream = &mut self.stream;
        let member = match &mut self.format {
            Format::Loose(member) => return Ok(member.take()),
            Format::Parquet(rows) => return rows.next_member(),
            Format::Tar if lost && !tar::find_header(stream).await? => Ok(None),
            Format::Tar => tar::next_member(stream).await,
            Format::Zip if lost && !zip::find_header(stream).await? => Ok(None),
            Format::Zip => zip::next_member(stream).await,
        };
        let Some(mut member) = member? else { return Ok(None) };
        if let (false, Ok(packing)) = (member.is_image, &member.packing) {
            let start = stream.look(member.size.min(LOOK_BYTES) as usize).await?;
            member.is_image = zip::begins_image(&start, matches!(packing, Packing::Zip { deflated: true, .. }));
        }
        Ok(Some(member))
    }

    /// The content of the member that [`next`](Self::next) gave, whose packing [`Member::as_image`] returned.
    pub async fn read(&mut self, member: &Member, packing: Packing) -> Result<(Locator, Stored), Fault> {
        let locator = Locator { file: self.file, address: self.place(), size: member.size as u32, packing };
        let result = self.content(locator.size).await;
        let bytes = self.note(result)?;
        let result = self.stream.skip(member.padding).await;
        self.note(result).map(|()| (locator, Stored { bytes, packing }))
    }

    /// The `size` bytes of the image at the present place.
    async fn content(&mut self, size: u32) -> Result<Vec<u8>, Fault> {
        match &mut self.format {
            Format::Parquet(rows) => rows.take(),
            _ => self.stream.read(size as usize).await,
        }
    }

    /// Passes over the member that [`next`](Self::next) gave.
    pub async fn pass(&mut self, member: &Member) -> Result<(), Fault> {
        if let Format::Parquet(rows) = &mut self.format {
            rows.next += 1;
            return Ok(());
        }
        let result = self.stream.skip(member.size.saturating_add(member.padding)).await;
        self.note(result)
    }

    /// After damage the walk goes on at the next header; any other fault ends it.
    fn note<T>(&mut self, result: Result<T, Fault>) -> Result<T, Fault> {
        match &result {
            Err(fault) if fault.cause == Cause::DamagedArchive => self.lost = true,
            Err(_) => self.ended = true,
            Ok(_) => {}
        }
        result
    }
}
