//! Real files, against what xarray and pandas read from them.

use folsom_core::time::Time;
use folsom_testkit::shared;

use crate::*;

fn published(path: &str) -> Vec<u8> {
    std::fs::read(shared(path)).unwrap()
}

/// For each column: how many values it has, and the mean over all rows of value times row number, counted from 1.
#[track_caller]
fn assert_equal(table: &Table, first: Time, step: i64, rows: i64, columns: &[(&str, usize, f64)]) {
    assert!(table.times.iter().copied().eq((0..rows).map(|row| first + row * step)));
    for &(name, count, wanted) in columns {
        let numbered = table.column(name).unwrap().iter().zip(1..).filter(|(value, _)| !value.is_nan());
        assert_eq!(numbered.clone().count(), count, "{name}");
        let mean = numbered.map(|(value, row)| value * f64::from(row)).sum::<f64>() / rows as f64;
        // The files hold single precision.
        assert!((mean / wanted - 1.0).abs() < f64::from(f32::EPSILON), "{name}: {mean}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn arm_radiation_equals_xarray() {
    let file = only(load(published("data/publishers/sgpqcrad1longC1.c1.20190122.000000.cdf")));
    let columns = [
        ("ghi", 1440, 13_634.554_799),
        ("dni", 1416, 262.913_319),
        ("dhi", 1440, 12_394.245_597),
        ("air_temp", 1440, 3_798.933_584),
        ("relhum", 1440, 62_131.357_912),
        ("windsp", 1440, 6_099.246_083),
        ("press", 1440, 700_043.132_797),
    ];
    assert_equal(&file.data.table, 1_548_115_200, 60, 1440, &columns);
    assert_eq!((file.data.position, file.altitude), (Some((36.605, -97.485)), Some(318.0)));
    assert_eq!(file.data.warnings, [""; 0]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_grid_of_days_and_hours_is_refused_for_its_lack_of_dates() {
    let message = refusal(published("data/publishers/Bondville_IL_2018.nc"));
    assert!(message.contains("no list of dates") && message.contains("\"Day\" (365) and \"Hour\" (24)"), "{message}");
}

#[test]
#[ignore = "needs ../shared"]
fn pvdaq_equals_pandas() {
    let power = only(load(published("data/pvdaq/system_50_ac_power_2_full_DST.parquet"))).data;
    assert_equal(&power.table, 1_302_850_800, 900, 95_232, &[("ac_power_2", 92_328, 27_158_140.408_128)]);
    let satellite = only(load(published("data/pvdaq/system_50_ac_power_2_full_DST_psm3.parquet"))).data;
    let columns = [
        ("ghi", 52_608, 4_931_252.059_116),
        ("ghi_clear", 52_608, 6_572_826.463_333),
        ("dni_clear", 52_608, 10_452_704.883_497),
        ("air_temp", 52_608, 284_703.596_724),
    ];
    assert_equal(&satellite.table, 1_293_865_200, 1800, 52_608, &columns);
}
