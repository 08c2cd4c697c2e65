//! Records that are too long or too wide to be held in the usual way.

use std::fmt::Write;
use std::io::Cursor;

use folsom::time::{MINUTE, format_time};
use folsom::{Content, Files, LoadedFile, Origin};
use folsom_core::{DataFile, Kind, Table};

use crate::{at, settings};

#[test]
fn a_long_record_is_fitted_in_parts_as_it_would_be_whole() {
    let times: Vec<_> = (at("2009-01-01", 0)..at("2015-02-01", 0)).step_by(5 * MINUTE as usize).collect();
    let wave = |row: usize| 200.0 + 120.0 * (row as f64 / 9.0).sin() + 60.0 * (row as f64).powi(2).sin();
    // The first part has no measurement at all, and later gaps give each horizon other folds.
    let ghi =
        (0..times.len()).map(|row| if (1..110_000).contains(&row) || row % 97 == 0 { f64::NAN } else { wave(row) });
    let mut table = Table::new(times);
    table.push("ghi", ghi.collect::<Vec<_>>());
    let (name, kind) = ("long.csv".into(), Kind::Irradiance);
    let (mapping, headers, position, bytes, md5, warnings) = Default::default();
    let file = DataFile { name, kind, table, mapping, headers, position, bytes, md5, warnings };
    let files = Files::from(vec![LoadedFile::new(file, Origin::Simulated)]);
    let cases = |more: &str| {
        let chosen = settings(&format!("range=intra-hour test-year=2015 models=cliper,ridge,lasso {more}"));
        let backtest = folsom::backtest(files.clone(), &chosen).unwrap();
        backtest.cases(backtest.plan.panels()[0]).unwrap()
    };
    // So fine a cut-off needs every row at once.
    let (in_parts, whole) = (cases(""), cases("ols-cutoff=1e-7"));
    assert_eq!((in_parts.len(), in_parts[0].forecasts.len()), (6, 4));
    for (in_parts, whole) in in_parts.iter().zip(whole.iter()) {
        assert_eq!(in_parts.training_rows, whole.training_rows);
        for (own, other) in in_parts.forecasts.iter().zip(&whole.forecasts) {
            assert!(own.values.iter().zip(&other.values).all(|(a, b)| (a - b).abs() < 1e-3), "{}", own.model);
        }
    }
}

#[test]
fn a_wide_file_keeps_only_the_columns_that_are_used() {
    let sensors = |cell: &dyn Fn(usize) -> String| (0..300).map(cell).collect::<String>();
    let mut text = format!("time,ghi,air_temp,ghi_forecast{}\n", sensors(&|sensor| format!(",sensor{sensor}")));
    let cells = sensors(&|sensor| format!(",{sensor}.25"));
    for row in 0..9000 {
        writeln!(text, "{},400,20,410{cells}", format_time(at("2016-06-01", 0) + row * MINUTE)).unwrap();
    }
    let read =
        |pairs: &str| match folsom::read("wide.csv", Cursor::new(&text), &settings(pairs), &mut |_| true).remove(0) {
            Ok(Content::Table(file)) => file,
            _ => panic!("not a table"),
        };
    let plain = read("");
    assert_eq!((plain.data.table.names.join(" "), plain.unread.len()), ("ghi air_temp ghi_forecast".into(), 300));
    assert!(plain.data.warnings.concat().contains("300 unused columns"));
    let chosen = read("inputs=sensor29? column=sensor7");
    assert_eq!(chosen.unread.len(), 289);
    assert_eq!(chosen.data.table.column("sensor299").unwrap()[8999], 299.25);
}
