//! What a network takes and gives, as its ONNX metadata or the user states it.

use folsom_cnn::Model;
use folsom_core::images::MAX_INPUT_SIDE;
use folsom_core::solar::{ClearSkyModel, Linke};
use folsom_core::time::{Time, format_date, parse_date};
use folsom_core::{Error, Result};

use crate::encoding::{Encoding, Layout, Normalisation};

/// Every metadata key starts with this.
pub(crate) const PREFIX: &str = "folsom.";
const VERSION: &str = "1";
/// That of a model with a polar view or a plant, which a reader of version 1 would run wrongly.
pub(crate) const LATEST_VERSION: &str = "2";
const LONGEST_HORIZON: u32 = 360;

/// One fact about a network: a metadata key, a flag of the command, and a control of the page's form.
pub struct Field {
    pub key: &'static str,
    pub label: &'static str,
    /// Each value and its label; empty for free text.
    pub choices: &'static [(&'static str, &'static str)],
}

/// The first of the [`fields`].
#[rustfmt::skip]
pub static FIELDS: [Field; 8] = [
    Field { key: "size", label: "Input size in pixels", choices: &[] },
    Field { key: "layout", label: "Layout", choices: &[("nchw", "Channels first (PyTorch)"), ("nhwc", "Channels last (Keras)")] },
    Field { key: "normalisation", label: "Normalisation", choices: &[("unit", "0 to 1"), ("imagenet", "ImageNet's mean and deviation"), ("bytes", "0 to 255"), ("signed", "-1 to 1 (Keras)"), ("centred", "0 to 255, less ImageNet's mean (Caffe)")] },
    Field { key: "sun-mask", label: "Sun mask", choices: &[("off", "None"), ("on", "A fourth channel")] },
    Field { key: "output", label: "Target", choices: &[("clear-sky-index", "Clear-sky index"), ("clearness-index", "Clearness index"), ("raw", "The measured value itself")] },
    Field { key: "clear-sky", label: "Clear-sky model", choices: &[("solis", "Simplified Solis"), ("ineichen", "Ineichen")] },
    Field { key: "linke", label: "Linke turbidity, for Ineichen", choices: &[] },
    Field { key: "horizons", label: "Horizon of each output in minutes", choices: &[] },
];

/// Those that only a [`Preparation`](crate::Preparation) reads.
#[rustfmt::skip]
static PREPARATION_FIELDS: [Field; 2] = [
    Field { key: "colours", label: "Order of the colours", choices: &[("rgb", "Red, green, blue"), ("bgr", "Blue, green, red (OpenCV)")] },
    Field { key: "view", label: "View", choices: &[("plain", "The whole picture"), ("polar", "Polar, about the sun")] },
];

/// The facts that a user can state.
pub fn fields() -> impl Iterator<Item = &'static Field> {
    FIELDS.iter().chain(&PREPARATION_FIELDS)
}

/// What a network's output is.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// The measured value itself.
    Raw,
    /// The measured value over this model's GHI.
    Index(ClearSkyModel),
}

/// Everything needed to feed a network and to read its outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Manifest {
    pub encoding: Encoding,
    pub target: Target,
    /// Minutes, one for each output. 0 is the image's own time; any other ends a ten-minute mean.
    pub horizons: Vec<u32>,
    /// The column that it was trained on, if stated.
    pub column: Option<String>,
    /// The local solar dates that it was trained on, sorted; empty if they are not stated.
    pub training_days: Vec<Time>,
    /// It has seen only the simulator's skies.
    pub simulated: bool,
}

impl Manifest {
    /// Whether the model carries our metadata.
    pub fn is_in(model: &Model) -> bool {
        stated(model, "version").is_some()
    }

    /// The text of each of the [`fields`]: the user's answer, or else the metadata, or else what the input's shape
    /// shows, or else the usual value.
    pub fn answers(model: &Model, given: &[(String, String)]) -> Vec<(String, String)> {
        let dims = model.input_dims();
        let is_colour = |axis: usize| matches!(dims.get(axis), Some(Some(3 | 4)));
        let channels_last = is_colour(3) && !is_colour(1);
        let has_mask = dims.get(if channels_last { 3 } else { 1 }) == Some(&Some(4));
        let usual = |field: &Field| match field.key {
            "size" => dims.get(2).copied().flatten().unwrap_or(64).to_string(),
            "layout" if channels_last => "nhwc".into(),
            "sun-mask" if has_mask => "on".into(),
            "linke" => "3".into(),
            _ => field.choices.first().map_or("0", |choice| choice.0).into(),
        };
        let answer = |field: &Field| {
            let given = given.iter().find(|(key, _)| key == field.key).map(|(_, text)| text.as_str());
            let text =
                given.or(stated(model, field.key)).map_or_else(|| usual(field), |text| text.trim().to_lowercase());
            (field.key.to_owned(), text)
        };
        fields().map(answer).collect()
    }

