//! The page's forecast for today and tomorrow, from weather that the page has fetched.

use folsom_backtest::{Backtest, LiveForecast, Station, TrainOn};
use folsom_charts::Block;
use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::time::{DAY, Time};
use folsom_core::{Error, Kind, LoadedFile, Result, open_meteo};

use crate::screen::with_plain_names;
use crate::sheets::tomorrow::Tomorrow;

/// The site that the data or a saved model is of. The sample has none, and neither has a station that is only assumed
/// to be at Folsom.
pub(crate) fn site(backtest: &Backtest) -> Option<Site> {
    let station = &backtest.station;
    let of_station = (station.has_site() && !station.is_simulated()).then_some(station.site);
    backtest.saved_model.as_ref().map(|saved| saved.model.site()).or(of_station)
}

/// The times to fetch past runs for, if models can be trained here and the files lack runs for their last days.
pub(crate) fn untrained_span(backtest: &Backtest) -> Option<(Time, Time)> {
    site(backtest)?;
    let dataset = backtest.station.dataset();
    let (first, last) = dataset.table(&Kind::Irradiance)?.span()?;
    let fetched = dataset.files.iter().filter(|file| open_meteo::is_file(&file.name));
    let is_covered = fetched.filter_map(|file| file.table.span()).any(|(_, until)| until + DAY >= last);
    (backtest.saved_model.is_none() && !(is_covered && is_trained_here(backtest))).then_some((first, last + 2 * DAY))
}

/// Whether the forecast comes from models that the backtest must first train on all its data.
pub(crate) fn is_trained_here(backtest: &Backtest) -> bool {
    let columns = backtest.station.input_columns().unwrap_or_default();
    backtest.saved_model.is_none()
        && backtest.plan.ranges().any(|range| range.is_next_day())
        && columns.iter().any(|column| open_meteo::is_column(&column.name))
}

/// The blocks of the forecast at the time `now`. `weather` holds the names and contents of Open-Meteo's files, and
/// `settings` are the link's, which state the plant where nothing else is loaded.
pub fn live_blocks(backtest: &Backtest, settings: &Settings, weather: &[(String, String)], now: Time) -> Vec<Block> {
    match forecast(backtest, settings, weather, now) {
        Ok(live) => with_plain_names(Tomorrow::of(&live).map(|tomorrow| tomorrow.blocks(now)).unwrap_or_default()),
        Err(error) => vec![Block::Warning(error.to_string())],
    }
}

fn forecast(backtest: &Backtest, settings: &Settings, weather: &[(String, String)], now: Time) -> Result<LiveForecast> {
    let is_sample = backtest.station.is_sample();
    let mut files: Vec<LoadedFile> = if is_sample { Vec::new() } else { backtest.station.files().to_vec() };
    for (name, csv) in weather {
        let file = folsom_read::load_stream(name, csv.as_bytes(), &Settings::default(), &mut |_| true);
        files.push(file.map_err(|error| Error::new(error.to_string(), "Fetch the weather again."))?);
    }
    let station = Station::new(files, if is_sample { settings } else { backtest.settings() }.clone(), None);
    let trained = is_trained_here(backtest).then(|| backtest.model(TrainOn::Everything)).transpose()?;
    station.live(backtest.saved_model.as_ref().map(|saved| &*saved.model).or(trained.as_ref()), now)
}
