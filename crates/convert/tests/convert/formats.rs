//! Workbooks, Parquet and NetCDF files, as other programs save them.

use folsom_core::time::HOUR;
use folsom_core::{IntervalLabel, Kind, ReadOptions};
use md5::{Digest, Md5};

use crate::*;

#[test]
fn every_program_s_file_gives_the_table_under_its_own_name_size_and_md5() {
    assert_eq!((expected().len(), expected().names), (48, ["ghi", "dni", "air_temp"].map(String::from).to_vec()));
    let plain = only(load(fixture("table.csv")));
    for name in same_tables() {
        for bytes in [fixture(&name), gzip(&fixture(&name))] {
            let results = load(&bytes);
            assert!(matches!(results.as_slice(), [Ok(_)]), "{name}: {results:?}");
            let file = only(results).data;
            assert_eq!(content(&file.table), content(&expected()), "{name}");
            assert_eq!((&*file.name, file.bytes), ("station", bytes.len() as u64));
            assert_eq!(file.md5, format!("{:x}", Md5::digest(&bytes)));
            // The rows of this one were shuffled, to make pandas store their numbers.
            assert!(
                file.warnings == plain.data.warnings || name.contains("row-numbers"),
                "{name}: {:?}",
                file.warnings
            );
        }
    }
}

#[test]
fn the_time_zone_setting_moves_only_times_that_state_no_zone() {
    let options = ReadOptions { time_zone: "UTC-8".into(), decimal: Some(','), ..ReadOptions::default() };
    for (name, hours) in [
        ("same/pandas.parquet", 8),
        ("same/openpyxl.xlsx", 8),
        ("same/classic.nc", 8),
        ("same/pandas-split.json", 8),
        ("same/pandas-zoned-index.parquet", 0),
        ("cf.nc", 0),
    ] {
        let table = &only(load_with(fixture(name), &options)).data.table;
        assert_eq!(table.times[0] - expected().times[0], hours * HOUR, "{name}");
        assert_eq!(table.column("ghi").unwrap()[18], expected().column("ghi").unwrap()[18], "{name}");
    }
}

#[test]
fn a_workbook_may_count_from_1904_and_keep_the_time_of_day_apart() {
    let file = only(load(fixture("dates-from-1904.xlsx"))).data;
    assert_eq!(file.headers, ["Date", "Time", "GHI, in W/m²", "DNI <raw> & dry", "air_temp"]);
    assert_eq!(content(&file.table), content(&expected()));
}

#[test]
fn each_sheet_is_read_refused_or_named_as_passed_over() {
    let results = load(fixture("sheets.xlsx"));
    assert_eq!(names(&results), ["station/Sunday", "station/Monday", "station/Undated"]);
    let [Ok(sunday), Ok(monday), Err(undated)] = results.as_slice() else { panic!("{results:?}") };
    assert_eq!([&sunday.data.table.times[..], &monday.data.table.times[..]].concat(), *expected().times);
    assert_eq!(undated.headers, ["ghi", "dni", "air_temp"]);
    let warnings = [sunday.data.warnings.join(" "), monday.data.warnings.join(" ")].concat();
    assert!(warnings.contains("\"Notes\"") && warnings.contains("hidden sheets: \"Draft\""), "{warnings}");
}