    /// The manifest that [`Self::answers`] describes.
    pub fn read(model: &Model, given: &[(String, String)]) -> Result<Self> {
        if let Some(version) = stated(model, "version").filter(|version| ![VERSION, LATEST_VERSION].contains(version)) {
            let cause =
                format!("The model's metadata is of version {version}, and this program reads up to {LATEST_VERSION}.");
            return Err(Error::new(cause, "Update Folsom Lab."));
        }
        let answers = Self::answers(model, given);
        let text = |key: &str| answers.iter().find(|(own, _)| own == key).map_or("", |(_, text)| text);
        let invalid = |key: &str, valid: &str| {
            Error::new(format!("The model's {key} cannot be \"{}\".", text(key)), format!("Use {valid}."))
        };
        for Field { key, choices, .. } in fields().filter(|field| !field.choices.is_empty()) {
            let values: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
            if !values.contains(&text(key)) {
                return Err(invalid(key, &values.join(" or ")));
            }
        }
        let side = text("size").parse().ok().filter(|side| (8..=MAX_INPUT_SIDE).contains(side));
        let encoding = Encoding {
            side: side.ok_or_else(|| invalid("size", &format!("8 to {MAX_INPUT_SIDE} pixels")))?,
            layout: if text("layout") == "nhwc" { Layout::ChannelsLast } else { Layout::ChannelsFirst },
            normalisation: match text("normalisation") {
                "imagenet" => Normalisation::ImageNet,
                "bytes" | "signed" | "centred" => Normalisation::Bytes,
                _ => Normalisation::Unit,
            },
            sun_mask: text("sun-mask") == "on",
        };
        let target = match (text("output"), text("clear-sky")) {
            ("raw", _) => Target::Raw,
            ("clearness-index", _) => Target::Index(ClearSkyModel::Clearness),
            (_, "solis") => Target::Index(ClearSkyModel::Solis),
            _ => Target::Index(ClearSkyModel::Ineichen(
                linke(text("linke")).ok_or_else(|| invalid("linke", "one number from 1 to 10, or twelve"))?,
            )),
        };
        let valid_horizons = format!("different minutes from 0 to {LONGEST_HORIZON}, such as 0 or 10,20");
        let days = stated(model, "training-days").unwrap_or_default().split(',').filter(|day| !day.is_empty());
        let mut training_days: Vec<Time> =
            days.map(|day| parse_date(day.trim())).collect::<Option<_>>().ok_or_else(|| {
                Error::new("The model's training days are not dates.", "Write them as 2016-07-01,2016-07-02.")
            })?;
        training_days.sort_unstable();
        Ok(Self {
            encoding,
            target,
            horizons: horizons(text("horizons")).ok_or_else(|| invalid("horizons", &valid_horizons))?,
            column: stated(model, "column").map(Into::into),
            training_days,
            simulated: stated(model, "simulated") == Some("on"),
        })
    }

    /// Stores it in a model's metadata.
    pub fn write(&self, model: &mut Model) {
        let mut set = |key: &str, text: &str| model.set_metadata(&format!("{PREFIX}{key}"), text);
        let switch = |on: bool| if on { "on" } else { "off" };
        let Encoding { side, layout, normalisation, sun_mask } = self.encoding;
        set("version", VERSION);
        set("size", &side.to_string());
        set("layout", if layout == Layout::ChannelsLast { "nhwc" } else { "nchw" });
        let normalisation = match normalisation {
            Normalisation::Unit => "unit",
            Normalisation::ImageNet => "imagenet",
            Normalisation::Bytes => "bytes",
        };
        set("normalisation", normalisation);
        set("sun-mask", switch(sun_mask));
        set("output", "clear-sky-index");
        match &self.target {
            Target::Raw => set("output", "raw"),
            Target::Index(ClearSkyModel::Clearness) => set("output", "clearness-index"),
            Target::Index(ClearSkyModel::Solis) => set("clear-sky", "solis"),
            Target::Index(ClearSkyModel::Ineichen(linke)) => {
                set("clear-sky", "ineichen");
                match linke {
                    Linke::Constant(value) => set("linke", &value.to_string()),
                    Linke::Monthly(values) => set("linke", &joined(values.iter().map(f64::to_string))),
                }
            }
        }
        set("horizons", &joined(self.horizons.iter().map(u32::to_string)));
        self.column.iter().for_each(|column| set("column", column));
        set("training-days", &joined(self.training_days.iter().map(|&day| format_date(day))));
        set("simulated", switch(self.simulated));
    }
}

pub(crate) fn stated<'a>(model: &'a Model, key: &str) -> Option<&'a str> {
    model.metadata(&format!("{PREFIX}{key}"))
}

fn joined(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(",")
}

fn linke(text: &str) -> Option<Linke> {
    let value = |item: &str| item.trim().parse().ok().filter(|value| (1.0..=10.0).contains(value));
    match text.split(',').map(value).collect::<Option<Vec<f64>>>()?[..] {
        [value] => Some(Linke::Constant(value)),
        ref months => months.try_into().ok().map(Linke::Monthly),
    }
}

fn horizons(text: &str) -> Option<Vec<u32>> {
    let minutes = |item: &str| item.trim().trim_end_matches("min").trim_end().parse().ok();
    let horizons: Vec<u32> = text.split(',').map(minutes).collect::<Option<_>>()?;
    let is_valid = |at: usize| horizons[at] <= LONGEST_HORIZON && !horizons[..at].contains(&horizons[at]);
    (0..horizons.len()).all(is_valid).then_some(horizons)
}
