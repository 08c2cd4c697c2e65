use folsom_sky::*;
use zip::write::SimpleFileOptions;

use crate::build::*;

#[test]
fn bad_members_are_counted_and_named_and_the_rest_kept() {
    let mut members = images(10);
    members[1].1.truncate(2000);
    let size = members[2].1.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap() + 5;
    members[2].1[size..size + 4].copy_from_slice(&[0xea, 0x60, 0xea, 0x60]);
    members[3].1 = b"<html>Not found</html>".to_vec();
    members[4].1.clear();
    members[5].1 = png(&Picture::new(20, 10, vec![9; 600]).unwrap());
    members.extend(["notes.txt", "2016/._20161012_220000.jpg"].map(|name| (name.to_owned(), vec![1; 700])));
    let (frames, skips) = read(&one("a.tar.bz2", &bzip2(&tar(&members))));
    assert_eq!(frames.len(), 5);
    assert_genuine(&frames, &members);
    let expected =
        [(Cause::Truncated, 2), (Cause::Corrupt, 1), (Cause::TooLarge, 1), (Cause::OtherShape, 1), (Cause::Stray, 2)];
    assert_eq!(causes(&skips), expected);
    assert_eq!(skips.groups[0].examples[0], "2016/10/12/20161012_220100.jpg: ends early, after 2000 bytes");
    assert!(skips.groups[2].examples[0].contains("220200.jpg: claims 60000 x 60000 pixels"));
}

#[test]
fn a_png_is_refused_when_cut_or_oversized() {
    let mut bytes = png(&Picture::new(20, 10, noise(1, 600)).unwrap());
    assert_eq!(decode(&bytes[..bytes.len() / 2]).unwrap_err().cause, Cause::Truncated);
    bytes[16..24].copy_from_slice(&[0, 0, 0xea, 0x60, 0, 0, 0xea, 0x60]);
    assert_eq!(decode(&bytes).unwrap_err().cause, Cause::TooLarge);
}

#[test]
fn a_cut_archive_keeps_the_images_before_the_cut() {
    let members = images(100);
    let zips = [false, true].map(|streamed| zip(&members, SimpleFileOptions::default(), streamed));
    for bytes in [tar(&members), bzip2(&tar(&members))].iter().chain(&zips) {
        let (frames, skips) = read(&one("a.tar", &bytes[..bytes.len() * 6 / 10]));
        assert!((45..=61).contains(&frames.len()), "{}", frames.len());
        assert_genuine(&frames, &members);
        assert_eq!(causes(&skips), [(Cause::CutArchive, 1)]);
    }
}

#[test]
fn a_damaged_block_costs_only_its_own_images() {
    let members = images(100);
    let mut bytes = bzip2(&tar(&members));
    let middle = bytes.len() / 2;
    bytes[middle] ^= 0x10;
    let (frames, skips) = read(&one("a.tar.bz2", &bytes));
    assert!((84..100).contains(&frames.len()), "{}", frames.len());
    assert_eq!(frames.last().unwrap().name, members[99].0);
    assert_genuine(&frames, &members);
    assert_eq!(causes(&skips), [(Cause::DamagedArchive, 1)]);
}

#[test]
fn a_damaged_header_or_zip_member_costs_one_image() {
    let members = images(10);
    let (plain, zipped) = (tar(&members), zip(&members, SimpleFileOptions::default(), false));
    let name = |bytes: &[u8]| memchr::memmem::find(bytes, members[4].0.as_bytes()).unwrap();
    for (bytes, place) in [(&plain, name(&plain)), (&zipped, name(&zipped) - 30), (&zipped, name(&zipped) + 999)] {
        let mut bytes = bytes.clone();
        bytes[place] ^= 1;
        let (frames, skips) = read(&one("a.tar", &bytes));
        assert_eq!((frames.len(), causes(&skips)), (9, vec![(Cause::DamagedArchive, 1)]));
    }
}

#[test]
fn a_block_that_holds_a_block_mark_by_chance_is_read() {
    // A block lists the byte values it uses, 16 bits for each 16 values. These values spell the mark there.
    let words = [0x3141u16, 0x5926, 0x5359];
    let values = (0..48).filter(|bit| words[bit / 16] >> (15 - bit % 16) & 1 == 1).map(|bit| 0x80 + bit as u8);
    let mut members = images(2);
    members.insert(0, ("mark.bin".into(), values.collect()));
    let plain = tar(&members);
    let bytes = [bzip2(&plain[..1024]), bzip2(&plain[1024..])].concat();
    let (frames, skips) = read(&one("a.tar.bz2", &bytes));
    assert_eq!((frames.len(), causes(&skips)), (2, vec![(Cause::Stray, 1)]));
}

#[test]
fn a_decompression_bomb_is_stopped() {
    let mut header = tar::Header::new_gnu();
    header.set_size(1 << 40);
    header.set_cksum();
    let bytes = [bzip2(header.as_bytes()), bzip2(&vec![0; 4 << 20]).repeat(10_000)].concat();
    let (_, skips) = read(&one("a.tar.bz2", &bytes));
    assert!(skips.groups[0].examples[0].contains("expands to over 200 times"), "{skips:?}");
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let files =
        one("a.tar.gz", b"\x1f\x8b").with("b.zip", b"").with("c.csv", b"1,2").with("d.csv.bz2", &bzip2(&[65; 999]));
    let (_, skips) = read(&files);
    assert_eq!(causes(&skips), [(Cause::Unreadable, 1), (Cause::Unsupported, 1), (Cause::Stray, 2)]);
}

#[test]
fn a_packed_table_is_a_stray_file_and_no_damaged_archive() {
    for name in ["a.csv.bz2", "a.tsv.bz2", "a.DAT.bz2", "a.txt.bz2"] {
        let (_, skips) = read(&one(name, &bzip2(&[65; 999])));
        assert_eq!(causes(&skips), [(Cause::Stray, 1)], "{name}");
    }
}

#[test]
fn an_oversized_member_is_refused_whether_stored_or_deflated() {
    let mut members = images(2);
    members[0].1.resize(limits::IMAGE_BYTES as usize + 1, 0);
    let quick = SimpleFileOptions::default().compression_level(Some(1));
    for bytes in [tar(&members), zip(&members, quick, false)] {
        let (frames, skips) = read(&one("a.tar", &bytes));
        assert_eq!((frames.len(), causes(&skips)), (1, vec![(Cause::TooLarge, 1)]));
    }
}
