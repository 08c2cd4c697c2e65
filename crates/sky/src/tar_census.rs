//! Tells a tar archive of pictures from one of tables, by how its first members begin.

use crate::FileRole;
use crate::format::Format;

/// POSIX's ustar format: the size of a block, and the places of a header's mark and type. Type `0` is a file.
const BLOCK_BYTES: usize = 512;
const MARK_AT: usize = 257;
const TYPE_AT: usize = 156;
/// How much of an archive is looked through. A table of labels may come before its pictures.
const MOST_BYTES: usize = 64 << 20;
/// So many pictures settle it, whatever else there is.
const ENOUGH_PICTURES: usize = 20;
/// A camera may write a file or two of notes beside each picture.
const MOST_NOTES_A_PICTURE: usize = 2;

/// Counts the members of a tar archive as its bytes pass.
#[derive(Clone, Debug, Default)]
pub struct TarCensus {
    /// The start of a block that is not yet whole.
    pending: Vec<u8>,
    bytes: usize,
    has_seen_header: bool,
    /// The block before was the header of a file.
    is_at_file: bool,
    pictures: usize,
    others: usize,
}

impl TarCensus {
    /// Takes the archive's next bytes, after any decompression, and says whether it wants more.
    pub fn count(&mut self, bytes: &[u8]) -> bool {
        self.bytes = self.bytes.saturating_add(bytes.len());
        self.pending.extend_from_slice(bytes);
        let (blocks, rest) = self.pending.as_chunks::<BLOCK_BYTES>();
        for block in blocks {
            match block {
                _ if !self.is_at_file => {}
                _ if Format::of(block).is_some() => self.pictures += 1,
                // The attributes that macOS adds for each file.
                [0x00, 0x05, 0x16, 0x07, ..] => {}
                _ => self.others += 1,
            }
            let is_header = block[MARK_AT..].starts_with(b"ustar");
            self.has_seen_header |= is_header;
            self.is_at_file = is_header && matches!(block[TYPE_AT], b'0' | 0);
        }
        self.pending = rest.to_vec();
        let may_be_tar = self.has_seen_header || self.bytes < BLOCK_BYTES;
        may_be_tar && self.pictures < ENOUGH_PICTURES && self.bytes < MOST_BYTES
    }

    /// [`FileRole::Table`] or [`FileRole::ImageArchive`], which it also is if no member was found.
    pub fn role(&self) -> FileRole {
        let has_few_pictures = self.pictures < ENOUGH_PICTURES && self.others > MOST_NOTES_A_PICTURE * self.pictures;
        if has_few_pictures { FileRole::Table } else { FileRole::ImageArchive }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn role(members: &[&[u8]]) -> FileRole {
        let mut archive = Vec::new();
        for content in members {
            let start = archive.len();
            archive.resize(start + 2 * BLOCK_BYTES, 0);
            archive[start + MARK_AT..][..5].copy_from_slice(b"ustar");
            archive[start + BLOCK_BYTES..][..content.len()].copy_from_slice(content);
        }
        let mut census = TarCensus::default();
        archive.chunks(700).all(|piece| census.count(piece));
        census.role()
    }

    #[test]
    fn tables_must_outnumber_pictures() {
        let [table, picture, attributes]: [&[u8]; 3] = [b"time,ghi", b"\xff\xd8\xff\xe0", b"\0\x05\x16\x07"];
        assert_eq!(role(&[table]), FileRole::Table);
        assert_eq!(role(&[picture, table, table, table]), FileRole::Table);
        assert_eq!(role(&[table, attributes, table, attributes, picture]), FileRole::ImageArchive);
        assert_eq!(role(&[table, table, table, picture].repeat(30)), FileRole::ImageArchive);
        assert_eq!(role(&[]), FileRole::ImageArchive);
    }
}
