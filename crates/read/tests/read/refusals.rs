//! What cannot be read, or can be read two ways, gets a message with the cause and the way out.

use folsom_core::time::{format_date, format_time};

use crate::{HEADER, clean, first, gzip, read, rows, table};

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>) -> String {
    let message = read(bytes, "").map(|file| file.kind).unwrap_err().to_string();
    assert!(message.starts_with("station.csv") && !message.contains('\n'), "{message}");
    message
}

#[test]
fn what_is_no_table() {
    for (bytes, cause) in [
        (&b""[..], "is empty"),
        (b"\n \n", "is empty"),
        (b"timeStamp,ghi\n", "no rows"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a picture"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save the sheet as CSV"),
        (b"<!DOCTYPE html><title>429</title>", "web page"),
        (b"{\"ghi\": [1, 2]}", "JSON"),
        (b"\x01\x02\x03\x04\x05\x06\x07", "not a text file"),
        (b"Dear colleague,\nthe data follows tomorrow.\n", "not a row of a time and numbers"),
        (b"a,b\n1,2\n3,4\n", "no column holds dates"),
    ] {
        assert!(refusal(bytes).contains(cause), "{}", refusal(bytes));
    }
}

#[test]
fn a_cut_file_is_never_taken_for_whole() {
    let (text, packed) = (clean(), gzip(clean()));
    assert!(refusal(&text[..text.len() - 13]).contains("line 41: the file is cut off"));
    assert!((3..packed.len()).all(|length| refusal(&packed[..length]).contains("Download or copy it again")));
}

#[test]
fn day_or_month_first_is_asked_for() {
    let text = table(HEADER, rows(|time| format!("01/02/2016 {}", &format_time(time)[11..])));
    assert_eq!(read(&text, "").unwrap_err().setting.as_deref(), Some("date-order"));
    assert!(refusal(&text).contains("line 2") && refusal(&text).contains("--date-order"));
    let day = |settings| format_date(read(&text, settings).unwrap().table.times[0]);
    assert_eq!([day("date-order=dmy"), day("date-order=mdy")], ["2016-02-01", "2016-01-02"]);
}

#[test]
fn a_mark_that_may_group_thousands_is_asked_for() {
    let text = "time;ghi\n2016-02-21 12:00;1,025\n2016-02-21 12:01;998\n";
    assert!(refusal(text).contains("\"1,025\"") && refusal(text).contains("--decimal"));
    let value = |settings| first(&read(text, settings).unwrap(), ["ghi"])[0];
    assert_eq!([value("decimal=point"), value("decimal=comma")], [1025.0, 1.025]);
}

#[test]
fn local_time_needs_its_zone() {
    assert!(refusal(clean().replace("timeStamp", "Local time")).contains("--tz"));
    let skipped = "time,ghi\n2016-03-27 01:30,1\n2016-03-27 02:30,2\n";
    assert!(read(skipped, "tz=Europe/Copenhagen").unwrap_err().message.contains("UTC+01:00"));
    assert!(read(clean(), "tz=Mars/Olympus").unwrap_err().message.contains("not a time zone"));
}

#[test]
fn rows_that_do_not_fit_the_table() {
    assert!(refusal(clean().replace('.', ",")).contains("decimal commas"));
    assert!(refusal(table(HEADER, rows(format_date))).contains("time of day"));
    assert!(refusal(clean() + "timeStamp,dni,ghi,dhi\n").contains("a second header"));
    assert!(refusal(rows(format_time).join("\n")).contains("no header row"));
}

#[test]
fn reading_can_be_cancelled() {
    let result = folsom_read::read_stream("a.csv.gz", &gzip(clean())[..], &Default::default(), &mut |_| false);
    assert!(result.unwrap_err().is_cancelled());
}
