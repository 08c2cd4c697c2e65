//! Training, forecasting and scoring, each in one call.

use std::sync::Arc;

use folsom_core::DataFile;

use crate::external::{as_forecasts, without_forecasts};
use crate::{
    Backtest, Error, Files, LatestForecast, LoadedFile, Model, Panel, Registry, Result, Settings, Station, Wanted, work,
};

/// The default settings, changed by pairs of a key and its text. The keys are the command's flags.
///
/// ```
/// let settings = folsom::settings(&[("lat", "55.79"), ("lon", "12.53"), ("protocol", "improved")])?;
/// assert_eq!(settings.recipe, folsom::Recipe::IMPROVED);
/// # Ok::<(), folsom::Error>(())
/// ```
pub fn settings(pairs: &[(&str, &str)]) -> Result<Settings> {
    let mut settings = Settings::default();
    for (key, text) in pairs {
        let refused = |demand| Error::data(format!("The setting {key} cannot be “{text}”:"), format!("{demand}."));
        settings.set(key, text).map_err(refused)?;
    }
    Ok(settings)
}

/// Trains the models on the data before the test period, and forecasts that period. It is an error if nothing at all
/// can be scored; [`Backtest::cases`] says why a single range cannot.
///
/// ```
/// let settings = folsom::settings(&[("range", "intra-day"), ("variable", "ghi"), ("models", "ridge")])?;
/// let backtest = folsom::backtest(folsom::Files::default(), &settings)?;
/// assert!(backtest.scores().iter().any(|score| score.model == "ridge" && score.skill > 0.0));
/// # Ok::<(), folsom::Error>(())
/// ```
pub fn backtest(files: Files, settings: &Settings) -> Result<Backtest> {
    backtest_with(files, settings, Registry::default())
}

/// [`backtest`], where the settings may also name models that were added with [`Registry::with`].
/// [`Backtest::model`] then gives them as a model to save.
pub fn backtest_with(files: Files, settings: &Settings, registry: Registry) -> Result<Backtest> {
    let backtest = ready(Backtest::with_registry(files, settings.clone(), registry))?;
    let panels = backtest.plan.panels();
    scored(backtest, panels)
}

/// Trains the models on all the data, or on what comes before the test period if the settings name one.
///
/// ```
/// let settings = folsom::settings(&[("range", "intra-day"), ("variable", "ghi"), ("models", "ridge")])?;
/// let model = folsom::fit(folsom::Files::default(), &settings)?;
/// assert_eq!(model.tasks()[0].model_ids(), ["ridge"]);
/// # Ok::<(), folsom::Error>(())
/// ```
pub fn fit(files: Files, settings: &Settings) -> Result<Model> {
    let backtest = ready(Backtest::new(files, settings.clone(), None))?;
    let data = backtest.usual_training_data();
    work::complete(&backtest, &Wanted::model(data), &|_| ());
    Ok(backtest.model(data)?)
}

/// Forecasts from the latest measurement in the files, which need reach back only as far as the model's features do.
///
/// The model brings its site and clear sky. The settings can choose among its ranges and targets. Data of another
/// site or step, or without an input that the model was trained with, is an error.
///
/// ```
/// let settings = folsom::settings(&[("range", "day-ahead"), ("variable", "ghi"), ("models", "ridge")])?;
/// let model = folsom::fit(folsom::Files::default(), &settings)?;
/// let forecast = folsom::predict(&model, folsom::Files::default(), &settings)?;
/// assert!(forecast.is_simulated && forecast.cases.iter().any(|case| case.forecasts[0].values[0] > 0.0));
/// # Ok::<(), folsom::Error>(())
/// ```
pub fn predict(model: &Model, files: Files, settings: &Settings) -> Result<LatestForecast> {
    Ok(model.predict(&Station::new(files.tables, settings.clone(), None))?)
}

/// Scores `forecasts` that were made elsewhere against the `observations`, on the same rows as the settings' models.
/// Only the ranges and targets that they are for are trained; [`Backtest::external_panels`] lists those.
///
/// ```
/// use folsom::{Content, Files};
///
/// let csv = "valid,ghi\n2016-07-01 19:00,880\n2016-07-01 19:30,900\n2016-07-01 20:00,910\n";
/// let settings = folsom::settings(&[("models", "persistence")])?;
/// let Content::Table(mine) = folsom::read("mine.csv", std::io::Cursor::new(csv), &settings, &mut |_| true).remove(0)?
/// else {
///     unreachable!()
/// };
/// let backtest = folsom::verify(Files::default(), vec![mine].into(), &settings)?;
/// assert!(backtest.scores().iter().any(|score| score.model == "mine" && score.n == 3));
/// # Ok::<(), folsom::Error>(())
/// ```
pub fn verify(mut observations: Files, forecasts: Files, settings: &Settings) -> Result<Backtest> {
    if observations.tables.is_empty() {
        observations.tables = Station::new(Vec::new(), settings.clone(), None).files().to_vec();
    }
    observations.tables = observations.tables.into_iter().filter_map(|file| changed(file, without_forecasts)).collect();
    if observations.tables.is_empty() {
        return Err(Error::data(
            "No measurements were found.",
            "Name the observations first, and the forecasts after them.",
        ));
    }
    observations
        .tables
        .extend(forecasts.tables.into_iter().filter_map(|file| changed(file, |own| Some(as_forecasts(own)))));
    let backtest = ready(Backtest::new(observations, settings.clone(), None))?;
    let panels = backtest.external_panels()?;
    scored(backtest, panels)
}

fn changed(mut file: LoadedFile, change: fn(DataFile) -> Option<DataFile>) -> Option<LoadedFile> {
    file.data = Arc::new(change(DataFile::clone(&file.data))?);
    Some(file)
}

fn ready(backtest: Backtest) -> Result<Backtest> {
    match backtest.obstacle() {
        Some(obstacle) => Err(obstacle.clone().into()),
        None => Ok(backtest),
    }
}

fn scored(backtest: Backtest, panels: Vec<Panel>) -> Result<Backtest> {
    let wanted = Wanted::scores(panels);
    work::complete(&backtest, &wanted, &|_| ());
    let failures: Option<Vec<_>> = wanted.scores.iter().map(|&panel| backtest.cases(panel).err()).collect();
    match failures.and_then(|failures| failures.into_iter().next()) {
        Some(failure) => Err(failure.into()),
        None => Ok(backtest),
    }
}
