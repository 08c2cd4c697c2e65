use std::sync::Arc;

use folsom_checks::{clear_periods, detect_clear};
use folsom_core::solar::Site;

use crate::{DTU, days, dtu, load, record};

fn per_day(flags: &[bool]) -> Vec<usize> {
    flags.chunks(1440).map(|day| day.iter().filter(|&&clear| clear).count()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn ten_june_days_have_the_clear_minutes_that_pvlib_finds() {
    let file = dtu();
    let flags = clear_periods(&record(&days(&file.table, "2016-06-01", "2016-06-11"), DTU));
    assert_eq!(per_day(&flags), [358, 585, 954, 705, 691, 523, 405, 0, 151, 237]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_gap_costs_only_its_own_minutes() {
    let file = dtu();
    let mut record = record(&days(&file.table, "2016-06-03", "2016-06-04"), DTU);
    let whole = clear_periods(&record);
    assert!(whole[680..740].iter().all(|&clear| clear));
    Arc::make_mut(&mut record.ghi)[700..720].fill(f64::NAN);
    let broken = clear_periods(&record);
    assert!((680..740).all(|minute| broken[minute] != (700..720).contains(&minute)));
}

#[test]
#[ignore = "needs ../shared"]
fn a_june_of_quarter_hours_has_the_clear_samples_that_pvlib_finds() {
    for (name, site, expected) in
        [("dra", Site::new(36.62373, -116.01947), 1386), ("psu", Site::new(40.72012, -77.93085), 602)]
    {
        let file = load(&format!("surfrad/{name}_15min_qc.csv.gz"));
        let flags = clear_periods(&record(&days(&file.table, "2023-06-01", "2023-07-01"), site));
        assert_eq!(flags.iter().filter(|&&clear| clear).count(), expected, "{name}");
    }
}

#[test]
fn too_short_a_series_and_the_night_are_not_clear() {
    assert_eq!(detect_clear(&[500.0; 9], &[500.0; 9], 60), [false; 9]);
    assert_eq!(detect_clear(&[500.0; 10], &[500.0; 10], 60), [true; 10]);
    assert_eq!(detect_clear(&[-1.0; 10], &[0.0; 10], 60), [false; 10]);
    assert!(detect_clear(&[], &[], 3600).is_empty());
}
