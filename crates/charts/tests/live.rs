//! A chart that is zoomed, read under a cursor and taken away as numbers.
#![allow(clippy::unwrap_used)]

use folsom_charts::live::{Live, Look, Span};
use folsom_charts::{Axis, Chart, Ink, Shape};

const HOUR: f64 = 3600.0;

fn hourly(value: impl Fn(f64) -> f64) -> Shape {
    Shape::Line((0..=24).map(f64::from).map(|hour| (hour * HOUR, value(hour))).collect())
}

fn day() -> Chart {
    Chart::new("A day", Axis::time("Time"), Axis::linear("GHI", "W/m²"))
        .with("ols (exo)", Ink::Model("ols".into()), hourly(|hour| 10.0 * hour))
        .with("ridge (exo)", Ink::Model("ridge".into()), hourly(|hour| 10.0 * hour + 0.5))
        .with("=mine", Ink::Model("mine".into()), hourly(|hour| if hour == 3.0 { f64::NAN } else { 5.0 * hour }))
}

#[test]
fn lines_that_coincide_are_one_in_the_picture_and_apart_in_the_numbers() {
    let live = Live::new(&day(), &Look::default());
    assert_eq!(live.key.iter().map(|entry| &entry.label).collect::<Vec<_>>(), ["ols ≈ ridge (exo)", "=mine"]);
    assert_eq!(live.chart.marks.len(), 2);
    assert_eq!(live.reading(&live.key[0], 2.0 * HOUR).unwrap(), "20 to 20.5 W/m²");
    assert_eq!(live.reading(&live.key[1], 3.0 * HOUR), None);
    assert_eq!(live.numbers().table().rows[3].cells, ["1970-01-01 03:00", "30", "30.5", ""]);
}

#[test]
fn a_zoom_in_local_time_keeps_its_place_in_utc() {
    let mut look = Look::default();
    look.zoom = Some(Span(20.0 * HOUR, 22.0 * HOUR));
    look.clock = Some((-8 * 3600, "UTC-08:00".into()));
    look.hidden = vec!["=mine".into()];
    let live = Live::new(&day(), &look);
    assert_eq!(live.stops, [20.0, 21.0, 22.0].map(|hour| hour * HOUR));
    assert_eq!(live.describe(20.0 * HOUR), "Time: 1970-01-01 12:00 UTC-08:00");
    let picture = live.draw(600, None);
    assert_eq!(picture.x_at(picture.across.1), 22.0 * HOUR);
    assert!(picture.svg.contains("13:00") && !picture.svg.contains("other-"));
    let csv = String::from_utf8(live.numbers().csv()).unwrap();
    let head = "Time (UTC-08:00),ols (exo) (W/m²),ridge (exo) (W/m²),'=mine (W/m²)\n1970-01-01 12:00,200.0000,";
    assert!(csv.starts_with(head), "{csv}");
}

#[test]
fn a_zoom_stays_inside_the_chart_and_never_shrinks_to_nothing() {
    let whole = Span::of(&day()).unwrap();
    assert_eq!(Span(-HOUR, HOUR).fitted(whole), Some(Span(0.0, 2.0 * HOUR)));
    assert_eq!(Span(HOUR, HOUR).fitted(whole).unwrap().length(), 600.0);
    assert_eq!(whole.scaled(2.0, 0.0).fitted(whole), None);
    assert_eq!(Span(30.0 * HOUR, 40.0 * HOUR).within(whole), None);
}

#[test]
fn bars_on_their_side_are_listed_by_name() {
    let chart =
        Chart::new("Skill", Axis::linear("Skill", "%"), Axis::categories("Model", vec!["a".into(), "b".into()]))
            .with("", Ink::Strong, Shape::Bars(vec![(7.5, 1.0)]))
            .with("", Ink::Strong, Shape::Intervals(vec![(1.0, 6.0, 9.0)]));
    let rows = Live::new(&chart, &Look::default()).numbers().table().rows;
    let rows: Vec<String> = rows.iter().map(|row| row.cells.join(" ")).collect();
    assert_eq!(rows, [" b 7.5", "low b 6", "high b 9"]);
}
