//! A forecast from the latest measurement as rows of CSV or JSON: one for each horizon and model.

use folsom_core::Forecast;
use folsom_core::case::Case;
use folsom_core::csv::CsvWriter;
use folsom_core::time::format_time;
use folsom_learn::LEVELS;

/// The model that is trained on the spot where none is saved.
pub const UNSAVED_MODEL: &str = "blend";

/// One model's forecast in a case of one row.
#[derive(Clone, Copy)]
pub struct LatestRow<'a> {
    pub case: &'a Case,
    /// [`UNSAVED_MODEL`] has none at night, which stands for 0.
    forecast: Option<&'a Forecast>,
}

impl<'a> LatestRow<'a> {
    /// The row of the model with this id, if the case has it.
    pub fn of(case: &'a Case, model: &str) -> Option<Self> {
        Self::all(std::slice::from_ref(case)).into_iter().find(|row| row.model() == model)
    }

    /// The row of the case's first model.
    pub(crate) fn first(case: &'a Case) -> Self {
        Self { case, forecast: case.forecasts.first() }
    }

    pub fn all(cases: &'a [Case]) -> Vec<Self> {
        let mut rows = Vec::new();
        for case in cases {
            rows.extend(case.forecasts.iter().map(|forecast| Self { case, forecast: Some(forecast) }));
            rows.extend((case.forecasts.is_empty() && case.clear[0] <= 0.0).then_some(Self { case, forecast: None }));
        }
        rows
    }

    pub fn model(self) -> &'a str {
        self.forecast.map_or(UNSAVED_MODEL, |forecast| &forecast.model)
    }

    /// In the target's unit.
    pub fn value(self) -> f64 {
        self.forecast.map_or(0.0, |forecast| forecast.values[0].into())
    }

    /// In the target's unit; NaN where the model gives no quantile at this level.
    pub fn quantile(self, level: f32) -> f64 {
        let Some(forecast) = self.forecast else { return 0.0 };
        let found = forecast.quantiles.iter().find(|(own, _)| *own == level);
        found.map_or(f64::NAN, |(_, values)| values[0].max(0.0).into())
    }

    /// The names and values of the text columns.
    pub fn words(self) -> [(&'static str, String); 6] {
        let case = self.case;
        [
            ("issued", format_time(case.issued[0])),
            ("valid", format_time(case.valid(0))),
            ("range", case.range.clone()),
            ("variable", case.target.name.to_string()),
            ("horizon", case.label.clone()),
            ("model", self.model().into()),
        ]
    }

    /// The names and values of the numbers: `forecast`, `clear`, and the quantiles `q02` to `q98`.
    pub fn figures(self) -> Vec<(String, f64)> {
        let quantiles = LEVELS.map(|level| (format!("q{:02.0}", 100.0 * level), self.quantile(level)));
        let first = [("forecast".into(), self.value()), ("clear".into(), self.case.clear[0].into())];
        first.into_iter().chain(quantiles).collect()
    }
}

/// The words and figures of every row. A quantile that a model does not give is an empty cell.
pub fn csv(cases: &[Case]) -> Vec<u8> {
    let mut csv = CsvWriter::default();
    for (place, row) in LatestRow::all(cases).into_iter().enumerate() {
        let words = row.words();
        let figures = row.figures();
        if place == 0 {
            csv.header(words.iter().map(|(name, _)| *name).chain(figures.iter().map(|(name, _)| name.as_str())));
        }
        words.iter().for_each(|(_, word)| _ = csv.text(word));
        figures.iter().for_each(|&(_, value)| {
            _ = if value.is_nan() { csv.text("") } else { csv.number(value, row.case.target.decimals()) }
        });
        csv.end_row();
    }
    csv.take()
}