#[test]
fn a_line_in_a_message_is_the_row_of_the_sheet() {
    let mut parts = unzip(&fixture("same/xlsxwriter.xlsx"));
    let (_, sheet) = parts.iter_mut().find(|(path, _)| path.ends_with("sheet1.xml")).unwrap();
    let text = String::from_utf8_lossy(sheet);
    *sheet = text.replace(r#"<c r="C9"><v>0</v>"#, r#"<c r="C9" t="str"><v>dirty</v>"#).into();
    let warnings = only(load(zip(&parts))).data.warnings.join(" ");
    assert!(warnings.contains("line 9: \"dirty\""), "{warnings}");
}

#[test]
fn an_empty_cell_at_the_end_of_a_row_is_only_a_missing_value() {
    let mut parts = unzip(&fixture("same/xlsxwriter.xlsx"));
    let (_, sheet) = parts.iter_mut().find(|(path, _)| path.ends_with("sheet1.xml")).unwrap();
    *sheet = String::from_utf8_lossy(sheet).replace(r#"<c r="E52"><v>6.75</v></c>"#, "").into();
    let file = only(load(zip(&parts))).data;
    assert!(file.table.column("air_temp").unwrap()[47].is_nan());
    assert_eq!(file.warnings, [""; 0]);
}

#[test]
fn nested_parquet_columns_are_named_and_passed_over() {
    let file = only(load(fixture("nested.parquet"))).data;
    assert_eq!(file.table.column("dni"), expected().column("dni"));
    assert_eq!(format!("{:?}", &file.table.column("raining").unwrap()[..3]), "[1.0, NaN, 0.0]");
    assert!(file.warnings.join(" ").contains("\"spectrum\""));
}

#[test]
fn a_frame_keeps_its_horizons_and_its_site() {
    for name in ["horizons.parquet", "polars-horizons.parquet"] {
        let file = only(load(fixture(name))).data;
        assert_eq!((&file.kind, file.table.column("horizon").unwrap()[0]), (&Kind::Forecasts, 120.0), "{name}");
    }
    let file = only(load(fixture("horizons.parquet")));
    assert_eq!((file.data.position, file.altitude), (Some((38.5, -121.25)), Some(100.0)));
}

#[test]
fn netcdf_attributes_give_the_columns_units_intervals_and_site() {
    let options = ReadOptions { label: IntervalLabel::Start, ..ReadOptions::default() };
    for file in [only(load(fixture("cf.nc"))), only(load_with(fixture("cf.nc"), &options))] {
        assert_eq!((file.data.position, file.altitude), (Some((38.5, -121.25)), Some(100.0)));
        assert_eq!(file.data.table.times, expected().times);
        // The file's temperatures are 273.25 above those of the table.
        for (name, shift) in [("ghi", 0.0), ("dni", 0.0), ("air_temp", 0.1)] {
            for (read, wanted) in file.data.table.column(name).unwrap().iter().zip(&**expected().column(name).unwrap())
            {
                assert!((read - wanted - shift).abs() < 1e-9 || (read.is_nan() && wanted.is_nan()), "{name}: {read}");
            }
        }
    }
    let options = ReadOptions { columns: vec![("ghi".into(), "b".into())], ..ReadOptions::default() };
    assert_eq!(only(load_with(fixture("cf.nc"), &options)).data.table.column("ghi"), expected().column("dni"));
}

#[test]
fn refusals_give_the_true_cause() {
    let office = |path: &str| {
        let relationships = format!(r#"<R><Relationship Type="a/officeDocument" Target="{path}"/></R>"#);
        zip(&[("[Content_Types].xml", vec![]), ("_rels/.rels", relationships.into())])
    };
    for (bytes, cause) in [
        (fixture("stations.nc"), "several values at each time, along \"station\" (3)"),
        (fixture("uncalculated.xlsx"), "48 formulas were saved without their results"),
        (zip(&[("mimetype", vec![])]), "OpenDocument"),
        (office("xl/workbook.bin"), ".xlsb"),
        (office("word/document.xml"), "no workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".into(), "older or password-protected spreadsheet"),
        (b"PARE\0\0\0\0PARE".into(), "encrypted"),
        (fixture("same/pandas.parquet")[..2000].into(), "Parquet file is cut off"),
        (fixture("same/classic.nc")[..1000].into(), "HDF5 file is cut off"),
    ] {
        let message = refusal(bytes);
        assert!(message.starts_with("station: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn reading_can_be_cancelled_at_any_report() {
    for name in ["sheets.xlsx", "pax.tar.gz", "same/polars.parquet"] {
        let read = |progress: &mut dyn FnMut(u64) -> bool| {
            folsom_convert::load(name, Cursor::new(fixture(name)), &ReadOptions::default(), progress)
        };
        let mut reports = 0;
        read(&mut |_| {
            reports += 1;
            true
        });
        for allowed in 0..reports {
            let mut left = 0..allowed;
            let results = read(&mut |_| left.next().is_some());
            assert!(matches!(results.as_slice(), [Err(error)] if error.is_cancelled()), "{name} {allowed}");
        }
    }
}
