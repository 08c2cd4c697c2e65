//! Trains a model on the simulated sample, saves it, and forecasts the next day with the saved file.
//!
//! `cargo run --release --example save_and_forecast`

use folsom::Files;
use folsom::time::format_time;

fn main() -> folsom::Result<()> {
    let settings = folsom::settings(&[("protocol", "improved"), ("models", "blend"), ("range", "day-ahead")])?;
    let path = std::env::temp_dir().join("simulated.folsom");
    folsom::save(&folsom::fit(Files::default(), &settings)?, &path)?;

    let forecast = folsom::predict(&folsom::open(&path)?, Files::default(), &settings)?;
    println!("A forecast of simulated weather:");
    for case in &forecast.cases {
        let folsom::Target { label, unit, .. } = &case.target;
        println!("{} UTC  {label} {:4.0} {unit}", format_time(case.valid(0)), case.forecasts[0].values[0]);
    }
    Ok(())
}
