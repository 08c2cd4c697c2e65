use folsom_sky::native::{Threads, block_on};
use folsom_sky::*;
use zip::write::SimpleFileOptions;

use crate::build::*;

fn every_packing(members: &Members) -> Vec<MemoryFiles> {
    let plain = tar(members);
    let (deflated, stored) =
        (SimpleFileOptions::default(), SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored));
    vec![
        one("a.tar", &plain),
        one("a.tar.bz2", &bzip2(&plain)),
        one("parallel.tar.bz2", &plain.chunks(33_333).flat_map(bzip2).collect::<Vec<_>>()),
        one("joined.tar", &members.chunks(25).flat_map(tar).collect::<Vec<_>>()),
        one("misnamed.zip", &plain),
        one("deflated.zip", &zip(members, deflated, false)),
        one("stored.zip", &zip(members, stored, false)),
        one("streamed.zip", &zip(members, stored, true)),
        one("long.zip", &zip(members, deflated.large_file(true), false)),
        one("long-streamed.zip", &zip(members, deflated.large_file(true), true)),
        members.iter().fold(MemoryFiles::default(), |files, (name, bytes)| files.with(name, bytes)),
    ]
}

#[test]
fn every_packing_gives_the_same_frames_and_can_be_read_again() {
    let mut members = images(70);
    members[3].0 = format!("{}/{}", "long".repeat(40), members[3].0);
    let pool = Threads::new(Some(3));
    for files in every_packing(&members) {
        let name = &files.list()[0].name;
        let (frames, skips) = joined(&batches(&features_scan(), &files, &pool));
        assert_eq!((frames.len(), causes(&skips)), (70, vec![]), "{name}");
        assert_genuine(&frames, &members);
        let mut fetcher = Fetcher::new(&files, &pool);
        for index in (0..70).map(|step| step * 23 % 70) {
            let bytes = block_on(fetcher.fetch(frames[index].locator)).unwrap().unpack().unwrap();
            assert!(bytes == members[index].1, "{name}, image {index}");
        }
    }
}

#[test]
fn a_scan_goes_on_from_every_position_with_the_same_result() {
    for files in every_packing(&images(140)) {
        let scan = Scan { selection: Selection { every: 2, ..Selection::default() }, ..features_scan() };
        let whole = batches(&scan, &files, &Inline);
        assert!(whole.len() > 2);
        assert_eq!(whole.last().unwrap().bytes, files.list().iter().map(|file| file.size).sum::<u64>());
        for (index, batch) in whole.iter().enumerate() {
            let rest = batches(&Scan { start: batch.position, ..scan.clone() }, &files, &Inline);
            assert_eq!(joined(&rest), joined(&whole[index + 1..]), "{}", files.list()[0].name);
        }
    }
}

#[test]
fn every_nth_image_of_a_window_is_chosen() {
    let members = images(40);
    let (from, until) = (Some(START + 10 * 60), Some(START + 31 * 60));
    let scan = Scan { selection: Selection { every: 7, from, until, clock: Clock::Name }, ..features_scan() };
    let (frames, _) = joined(&batches(&scan, &one("a.tar", &tar(&members)), &Inline));
    let names: Vec<_> = frames.iter().map(|frame| &frame.name).collect();
    assert_eq!(names, [&members[10].0, &members[17].0, &members[24].0]);
}

#[test]
fn pax_records_give_the_name_and_time() {
    let mut builder = tar::Builder::new(Vec::new());
    builder.append_pax_extensions([("path", "näme.jpg".as_bytes()), ("mtime", b"1476309600.75")]).unwrap();
    let (mut header, image) = (tar::Header::new_ustar(), jpeg(0));
    header.set_size(image.len() as u64);
    builder.append_data(&mut header, "short", &image[..]).unwrap();
    let (frames, _) = read(&one("a.tar", &builder.into_inner().unwrap()));
    assert_eq!((frames[0].name.as_str(), frames[0].modified), ("näme.jpg", Some(Modified::Utc(START))));
}

#[test]
fn a_zip_files_own_clock_has_no_zone() {
    let time = zip::DateTime::from_date_and_time(2016, 10, 12, 22, 0, 4).unwrap();
    let (frames, _) =
        read(&one("a.zip", &zip(&images(1), SimpleFileOptions::default().last_modified_time(time), false)));
    assert_eq!(frames[0].modified, Some(Modified::Wall(START + 4)));
}
