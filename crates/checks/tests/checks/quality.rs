use std::sync::Arc;

use folsom_charts::{Block, Shape, blocks_to_html, blocks_to_plain};
use folsom_checks::{Component, Flag, Quality, weather_blocks};
use folsom_core::solar::Site;
use folsom_core::{Dataset, Record, Table};

use crate::{DTU, days, dtu, load, record};

fn clear_day() -> Record {
    record(&days(&dtu().table, "2016-06-03", "2016-06-04"), DTU)
}

#[test]
#[ignore = "needs ../shared"]
fn planted_faults_are_counted_and_blanked() {
    let mut record = clear_day();
    let before = Quality::of(&record);
    assert!(Component::ALL.iter().all(|&own| before.flags(own)[400..900].iter().all(|&flag| flag == Flag::Good)));
    let ghi = Arc::make_mut(&mut record.ghi);
    (ghi[400], ghi[401], ghi[402]) = (2500.0, -4.5, f64::NAN);
    ghi[410] *= 1.12;
    ghi[411] *= 1.03;
    let held = ghi[620];
    ghi[620..700].fill(held);

    let quality = Quality::of(&record);
    let flags = quality.flags(Component::Ghi);
    assert_eq!(flags[400..404], [Flag::Impossible, Flag::Impossible, Flag::Missing, Flag::Good]);
    assert_eq!(flags[410..412], [Flag::Closure, Flag::Good]);
    assert_eq!(quality.flags(Component::Dni)[410], Flag::Closure);
    assert_eq!((flags[679], flags[680], quality.count(Component::Ghi, Flag::Stuck)), (Flag::Good, Flag::Stuck, 20));
    assert_eq!(quality.flagged(), before.flagged() + 2 + 3 + 20);

    quality.blank(&mut record);
    assert!([400, 401, 410, 680].iter().all(|&sample| record.ghi[sample].is_nan()) && record.ghi[411] > 0.0);
    assert_eq!(Quality::of(&record).flagged(), 0);
}

#[test]
#[ignore = "needs ../shared"]
fn no_flag_depends_on_a_later_sample() {
    let mut record = clear_day();
    Arc::make_mut(&mut record.ghi)[620..650].fill(800.0);
    let before = Quality::of(&record);
    Arc::make_mut(&mut record.ghi)[650..].fill(800.0);
    assert_eq!(Quality::of(&record).flags(Component::Ghi)[..650], before.flags(Component::Ghi)[..650]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_view_shows_three_years_with_their_gaps() {
    let file = dtu();
    let record = record(&file.table, DTU);
    let quality = Quality::of(&record);
    let missing = file.table.columns[0].iter().filter(|value| value.is_nan()).count();
    assert_eq!(quality.count(Component::Ghi, Flag::Missing), missing);
    let blocks = quality.blocks(&record, false);
    let text = blocks_to_plain(&blocks);
    println!("{text}");
    assert!(text.contains("1,578,240 samples") && text.contains("gaps in GHI"), "{text}");

    let Block::Chart(chart) = &blocks[2] else { panic!("no chart") };
    let Shape::Heat(heat) = &chart.marks[0].shape else { panic!("no heat map") };
    // 3 June 2016 was clear: dark at midnight, and bright at noon.
    let day = &heat.values[(365 + 154) * heat.rows..][..heat.rows];
    assert!(day[0] < 1.0 && day[heat.rows / 2] > 750.0, "{day:?}");
}

#[test]
fn two_rows_without_values_still_draw() {
    let mut table = Table::new(vec![0, 3600]);
    table.push("ghi", vec![f64::NAN; 2]);
    let record = record(&table, Site::new(89.0, -180.0));
    assert!(blocks_to_html(&Quality::of(&record).blocks(&record, true)).contains("100% are missing"));
    assert!(weather_blocks(&table).is_empty());
}

#[test]
#[ignore = "needs ../shared"]
fn a_station_s_weather_is_charted_by_day() {
    let file = load("dtu/dtu_2016_06.csv.gz");
    let blocks = weather_blocks(&Dataset::new(vec![file.clone()]).weather().unwrap());
    let charts: Vec<_> =
        blocks.iter().filter_map(|block| if let Block::Chart(own) = block { Some(own) } else { None }).collect();
    assert_eq!(charts.len(), 6);
    let Shape::Line(means) = &charts[0].marks[1].shape else { panic!("no line") };
    let first_day = file.table.column("air_temp").unwrap()[..1440].iter().filter(|value| !value.is_nan());
    let mean = first_day.clone().sum::<f64>() / first_day.count() as f64;
    assert!(means.len() == 30 && (means[0].1 - mean).abs() < 1e-9);
}
