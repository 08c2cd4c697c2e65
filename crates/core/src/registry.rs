//! The one table of models.

/// Hands the table to the macro `$reader`. This crate makes [`MODELS`] of it. `folsom-learn` joins each row to the
/// learner in the file of the same name, so that the page can list the models without linking their arithmetic.
///
/// A row is: id, plain name, colour, marker, what it needs, and help. Rows are in the order of the score table.
/// The colours are from the colour-blind-safe sets of Okabe and Ito, and of Tol.
#[doc(hidden)]
#[macro_export]
macro_rules! model_table {
    ($reader:ident) => {
        $reader! {
            persistence: "Smart persistence", 0x7b828a, 0, Needs::Nothing,
                "Smart persistence: the sky stays as clear as it just was, while the sun moves on.";
            nam: "NAM weather model", 0x8c613c, 1, Needs::WeatherForecast,
                "The North American Mesoscale weather model's forecast, as issued.";
            day_before: "The day before", 0x7b828a, 1, Needs::Nothing,
                "The same time of day, on the latest day for which it had been measured at the time of issue.";
            chain: "Physical chain", 0x8c613c, 0, Needs::WeatherForecast,
                "The weather forecast turned into the target by physics, and scaled to match the last days.";
            climatology: "Climatology", 0xa89a5b, 5, Needs::Training,
                "The training period's average clearness, whatever the sky does now.";
            cliper: "Climatology and persistence", 0x2f9e9e, 6, Needs::Training,
                "The best weighted mix of climatology and persistence.";
            ols: "Linear regression", 0x3d9fd6, 2, Needs::Training,
                "Ordinary least squares: the weighted sum of features that fits the training rows best.";
            ridge: "Ridge regression", 0x14509e, 3, Needs::Training,
                "Least squares with a penalty that shrinks every weight toward zero.";
            lasso: "Lasso regression", 0xd55e00, 4, Needs::Training,
                "Least squares with a penalty that sets the least useful weights to exactly zero.";
            gbdt: "Boosted trees", 0x00875f, 7, Needs::Training,
                "Gradient-boosted trees: many small decision trees, each mending the errors of those before.";
            forest: "Random forest", 0x7f8c1f, 8, Needs::Training,
                "A random forest: the average of many deep decision trees.";
            mlp: "Neural network", 0xcc6ba3, 9, Needs::Training,
                "A small neural network.";
            blend: "Blend", 0x5b2a86, 10, Needs::Training,
                "A weighted mix of the other models, with weights chosen on training data.";
        }
    };
}

/// What people are told of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelRow {
    /// Its name in links, flags and outputs.
    pub id: &'static str,
    pub plain_name: &'static str,
    /// As `0xRRGGBB`, in the light theme.
    pub colour: u32,
    /// Picks its marker in charts, so that hue is never the only cue.
    pub marker: usize,
    pub needs: Needs,
    /// What it does, in one line.
    pub help: &'static str,
}

/// What a model needs beside the latest measurements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Needs {
    Nothing,
    WeatherForecast,
    /// Earlier measurements to learn from.
    Training,
}

macro_rules! rows {
    ($($id:ident: $plain_name:expr, $colour:expr, $marker:expr, $needs:expr, $help:expr;)+) => {
        &[$(ModelRow {
            id: stringify!($id),
            plain_name: $plain_name,
            colour: $colour,
            marker: $marker,
            needs: $needs,
            help: $help,
        }),+]
    };
}

/// Every built-in model.
pub const MODELS: &[ModelRow] = model_table!(rows);

/// The built-in model with this id.
pub fn model(id: &str) -> Option<&'static ModelRow> {
    MODELS.iter().find(|model| model.id == id)
}

/// Whether the model with this id learns from earlier measurements. One that is not built in is taken to.
pub fn needs_training(id: &str) -> bool {
    model(id).is_none_or(|model| model.needs == Needs::Training)
}

const TRAINED_COUNT: usize = {
    let mut count = 0;
    let mut row = 0;
    while row < MODELS.len() {
        count += matches!(MODELS[row].needs, Needs::Training) as usize;
        row += 1;
    }
    count
};

/// The ids of the models that need training. The reference always runs, so the page offers only these.
pub(crate) const TRAINED_IDS: [&str; TRAINED_COUNT] = {
    let mut ids = [""; TRAINED_COUNT];
    let mut count = 0;
    let mut row = 0;
    while row < MODELS.len() {
        if matches!(MODELS[row].needs, Needs::Training) {
            ids[count] = MODELS[row].id;
            count += 1;
        }
        row += 1;
    }
    ids
};
