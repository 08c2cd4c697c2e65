//! How a network is trained: one table of the settings that links, flags and the page's controls share.

use serde::{Deserialize, Serialize};

/// A link's key is a setting's name after this, which keeps it apart from the keys of the other models.
pub const LINK_PREFIX: &str = "net-";

/// Each value and its label.
pub type Choices = &'static [(&'static str, &'static str)];

/// The values that a setting takes. Bounds are included.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Valid {
    One(Choices),
    /// Joined by commas.
    Several(Choices),
    Whole(u32, u32),
    Number(f64, f64),
}

/// One setting. Left empty, it is whatever suits the images and the architecture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TrainingKey {
    /// The command's flag.
    pub name: &'static str,
    pub label: &'static str,
    pub valid: Valid,
    pub help: &'static str,
}

/// The project's two small networks, and then the ten of Varaschin and Silva (arXiv:2503.21966).
pub const ARCHITECTURES: Choices = &[
    ("small", "Small (three convolutions)"),
    ("tiny", "Tiny (four convolutions)"),
    ("unet", "U-Net"),
    ("sunset", "SUNSET"),
    ("mobilenet_v2", "MobileNetV2"),
    ("resnet18", "ResNet18"),
    ("regnet_y_1_6gf", "RegNetY-1.6GF"),
    ("efficientnet_v2_s", "EfficientNetV2-S"),
    ("resnet34", "ResNet34"),
    ("resnet50", "ResNet50"),
    ("vgg16", "VGG16"),
    ("solarnet", "SolarNet"),
];

/// The experiments of the two papers on networks.
pub const STUDIES: Choices = &[
    ("architectures", "Architectures"),
    ("clock", "Clock"),
    ("label-shift", "Label shift"),
    ("target", "Target"),
    ("exposure", "Exposure"),
    ("sample-interval", "Sample interval"),
    ("sun-mask", "Sun mask"),
    ("search", "Bayesian search"),
    ("solarnet", "SolarNet and its rivals"),
];

/// The architectures that a CPU trains in about a minute on a few days of images.
pub const LIGHTEST: &str = "small,tiny,unet,sunset,mobilenet_v2";

const HORIZONS: Choices = &[
    ("0", "Now"),
    ("10", "10 min"),
    ("20", "20 min"),
    ("30", "30 min"),
    ("40", "40 min"),
    ("50", "50 min"),
    ("60", "60 min"),
];

#[rustfmt::skip]
const FOLDS: Choices = &[
    ("none", "None"), ("0", "0"), ("1", "1"), ("2", "2"), ("3", "3"), ("4", "4"), ("5", "5"), ("6", "6"), ("7", "7"),
    ("8", "8"), ("9", "9"), ("10", "10"), ("11", "11"), ("12", "12"), ("13", "13"), ("14", "14"), ("15", "15"),
    ("16", "16"), ("17", "17"), ("18", "18"), ("19", "19"),
];

const fn key(name: &'static str, label: &'static str, valid: Valid, help: &'static str) -> TrainingKey {
    TrainingKey { name, label, valid, help }
}

/// Every setting of a training, and last those that only a study has.
#[rustfmt::skip]
pub static TRAINING_KEYS: &[TrainingKey] = &[
    key("architecture", "Network", Valid::One(ARCHITECTURES),
        "The network [default: small for the polar view, tiny for the plain one]"),
    key("view", "What it is shown", Valid::One(&[("polar", "The sky around the sun (polar)"), ("plain", "The whole picture")]),
        "polar centres each image on the sun [default: polar where the sun can be placed]"),
    key("epochs", "Passes over the images (epochs)", Valid::Whole(1, 1000), "Passes over the training images"),
    key("size", "Side of an input in pixels", Valid::Whole(16, 512), "The side of an input"),
    key("batch", "Images in a step (batch)", Valid::Whole(2, 1024), "Images in one step"),
    key("ahead", "Horizons in minutes", Valid::Several(HORIZONS), "Minutes ahead, one for each output [default: 0]"),
    key("output", "What it estimates",
        Valid::One(&[("clear-sky-index", "Clear-sky index"), ("clearness-index", "Clearness index"), ("raw", "The measured value")]),
        "What the network estimates [default: clear-sky-index]"),
    key("baseline", "Clear sky of the index",
        Valid::One(&[("solis", "Simplified Solis"), ("ineichen", "Ineichen"), ("plant", "The plant's own")]),
        "What the clear-sky index is a share of [default: plant for power, solis for a nowcast, or else ineichen]"),
    key("weighting", "Weights in the loss", Valid::One(&[("clear-sky", "By the clear sky"), ("none", "None")]),
        "clear-sky puts an index's loss in the measured unit"),
    key("loss", "Loss", Valid::One(&[("mse", "Squared error"), ("mae", "Absolute error")]), "The error that is minimised"),
    key("optimiser", "Optimiser", Valid::One(&[("adamw", "AdamW"), ("adam", "Adam"), ("sgd", "SGD with momentum")]),
        "The rule that changes the weights"),
    key("schedule", "Schedule", Valid::One(&[("cycle", "Up, then down"), ("paper", "Down, then average the weights")]),
        "How the learning rate changes"),
    key("rate", "Learning rate", Valid::Number(1e-9, 1.0), "The highest learning rate"),
    key("final-rate", "Final learning rate", Valid::Number(1e-9, 1.0), "Where the paper's schedule levels off"),
    key("decay", "Weight decay", Valid::Number(0.0, 1.0), "The weight decay"),
    key("dropout", "Dropout", Valid::Number(0.0, 0.9), "The share of the last layer's inputs that each step drops"),
    key("start", "First weights", Valid::One(&[("random", "Random"), ("imagenet", "Trained on ImageNet")]),
        "imagenet downloads ResNet18's or ResNet50's weights once from huggingface.co [default: random]"),
    key("freeze", "Early stages kept as they are", Valid::Whole(0, 9), "How many early stages are not trained [default: 0]"),
    key("seed", "Seed", Valid::Whole(0, u32::MAX), "Decides the first weights and the order of the images [default: 0]"),
    key("hold-out", "Folds held out", Valid::Several(FOLDS),
        "Train once without these folds, counted from 0, or on all days with none [default: each fold in turn]"),
    key("study", "Study", Valid::One(STUDIES), "The study"),
    key("seeds", "Repeats with other seeds", Valid::Whole(1, 20), "How many times a study repeats each run [default: 3]"),
    key("compare", "Networks to compare", Valid::Several(ARCHITECTURES),
        "The networks of the study of architectures [default: the five lightest]"),
    key("trials", "Trials of the search", Valid::Whole(2, 200), "How many settings the search tries [default: 30]"),
];

