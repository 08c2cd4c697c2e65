use std::io::Write;

use crate::{clean, content, gzip, read, read_all};

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    std::io::copy(&mut bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()), &mut packed).unwrap();
    packed
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in entries {
        let (mut entry, config) = archive.new_file(name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

#[test]
fn every_stream_of_a_gzip_or_bzip2_file_is_read() {
    let text = clean().into_bytes();
    let (head, tail) = text.split_at(700);
    for packed in [gzip(&text), bzip2(&text), [gzip(head), gzip(tail)].concat(), [bzip2(head), bzip2(tail)].concat()] {
        let file = read(&packed, "").unwrap();
        assert_eq!((content(&file), file.bytes), (content(&read(&text, "").unwrap()), packed.len() as u64));
    }
}

#[test]
fn the_checksum_is_of_the_bytes_as_given() {
    assert_eq!(read("time,ghi\n2016-02-21 12:00,1\n", "").unwrap().md5, "280d682210cb51bcaad15fac440b8fb2");
}

#[test]
fn a_zip_gives_each_table_and_names_what_it_refuses() {
    let (plain, packed) = (clean().into_bytes(), gzip(clean()));
    let archive = zip(&[
        ("2016/a.csv", &plain),
        ("__MACOSX/._a.csv", b"\0\x05\x16\x07"),
        ("README.txt", b"Hello"),
        ("b.csv.gz", &packed),
        ("empty.csv", b""),
    ]);
    let [Ok(a), Ok(b), Err(empty)] = &read_all("all.zip", &archive, "")[..] else { panic!("other entries") };
    assert_eq!([&a.name, &b.name, &empty.file], ["all.zip/2016/a.csv", "all.zip/b.csv.gz", "all.zip/empty.csv"]);
    assert!(content(a) == content(b) && a.warnings[0].contains("README.txt"));
    assert!(read(&archive[..archive.len() / 2], "").unwrap_err().message.contains("cut off"));
}

#[test]
fn a_changed_byte_in_a_zip_is_noticed() {
    let mut archive = zip(&[("a.csv", clean().as_bytes())]);
    let at = archive.windows(5).position(|bytes| bytes == b"400.5").unwrap();
    archive[at] = b'9';
    assert!(read(archive, "").unwrap_err().message.contains("damaged"));
}

#[test]
fn a_workbook_is_not_taken_for_an_archive() {
    assert!(read(zip(&[("[Content_Types].xml", b"<?xml")]), "").unwrap_err().message.contains("Save the sheet as CSV"));
}
