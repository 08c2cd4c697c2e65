//! Parquet files, the formats beside JPEG, and images that their names do not give away. See `fixtures/make.py`.

use folsom_core::time::{MINUTE, from_ymd};
use folsom_sky::native::block_on;
use folsom_sky::*;
use zip::write::SimpleFileOptions;

use crate::build::*;

const RECORDS: &[u8] = include_bytes!("../fixtures/records.parquet");
const EXPOSURES: &[u8] = include_bytes!("../fixtures/exposures.parquet");
const OTHERS: [&[u8]; 3] =
    [include_bytes!("../fixtures/0.tif"), include_bytes!("../fixtures/0.webp"), include_bytes!("../fixtures/0.bmp")];

fn picture(number: u8) -> Picture {
    Picture::new(8, 8, (0..64).flat_map(|pixel| [number, 16 * (pixel % 8), 16 * (pixel / 8)]).collect()).unwrap()
}

fn role(bytes: &[u8]) -> FileRole {
    block_on(FileRole::of_content(bytes.len() as u64, async |at| bytes[at.start as usize..at.end as usize].to_vec()))
}

fn album(files: &dyn Files, clock: Clock, zone: &str) -> Album {
    let (frames, skips) = read(files);
    let mut album = Album { frames, skips, ..Album::default() };
    album.arrange(clock, &Zone::parse(zone).unwrap());
    album
}

/// The minute of each frame, and the number of its picture.
fn contents(album: &Album) -> Vec<(i64, u8)> {
    let start = from_ymd(2017, 6, 24).unwrap() + 19 * 60 * MINUTE;
    album.in_order().map(|(time, frame)| ((time - start) / MINUTE, frame.features[0].round() as u8)).collect()
}

#[test]
fn a_parquet_files_rows_are_images_in_any_order() {
    let files = one("no ending", RECORDS);
    // The rows state their zone, so that of the names does not move them.
    let album = album(&files, Clock::Name, "UTC-8");
    let rows = || (0..30).filter(|&row| row != 7);
    assert_eq!(contents(&album), rows().map(|row| (i64::from(row), row)).collect::<Vec<_>>());
    assert_eq!((causes(&album.skips), album.timeline.notes()), (vec![(Cause::Truncated, 1)], vec![]));

    let mut fetcher = Fetcher::new(&files, &Inline);
    for (frame, row) in album.frames.iter().rev().zip(rows().rev()) {
        assert_eq!(decode(&block_on(fetcher.fetch(frame.locator)).unwrap().bytes), Ok(picture(row)));
    }
    let start = Position { address: Some(album.frames[20].locator.address), ..Position::default() };
    assert_eq!(joined(&batches(&Scan { start, ..features_scan() }, &files, &Inline)).0, album.frames[20..]);
    assert_eq!([RECORDS, EXPOSURES].map(role), [FileRole::LabelledImages, FileRole::ImageArchive]);
}

#[test]
fn a_parquet_files_numbers_are_its_measurements() {
    let settings = folsom_core::ReadSettings::default();
    let file = folsom_convert::load("a.parquet", std::io::Cursor::new(RECORDS), &settings, &mut |_| true).remove(0);
    let data = file.unwrap().data;
    assert_eq!((data.table.column("pv").unwrap()[29], data.bytes), (17.25, RECORDS.len() as u64));
    assert!(data.warnings.iter().all(|warning| !warning.contains("image")), "{:?}", data.warnings);
}

#[test]
fn damage_to_a_parquet_file_costs_one_row_group() {
    let mut damaged = RECORDS.to_vec();
    damaged[4..30].fill(0xff);
    let album = album(&one("a.parquet", &damaged), Clock::Mtime, "");
    assert_eq!((album.frames.len(), causes(&album.skips)), (18, vec![(Cause::DamagedArchive, 1)]));
    assert_eq!(causes(&read(&one("a.parquet", &RECORDS[..2000])).1), [(Cause::Unreadable, 1)]);
    for place in (0..RECORDS.len()).step_by(13) {
        let mut changed = RECORDS.to_vec();
        changed[place] ^= 0x5a;
        assert!(read(&one("a.parquet", &changed)).0.len() <= 30);
    }
}

#[test]
fn both_exposures_are_kept_with_their_names() {
    let columns = album(&one("a.parquet", EXPOSURES), Clock::Mtime, "");
    assert_eq!(contents(&columns)[56..], [(28, 28), (28, 128), (29, 29), (29, 129)]);
    assert_eq!(columns.name_at(1), Some("20170624_190000 short_image (UTC)"));

    let member = |folder: &str, seed| (format!("{folder}/20161012_220000.jpg"), jpeg(seed));
    let folders =
        album(&one("a.tar", &tar(&[member("long", 1), member("short", 2), member("copy", 1)])), Clock::Name, "");
    let names = [0, 1, 2].map(|index| folders.name_at(index));
    assert_eq!(names, [Some("long/20161012_220000.jpg"), Some("short/20161012_220000.jpg"), None]);
}

#[test]
fn images_are_known_by_their_content() {
    for bytes in OTHERS {
        assert_eq!((decode(bytes), role(bytes)), (Ok(picture(0)), FileRole::Picture));
        assert!(decode(&bytes[..bytes.len() / 2]).is_err());
    }
    let contents =
        OTHERS.map(<[u8]>::to_vec).into_iter().chain([jpeg(1), png(&picture(1)), b"BMS log, 2016-10-12".into()]);
    let members: Members =
        contents.enumerate().map(|(minute, bytes)| (format!("20161012_220{minute}.dat"), bytes)).collect();
    let loose = members.iter().fold(MemoryFiles::default(), |files, (name, bytes)| files.with(name, bytes));
    let zipped = zip(&members, SimpleFileOptions::default(), false);
    assert_eq!(role(&zipped), FileRole::ImageArchive);
    for files in [loose, one("a.tar.bz2", &bzip2(&tar(&members))), one("a.zip", &zipped)] {
        let (frames, skips) = read(&files);
        assert_eq!((frames.len(), causes(&skips)), (5, vec![(Cause::Stray, 1)]));
    }
}
