//! Each way of saving one table must give that table.

use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_time, parse_date};

use crate::{HEADER, clean, content, read, rows, start, table, utf16};

#[track_caller]
fn assert_clean(what: &str, bytes: impl AsRef<[u8]>, settings: &str) -> Vec<String> {
    let file = read(bytes, settings).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_eq!(content(&file), content(&read(clean(), "").unwrap()), "{what}");
    file.warnings
}

fn each_line(change: impl Fn(&str) -> String) -> String {
    clean().lines().map(|line| change(line) + "\n").collect()
}

fn clock(time: Time) -> String {
    format_time(time)[11..16].into()
}

#[test]
fn the_clean_file_is_read_without_a_word() {
    let file = read(clean(), "").unwrap();
    assert_eq!((file.table.len(), file.table.times[0], file.warnings.len()), (40, start(), 0));
    assert_eq!(crate::first(&file, ["ghi", "dni", "dhi"]), [400.5, 985.25, 30.0]);
    assert!(file.table.columns[1][7].is_nan() && file.table.columns[2][39] == -9.0);
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{}", clean());
    assert_clean("UTF-8 with a mark", &marked, "");
    assert_clean("UTF-16", utf16(&marked, u16::to_le_bytes), "");
    assert_clean("big-endian UTF-16", utf16(&marked, u16::to_be_bytes), "");
    assert_clean("UTF-16 without a mark", utf16(&clean(), u16::to_le_bytes), "");
    let legacy = format!("Målestation Århus\n{}", clean().replace("ghi", "GHI [W/m²]"));
    assert_clean("Windows-1252", legacy.chars().map(|c| c as u8).collect::<Vec<_>>(), "");
}

#[test]
fn separators_quotes_and_line_ends() {
    for (what, text) in [
        ("CRLF", clean().replace('\n', "\r\n")),
        ("CR", clean().replace('\n', "\r")),
        ("no last line end", clean().trim_end().into()),
        ("semicolons", clean().replace(',', ";")),
        ("decimal commas", clean().replace(',', ";").replace('.', ",")),
        ("a separator line", format!("sep=;\n{}", clean().replace(',', ";"))),
        ("tabs", clean().replace(',', "\t")),
        ("bars", clean().replace(',', "|")),
        ("blanks", clean().replace(',', "   ")),
        ("padding", clean().replace(',', " ,  ")),
        ("closing separators", clean().replace('\n', ",,\n")),
        ("quotes", each_line(|line| format!("\"{}\"", line.replace(',', "\",\"")))),
        ("quoted decimal commas", each_line(|line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ",")))),
    ] {
        assert_clean(what, text, "");
    }
}

#[test]
fn lines_that_are_not_rows() {
    for (what, text) in [
        ("titles", format!("Roof station,,,\nExported 2016-03-01 10:00\n\n{}", clean())),
        ("comments", format!("# made by the logger\n{}# end\n", clean())),
        ("units", table(&format!("{HEADER}\nTS,W/m^2,W/m^2,W/m^2\n,Avg,Avg,Avg"), rows(format_time))),
        ("empty rows", clean().replace('\n', "\n\n,,,\n")),
        ("a total", clean() + "Total,18360,39000,420\n"),
        ("two files joined", clean() + &clean()),
    ] {
        assert_clean(what, text, "");
    }
}

