//! Tables in tar archives, and other formats in zip archives.

use crate::*;

#[test]
fn a_tar_archive_gives_each_table_under_its_path() {
    for name in ["gnu.tar.gz", "pax.tar.gz"] {
        let results = load(fixture(name));
        let long_name = format!("station/{}table.csv", "a-long-folder-name/".repeat(6));
        assert_eq!(names(&results), [&long_name, "station/polars.parquet"]);
        for (result, source) in results.iter().zip(["table.csv", "same/polars.parquet"]) {
            let file = &result.as_ref().unwrap().data;
            let alone = only(load(fixture(source))).data;
            assert_eq!((content(&file.table), file.bytes, &file.md5), (content(&alone.table), alone.bytes, &alone.md5));
        }
        assert!(results[0].as_ref().unwrap().data.warnings.join(" ").contains("\"README\""));
    }
}

#[test]
fn one_bad_entry_leaves_the_others_and_archives_do_not_nest() {
    let entries = [
        ("a.nc", fixture("same/netcdf4.nc")),
        ("b.parquet", b"PAR1".into()),
        ("c.xlsx", fixture("same/libreoffice.xlsx")),
        ("d.tar.gz", fixture("pax.tar.gz")),
        ("e.json.gz", fixture("same/pandas-lines.json.gz")),
    ];
    for archive in [tar(&entries), zip(&entries)] {
        let results = load(archive);
        assert_eq!(names(&results), entries.each_ref().map(|(path, _)| format!("station/{path}")));
        let [Ok(a), Err(b), Ok(c), Err(d), Ok(e)] = results.as_slice() else { panic!("{results:?}") };
        assert!([a, c, e].iter().all(|file| content(&file.data.table) == content(&expected())));
        assert!(b.message.contains("damaged") && d.message.contains("inside another archive"));
    }
}

#[test]
fn entries_settle_each_other_s_date_order() {
    let day = |day: u32| (format!("{day}.csv"), format!("time,ghi\n{day:02}/05/2017 12:00,5\n").into_bytes());
    let results = load(tar(&[day(1), day(13)]));
    let noon = folsom_core::time::from_ymd(2017, 5, 1).unwrap() + 12 * folsom_core::time::HOUR;
    assert_eq!(*results[0].as_ref().unwrap().data.table.times, [noon]);
}

#[test]
fn an_archive_of_pictures_is_refused_without_being_read_through() {
    let pictures: Vec<_> = (0..1000).map(|number| (format!("{number}.jpg"), vec![0; 1000])).collect();
    let archive = tar(&pictures);
    let mut furthest = 0;
    let results = folsom_convert::load("sky.tar", Cursor::new(&archive), &ReadOptions::default(), &mut |bytes| {
        furthest = bytes;
        true
    });
    assert!(matches!(results.as_slice(), [Err(error)] if error.message.contains("sky images")));
    assert!(furthest < archive.len() as u64 / 10);
}

#[test]
fn a_cut_or_altered_archive_gives_no_table() {
    let whole = gzip(&tar(&[("a.csv", fixture("table.csv")), ("b.nc", fixture("same/netcdf4.nc"))]));
    let mut altered = whole.clone();
    altered[whole.len() - 6] ^= 1;
    for bytes in [&whole[..whole.len() * 3 / 4], &altered] {
        assert!(refusal(bytes).contains("damaged"));
    }
}
