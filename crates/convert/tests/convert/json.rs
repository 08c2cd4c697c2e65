//! JSON as web services lay it out. The layouts of pandas and Polars are among the fixtures.

use folsom_core::time::{HOUR, from_ymd};

use crate::*;

#[track_caller]
fn assert_two_hours(json: &str, first_hour: i64, ghi: [f64; 2]) -> LoadedFile {
    let file = only(load(json));
    let first = from_ymd(2016, 6, 1).unwrap() + first_hour * HOUR;
    assert_eq!(*file.data.table.times, [first, first + HOUR], "{json}");
    assert_eq!(**file.data.table.column("ghi").unwrap(), ghi, "{json}");
    assert_eq!(file.data.name, "station");
    file
}

#[test]
fn tables_are_found_under_keys() {
    for json in [
        r#"{"count": 2, "rows": [{"ghi": 5, "period_end": "2016-06-01T12:00Z"}, {"period_end": "2016-06-01T13:00Z", "ghi": "6"}]}"#,
        r#"{"list": [{"dt": 1464782400, "sun": {"ghi": 5}, "sky": [{"id": 1}]}, {"dt": 1464786000, "sun": {"ghi": 6}}]}"#,
        r#"[{"id": 7, "data": {"time": ["2016-06-01 12:00", "2016-06-01 13:00"], "ghi": [5, 6]}}]"#,
        r#"[["time", "ghi"], ["2016-06-01 12:00", 5], ["2016-06-01 13:00", 6e0]]"#,
        r#"{"ghi": {"2016-06-01 12:00": 5, "2016-06-01 13:00": 6}, "dni": {"2016-06-01 13:00": 1}}"#,
        "\u{feff}{\"a \\\"NaN\\\"\": -Infinity, \"g\\u0068i\": {\"2016-06-01 12:00\": 5, \"2016-06-01 13:00\": 6}}",
    ] {
        assert_two_hours(json, 12, [5.0, 6.0]);
    }
}

#[test]
fn a_stated_site_zone_and_unit_are_used() {
    let json = r#"{"location": {"lat": 55.8, "lon": "12.5 W", "elevation": 50, "timezone": "Europe/Copenhagen"},
        "units": {"ghi": "kW/m2"}, "data": {"time": ["2016-06-01 12:00", "2016-06-01 13:00"], "ghi": [0.5, 0.25]}}"#;
    let file = assert_two_hours(json, 10, [500.0, 250.0]);
    assert_eq!((file.data.position, file.altitude), (Some((55.8, -12.5)), Some(50.0)));
}

#[test]
fn refusals_give_the_true_cause() {
    let uneven = format!(r#"{{"time": {:?}, "ghi": {:?}}}"#, [1_464_782_400; 30], [5; 29]);
    for (json, cause) in [
        (r#"{"error": "quota exceeded"}"#, "no table was found"),
        (r#"[{"time": "2016-06-01 12:00", "ghi": 5}, {"ti"#, "cut off"),
        ("[{\"time\": \"2016-06-01 12:00\",\n \"ghi\": 5,}]", "line 2"),
        (r#"[{"time": "2016-06-01 12:00", "ghi": 5, "ghi": 6}]"#, "\"ghi\" occurs twice"),
        (&uneven, "\"ghi\" has 29 values where another has 30"),
        (&"[[".repeat(100_000), "cut off"),
    ] {
        let message = refusal(json);
        assert!(message.contains(cause), "{message}");
    }
}
