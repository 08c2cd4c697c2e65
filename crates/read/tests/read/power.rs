//! A plant's power, in each form that inverters and meters write it.

use folsom_core::LoadedFile;
use folsom_core::settings::Settings;
use folsom_core::time::{MINUTE, format_time, parse_date};
use folsom_read::{ReadError, obvious_power_column};

const ROWS: usize = 3 * 96;

/// kW, every 15 minutes of three days.
fn power(row: usize) -> f64 {
    (24.0 - (row % 96).abs_diff(48) as f64).max(0.0) / 4.0
}

/// The kWh up to the end of a row, since the row `from`.
fn meter(from: usize, row: usize) -> f64 {
    (from..=row).map(power).sum::<f64>() / 4.0
}

fn load(header: &str, value: impl Fn(usize) -> f64, pairs: &[(&str, &str)]) -> Result<LoadedFile, ReadError> {
    let start = parse_date("2024-06-21").unwrap();
    let row = |row: usize| format!("{},{}\n", format_time(start + row as i64 * 15 * MINUTE), value(row));
    let csv = format!("time,{header}\n{}", (0..ROWS).map(row).collect::<String>());
    let mut settings = Settings::default();
    pairs.iter().for_each(|(key, text)| settings.set(key, text).unwrap());
    folsom_read::load_stream("plant.csv", csv.as_bytes(), &settings, &mut |_| true)
}

#[test]
fn powers_energies_and_meters_all_give_the_mean_power() {
    type Cell = fn(usize) -> f64;
    let forms: [(&str, &str, &str, f64, Cell); 8] = [
        ("AC power (kW)", "", "kW", 1.0, power),
        ("pv_w", "kW", "W", 1000.0, |row| 1000.0 * power(row)),
        ("P", "MW", "MW", 0.001, |row| power(row) / 1000.0),
        ("export_kw", "", "kW", 1.0, |row| -power(row)),
        ("Energy [Wh]", "", "W", 1000.0, |row| 250.0 * power(row)),
        ("E", "kWh", "kW", 1.0, |row| power(row) / 4.0),
        ("Total yield (kWh)", "", "kW", 1.0, |row| 9990.0 + meter(0, row)),
        ("Today (kWh)", "", "kW", 1.0, |row| meter(row / 96 * 96, row)),
    ];
    for (header, set, unit, factor, value) in forms {
        let file = load(header, value, &[("target", header), ("power-unit", set)]).unwrap();
        assert_eq!(file.read_as.unwrap().power_unit.unwrap().symbol(), unit, "{header}");
        for (row, read) in file.data.table.column("power").unwrap().iter().enumerate() {
            // A meter says nothing of the interval in which it starts.
            let is_right = (read - factor * power(row)).abs() < 1e-9 * factor || read.is_nan() && row % 96 == 0;
            assert!(is_right, "{header}, row {row}: {read}");
        }
    }
}

#[test]
fn a_meter_that_fails_to_answer_gives_a_gap_and_no_spike() {
    let reading = |row: usize| if (50..53).contains(&row) { 0.0 } else { 5000.0 + meter(0, row) };
    let file = load("meter_kwh", reading, &[("target", "meter_kwh")]).unwrap();
    let read = file.data.table.column("power").unwrap();
    assert!(read[50..=53].iter().all(|value| value.is_nan()) && read[54] == power(54), "{:?}", &read[48..56]);
}

#[test]
fn an_obvious_column_is_offered_and_power_is_never_read_as_sunlight() {
    let offered = |header: &str| obvious_power_column(&load(header, power, &[]).unwrap().data).is_some();
    assert!(["power", "ac_power_2", "Ertrag [kWh]", "pv_kw"].into_iter().all(offered));
    assert!(!["reactive_power", "pv_forecast", "nwp_windspeed", "solar power (W/m2)"].into_iter().any(offered));
    let refusal = |header: &str, key: &str| load(header, power, &[(key, header)]).unwrap_err().to_string();
    assert!(refusal("pv_kw", "ghi-column").contains("--target"));
    assert!(refusal("ghi", "target").contains("--variable"));
    assert!(refusal("wind_speed", "target").contains("weather"));
}