#[test]
fn columns_in_other_places_and_spellings() {
    assert_clean("capitals", table("TIMESTAMP, GHI ,DNI,DHI", rows(format_time)), "");
    assert_clean("words", table("Time,Global [W/m2],Direct Normal [W/m2],Diffuse", rows(format_time)), "");
    assert_clean("reversed", each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")), "");
    let numbered = rows(|time| format!("{},{}", (time - start()) / MINUTE, format_time(time)));
    assert_clean("row numbers", table(&format!(",{HEADER}"), numbered), "");
    assert_clean("by hand", table("when,a,b,c", rows(format_time)), "ghi-column=a;dni-column=B;dhi-column=c");
}

#[test]
fn times() {
    let stamped = |stamp: &dyn Fn(Time) -> String| table(HEADER, rows(stamp));
    for (what, text) in [
        ("ISO", stamped(&|time| format_time(time).replace(' ', "T") + "Z")),
        ("an offset", stamped(&|time| format_time(time - 8 * HOUR) + "-08:00")),
        ("month first", stamped(&|time| format!("2/21/2016 {}", clock(time)))),
        ("day first", stamped(&|time| format!("21/02/2016 {}", clock(time)))),
        ("points", stamped(&|time| format!("21.02.16 {}", clock(time)))),
        ("a month's name", stamped(&|time| format!("21-Feb-2016 {}", clock(time)))),
        ("PM", stamped(&|time| format!("2/21/2016 {} PM", clock(time - 12 * HOUR)))),
        ("seconds since 1970", stamped(&|time| time.to_string())),
        ("spreadsheet days", stamped(&|time| format!("{:.8}", 25_569.0 + time as f64 / DAY as f64))),
        ("two columns", table("Date,Time,ghi,dni,dhi", rows(|time| format_time(time).replace(' ', ",")))),
        (
            "five columns",
            table(
                "Year,Month,Day,Hour,Minute,ghi,dni,dhi",
                rows(|time| format!("2016,2,21,{}", clock(time).replace(':', ","))),
            ),
        ),
    ] {
        assert_clean(what, text, "");
    }
    assert_clean("a zone by offset", stamped(&|time| format_time(time + HOUR)), "tz=+01:00");
    assert_clean("a zone by name", stamped(&|time| format_time(time - 8 * HOUR)), "tz=America/Los_Angeles");
    assert_clean("starts", stamped(&|time| format_time(time - MINUTE)), "label=start");
    assert_clean("middles", stamped(&|time| format_time(time - 30)), "label=middle");
}

#[test]
fn the_hour_that_a_clock_shows_twice() {
    let text = "time,ghi\n2016-10-30 01:30,1\n2016-10-30 02:00,2\n2016-10-30 02:30,3\n2016-10-30 02:00,4\n\
                2016-10-30 02:30,5\n2016-10-30 03:00,6\n";
    let file = read(text, "tz=Europe/Copenhagen").unwrap();
    let midnight = parse_date("2016-10-30").unwrap();
    assert_eq!(*file.table.times, (-1..5).map(|half| midnight + half * 30 * MINUTE).collect::<Vec<_>>());
    assert_eq!(*file.table.columns[0], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn missing_values() {
    for word in ["", "NAN", "NA", "null", "#N/A", "-", "-9999", "-9999.9", "-999", "-7999", "9999", "9.97e36"] {
        assert_clean(word, clean().replace("NaN", word), "");
    }
    assert!(assert_clean("a remark", clean().replace("NaN", "dew"), "")[0].contains("line 9"));
}

#[test]
fn numbers() {
    assert_clean("exponents", clean().replace("400.5", "4.005E+02"), "");
    assert_clean("typographic minus", clean().replace(",-", ",−"), "");
    assert_clean("thousands", clean().replace(',', ";").replace(";10", ";1,0").replace(";1,0\n", ";10\n"), "");
    let kilowatts = read("time,GHI [kW/m2]\n2016-02-21 12:00,0.5\n2016-02-21 12:01,0.75\n", "").unwrap();
    let energy = read("time,GHI (Wh/m2)\n2016-02-21 12:00,125\n2016-02-21 12:15,187.5\n", "").unwrap();
    assert!(
        [kilowatts, energy].iter().all(|file| *file.table.columns[0] == [500.0, 750.0] && file.warnings.len() == 1)
    );
}

#[test]
fn unsorted_and_repeated_rows_are_mended_and_reported() {
    let mut rows = rows(format_time);
    rows.reverse();
    assert!(assert_clean("newest first", table(HEADER, rows.clone()), "")[0].contains("sorted"));
    rows.reverse();
    rows.insert(5, rows[4].clone());
    assert_eq!(assert_clean("a repeat", table(HEADER, rows), ""), ["Left out 1 repeated row."]);
}
