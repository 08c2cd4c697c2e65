//! Skill under two clocks, with a stand-in for a camera whose one feature is the clear-sky index.

use folsom_charts::Block;
use folsom_core::{Table, Variable};
use folsom_lab::compare_clocks;

use crate::{AT_DTU, between, dtu, session};

#[test]
#[ignore = "needs ../shared"]
fn a_clock_that_runs_early_shows_as_higher_skill_on_the_same_rows() {
    let files = dtu();
    let session = session(between(&files, "2016-06-01", "2016-07-01"), &format!("{AT_DTU} test-from=2016-06-21"));
    let record = session.record().unwrap();
    let camera = |shift: i64| {
        let mut table = Table::new((0..record.len()).map(|sample| record.time(sample) + shift).collect::<Vec<_>>());
        table.push("AVG(R)", record.kt(Variable::Ghi));
        table
    };
    let skills = |shift| -> Vec<f64> {
        let blocks = compare_clocks(&session, &[camera(0), camera(shift)]).unwrap();
        let Block::Table(table) = &blocks[0] else { panic!("no table") };
        table.rows[0].cells[1..].iter().map(|cell| cell.parse().unwrap()).collect()
    };
    let (agreeing, early) = (skills(0), skills(-900));
    assert_eq!(agreeing[1], agreeing[2]);
    assert!(early[2] > early[1] + 5.0, "{early:?}");
    let apart = compare_clocks(&session, &[camera(0), camera(86_400 * 90)]).unwrap_err();
    assert!(apart.to_string().contains("Too few images"));
}
