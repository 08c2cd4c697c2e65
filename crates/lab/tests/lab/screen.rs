//! What the page makes of a link: local times, the zoom, and values that cannot be used.

use folsom_charts::{Block, Shape};
use folsom_core::settings::Link;
use folsom_lab::screen;

use crate::{AT_FOLSOM, backtest, between, quarter_hours, simulated};

#[test]
fn each_value_that_the_data_cannot_give_gets_a_notice() {
    let data = backtest(between(&quarter_hours(), "2016-03-01", "2016-04-10"), AT_FOLSOM);
    let notices = |fragment: &str| screen::unmet(&data, &Link::parse(fragment).0.view);
    assert_eq!(notices("view=day&show=intra-day&ahead=60min&model=ridge&day=2016-04-02"), [""; 0]);
    let found = notices("view=day&show=intra-hour&of=dhi&ahead=7min&model=gbdt&against=x&day=2020-01-01");
    let keys: Vec<&str> = found.iter().map(|notice| notice.split(['“', '=']).nth(1).unwrap()).collect();
    assert_eq!(keys, ["show", "of", "ahead", "model", "against", "day"]);
}

#[test]
fn the_record_keeps_its_extremes_at_every_zoom_and_ends_at_single_minutes() {
    let data = backtest(simulated(), AT_FOLSOM);
    let record = data.station.record().unwrap();
    let shapes = |zoom: &str| {
        let sections = screen::of_station(&data, &Link::parse(&format!("view=record&zoom={zoom}")).0.view);
        let Block::Chart(chart) = &sections[0].blocks[1] else { panic!("{sections:?}") };
        chart.marks.iter().map(|mark| mark.shape.clone()).collect::<Vec<_>>()
    };
    let Shape::Band(whole) = &shapes("")[1] else { panic!() };
    assert!(whole.len() <= 1200);
    assert_eq!(whole.iter().map(|own| own.2).fold(0.0, f64::max), record.ghi.iter().copied().fold(0.0, f64::max));
    let noon = record.len() / 2 / 1440 * 1440 + 1200;
    let Shape::Line(near) = &shapes(&format!("{},{}", record.time(noon), record.time(noon + 60)))[1] else { panic!() };
    assert!((noon..=noon + 60).all(|sample| near.contains(&(record.time(sample) as f64, record.ghi[sample]))));
}

#[test]
fn times_are_the_sites_own_unless_utc_is_asked_for() {
    let data = backtest(between(&quarter_hours(), "2016-03-01", "2016-03-10"), AT_FOLSOM);
    let slider = |fragment: &str| format!("{:?}", screen::of_station(&data, &Link::parse(fragment).0.view));
    assert!(slider("view=features&at=720").contains("12:00 UTC-08:00"));
    assert!(slider("view=features&at=720&utc=on").contains("20:00 UTC\""));
}
