//! Scores the paper's models on the files named on the command line, or on the simulated sample.
//!
//! `cargo run --release --example backtest -- station.csv 55.79 12.53`

fn main() -> folsom::Result<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let (paths, settings) = match words.as_slice() {
        [path, latitude, longitude] => (vec![path], folsom::settings(&[("lat", latitude), ("lon", longitude)])?),
        _ => (Vec::new(), folsom::Settings::default()),
    };
    let backtest = folsom::backtest(folsom::load(&paths, &settings)?, &settings)?;
    if backtest.station.is_simulated() {
        println!("These scores are for simulated data.");
    }
    backtest.data_warnings().iter().for_each(|warning| println!("warning: {warning}"));
    for score in backtest.scores().iter().filter(|score| score.model == "lasso") {
        let folsom::Score { variable, horizon, features, rmse, skill, .. } = score;
        println!("{variable} {horizon} ahead, {features}: RMSE {rmse:.1} W/m², skill {:.1}%", 100.0 * skill);
    }
    Ok(())
}
