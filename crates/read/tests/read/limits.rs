//! Past a limit, a clear refusal. The limits on rows, cells and text take gigabytes to reach: see `fuzz/limits.py`.

use std::io::Read;

use folsom_read::limits::{MAX_COLUMNS, MAX_TEXT_LINES, MAX_ZIP_ENTRIES};

use crate::archives::zip;
use crate::{clean, gzip, read};

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes, "").map(|file| file.kind).unwrap_err().to_string()
}

#[test]
fn one_stray_date_does_not_stretch_the_record() {
    assert!(refusal(clean() + "9999-01-01 00:00:00,1,2,3\n").contains("line 42: the date 9999-01-01 cannot be right"));
    // As many rows in another year are no strays, and the whole is too long.
    assert!(refusal(clean() + &clean().replace("2016-", "1970-")).contains("limit of 40 years"));
    assert!(refusal(clean() + &clean().replace("2016-", "2036-")).contains("only 80 rows"));
    let seconds = "time,ghi\n2016-02-21 12:00:00,1\n2016-02-21 12:00:01,1\n2016-12-01 00:00:00,1\n";
    assert!(refusal(seconds).contains("only 3 rows"));
}

#[test]
fn an_endless_line_is_refused_at_once() {
    let text = clean();
    let endless = text.as_bytes().chain(std::io::repeat(b'7'));
    let error =
        folsom_read::read_stream("a.csv", endless, &Default::default(), &mut |bytes| bytes < 2 << 20).unwrap_err();
    assert!(error.to_string().contains("line 42: the line is over the limit of 256 KiB"), "{error}");
}

#[test]
fn lines_of_text() {
    assert!(refusal(clean() + &"no data\n".repeat(MAX_TEXT_LINES + 1)).contains("limit of 100000 lines of text"));
}

#[test]
fn columns() {
    let wide =
        |count: usize| format!("time,ghi{}\n2016-02-21 12:00,1{}\n", ",x".repeat(count - 2), ",2".repeat(count - 2));
    assert_eq!(read(wide(MAX_COLUMNS), "").unwrap().table.names.len(), MAX_COLUMNS - 1);
    assert!(refusal(wide(MAX_COLUMNS + 1)).contains("limit of 8192 columns"));
}

#[test]
fn archives() {
    assert!(refusal(zip(&vec![("a.csv", &b""[..]); MAX_ZIP_ENTRIES + 1])).contains("limit of 20000 entries"));
    assert!(refusal(gzip(gzip(gzip(clean())))).contains("several times"));
    assert!(refusal(zip(&[("inner.zip", &zip(&[("a.csv", b"")]))])).contains("inside another archive"));
}

#[test]
fn a_file_far_past_a_limit_is_refused_by_its_start() {
    let row = format!("2016-02-21 12:00,1{}\n", ",1".repeat(4000));
    // Two gigabytes in many gzip parts, of which only the last states its size.
    let packed = [gzip(format!("time,ghi{}\n", ",x".repeat(4000))), gzip(row.repeat(250)).repeat(1000)].concat();
    let mut used = 0;
    let mut note = |bytes| {
        used = bytes;
        true
    };
    let read = folsom_read::read("a.csv.gz", std::io::Cursor::new(&packed), &Default::default(), &mut note);
    assert!(read[0].as_ref().is_err_and(|error| error.to_string().contains("250 million cells")));
    assert!(used < packed.len() as u64 / 10);
}
