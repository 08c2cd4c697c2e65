//! Real downloads from each publisher, read with no setting.

use folsom_core::time::format_time;
use folsom_core::{LoadedFile, ReadOptions};

fn load(path: &str) -> LoadedFile {
    let file = std::fs::File::open(folsom_testkit::shared(path)).unwrap();
    let mut files = folsom_read::load(path, file, &ReadOptions::default(), &mut |_| true);
    assert_eq!(files.len(), 1);
    files.remove(0).unwrap()
}

fn numbers(text: &str) -> Vec<Option<f64>> {
    text.split(' ').map(|number| number.parse().ok()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn each_download_equals_the_reference_in_values_times_and_site() {
    for line in include_str!("published.txt").lines().filter(|line| !line.starts_with('#')) {
        let [name, rows, first, brightest, sums, site] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let file = load(&format!("data/publishers/{name}"));
        let table = &file.data.table;
        let time = |row: usize| format_time(table.times[row])[..16].to_string();
        assert_eq!((table.len(), time(0).as_str()), (rows.parse().unwrap(), first), "{name}");
        for (quantity, expected) in ["ghi", "dni", "dhi", "air_temp"].into_iter().zip(numbers(sums)) {
            let sum = table.column(quantity).map(|values| values.iter().filter(|value| !value.is_nan()).sum::<f64>());
            assert_eq!(sum.is_some(), expected.is_some(), "{name} {quantity}");
            assert!(sum.zip(expected).is_none_or(|(sum, expected)| (sum - expected).abs() < 1e-3), "{name} {quantity}");
        }
        let (latitude, longitude) = file.data.position.unzip();
        assert_eq!(vec![latitude, longitude, file.altitude], numbers(site), "{name}");
        if let Some(ghi) = table.column("ghi") {
            let highest = ghi.iter().copied().fold(0.0, f64::max);
            assert_eq!(time(ghi.iter().position(|&value| value == highest).unwrap()), brightest, "{name}");
            assert_eq!(file.data.warnings, Vec::<String>::new(), "{name}");
        } else {
            assert!(matches!(&file.data.warnings[..], [warning] if warning.contains("has no GHI")), "{name}");
        }
    }
}