impl TrainingKey {
    /// Whether it bears on studies alone.
    pub fn is_of_studies(&self) -> bool {
        ["study", "seeds", "compare", "trials"].contains(&self.name)
    }
}

impl Valid {
    /// The error says what would be valid.
    fn check(self, text: &str) -> Result<(), String> {
        let is_among = |choices: Choices, word: &str| choices.iter().any(|choice| choice.0 == word);
        let names = |choices: Choices| choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
        match self {
            Self::One(choices) if !is_among(choices, text) => Err(format!("use one of {}", names(choices))),
            Self::Several(choices) => {
                let words: Vec<&str> = text.split(',').collect();
                let is_valid = |at: usize| is_among(choices, words[at]) && !words[..at].contains(&words[at]);
                let demand = || format!("use some of {}, each once and joined by commas", names(choices));
                (0..words.len()).all(is_valid).then_some(()).ok_or_else(demand)
            }
            Self::Whole(low, high) if !text.parse().is_ok_and(|value| (low..=high).contains(&value)) => {
                Err(format!("use a whole number from {low} to {high}"))
            }
            Self::Number(low, high) if !text.parse().is_ok_and(|value| (low..=high).contains(&value)) => {
                Err(format!("use a number from {low} to {high}"))
            }
            _ => Ok(()),
        }
    }
}

/// The settings that were given, each checked, in the order of [`TRAINING_KEYS`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TrainingSettings(Vec<(String, String)>);

impl TrainingSettings {
    /// A setting's text, if it was given.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, text)| text.as_str())
    }

    /// Sets one setting, or clears it with an empty text. The error says what would be valid.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let place = |name: &str| TRAINING_KEYS.iter().position(|key| key.name == name);
        let key = &TRAINING_KEYS[place(name).ok_or("there is no such setting")?];
        let text = text.to_lowercase().replace(' ', "");
        if !text.is_empty() {
            key.valid.check(&text)?;
        }
        self.0.retain(|(own, _)| own != name);
        self.0.extend((!text.is_empty()).then(|| (name.into(), text)));
        self.0.sort_by_key(|(name, _)| place(name));
        Ok(())
    }

    /// The name and text of each setting that was given.
    pub fn given(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }
}

/// Of a station's `columns`, those that training needs beside the `label`: GHI, which tells the clear times, and for
/// SolarNet's rivals any others, up to their 13 variables.
pub fn other_columns<'a>(settings: &TrainingSettings, columns: &'a [String], label: &str) -> Vec<&'a str> {
    const MOST_OTHERS: usize = 12;
    let is_of_use = |name: &&str| *name != label && (*name == "ghi" || settings.get("study") == Some("solarnet"));
    let mut others: Vec<&str> = columns.iter().map(String::as_str).filter(is_of_use).collect();
    others.sort_by_key(|name| *name != "ghi");
    others.truncate(MOST_OTHERS);
    others
}

#[cfg(test)]
mod tests {
    use crate::settings::Link;

    #[test]
    fn settings_survive_a_link_and_bad_ones_get_a_notice() {
        let fragment = "v=1&net-architecture=resnet18&net-epochs=3&net-ahead=0,10&net-rate=1e-4";
        let (link, notices) = Link::parse(fragment);
        assert_eq!((link.fragment().as_str(), notices), (fragment, vec![]));
        let (link, notices) = Link::parse("v=1&net-architecture=vit&net-epochs=0&net-ahead=10,10&net-rate=NaN&net-x=1");
        assert_eq!((link, notices.len()), (Link::default(), 5));
    }
}
