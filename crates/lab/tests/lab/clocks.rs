//! Skill under two clocks, with a stand-in for a camera whose one feature is the clear-sky index.

use folsom_charts::Block;
use folsom_core::{Table, Target};
use folsom_lab::clock_comparison;

use crate::{AT_FOLSOM, backtest, between, simulated};

#[test]
fn a_clock_that_runs_early_shows_as_higher_skill_on_the_same_rows() {
    let files = simulated();
    let backtest = backtest(between(&files, "2016-03-01", "2016-04-01"), &format!("{AT_FOLSOM} test-from=2016-03-21"));
    let record = backtest.station.record().unwrap();
    let camera = |shift: i64| {
        let mut table = Table::new((0..record.len()).map(|sample| record.time(sample) + shift).collect::<Vec<_>>());
        let kt =
            |at: usize| Target::GHI.index(record.ghi[at], record.ghi_clear[at].into(), record.elevation[at].into());
        table.push("AVG(R)", (0..record.len()).map(kt).collect::<Vec<_>>());
        table
    };
    let skills = |shift| -> Vec<f64> {
        let blocks = clock_comparison(&backtest, &[camera(0), camera(shift)]).unwrap();
        let Block::Table(table) = &blocks[0] else { panic!("no table") };
        table.rows[0].cells[1..].iter().map(|cell| cell.parse().unwrap()).collect()
    };
    let (agreeing, early) = (skills(0), skills(-900));
    assert_eq!(agreeing[1], agreeing[2]);
    assert!(early[2] > early[1] + 5.0, "{early:?}");
    let apart = clock_comparison(&backtest, &[camera(0), camera(86_400 * 90)]).unwrap_err();
    assert!(apart.to_string().contains("Too few images"));
}
