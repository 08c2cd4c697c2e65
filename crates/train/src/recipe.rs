//! How one network is trained: the user's settings over the defaults of its architecture.

use std::f32::consts::PI;
use std::str::FromStr;

use folsom_autodiff::{Architecture, Ends, Loss, Network, Optimiser, Options};
use folsom_core::training::{ARCHITECTURES, TrainingSettings};
use folsom_core::{Error, Result};
use folsom_outline::words::counted;
use serde::{Deserialize, Serialize};

use crate::experiment::Wish;

/// The share of the epochs over which the paper's rate decays. The weights of the others are averaged.
const DECAYING_SHARE: f32 = 0.75;
/// The shape of Smith and Topin's one cycle, as PyTorch has it: the share of the steps in which the rate rises, and
/// the first and the last rate as shares of the highest.
const RISING_SHARE: f32 = 0.3;
const FIRST_RATE: f32 = 1.0 / 25.0;
const LAST_RATE: f32 = FIRST_RATE / 1e4;
const SGD_MOMENTUM: f32 = 0.9;
/// A small network's estimate is the mean over this many turns of the polar view.
const TURNS: usize = 8;

/// What the network's output is a share of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Output {
    Raw,
    Clearness,
    Solis,
    Ineichen,
    Plant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Rule {
    Sgd,
    Adam,
    AdamW,
}

/// Its bytes name a kept run, so a change to its fields makes users train again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub architecture: String,
    pub is_polar: bool,
    /// Pixels.
    pub side: u32,
    pub sun_mask: bool,
    /// Minutes, one for each output.
    pub horizons: Vec<u32>,
    pub output: Output,
    /// Each error of an index is multiplied by its clear sky.
    pub is_weighted: bool,
    pub is_absolute: bool,
    pub rule: Rule,
    /// The paper's schedule and weight averaging, and otherwise one cycle.
    pub is_averaged: bool,
    pub rate: f32,
    pub final_rate: f32,
    pub decay: f32,
    pub dropout: f32,
    pub batch: usize,
    pub epochs: usize,
    /// It starts from a file's weights.
    pub is_pretrained: bool,
    pub frozen: usize,
    pub seed: u32,
}

/// Whether it is one of the project's own, which train in seconds.
fn is_small(architecture: &str) -> bool {
    ["small", "tiny"].contains(&architecture)
}

/// Whether ImageNet's weights can be downloaded for it.
pub(crate) fn is_published(architecture: &str) -> bool {
    folsom_outline::backbones::BACKBONES.iter().any(|backbone| backbone.id == architecture)
}

pub(crate) fn label_of(architecture: &str) -> &str {
    let label = ARCHITECTURES.iter().find(|(id, _)| *id == architecture).map_or(architecture, |(_, label)| label);
    label.split(" (").next().unwrap_or(label)
}

pub(crate) fn number<T: FromStr>(settings: &TrainingSettings, name: &str) -> Option<T> {
    settings.get(name)?.parse().ok()
}

pub(crate) fn numbers<T: FromStr>(settings: &TrainingSettings, name: &str) -> Option<Vec<T>> {
    Some(settings.get(name)?.split(',').filter_map(|item| item.parse().ok()).collect())
}

impl Recipe {
    /// The defaults are those of Varaschin and Silva, and for SolarNet those of Feng and Zhang. The small networks
    /// take one cycle of AdamW, which suits a few days of images.
    pub fn new(wish: &Wish) -> Result<Self> {
        let settings = &wish.settings;
        let is_solarnet = settings.get("architecture") == Some("solarnet");
        let suits_polar = wish.can_place_sun && !wish.sun_mask && !is_solarnet;
        let is_polar = settings.get("view").map_or(suits_polar, |view| view == "polar");
        let architecture = settings.get("architecture").unwrap_or(if is_polar { "small" } else { "tiny" });
        let is_small = is_small(architecture);
        let horizons = numbers(settings, "ahead").unwrap_or(vec![if is_solarnet { 10 } else { 0 }]);
        let output = match (settings.get("output"), settings.get("baseline")) {
            (Some("raw"), _) => Output::Raw,
            (Some("clearness-index"), _) => Output::Clearness,
            (_, Some("solis")) => Output::Solis,
            (_, Some("ineichen")) => Output::Ineichen,
            (_, Some(_)) => Output::Plant,
            _ if wish.is_of_power => Output::Plant,
            _ if horizons == [0] => Output::Solis,
            _ => Output::Ineichen,
        };
        let rule = match settings.get("optimiser") {
            Some("sgd") => Rule::Sgd,
            Some("adam") => Rule::Adam,
            None if !is_small => Rule::Adam,
            _ => Rule::AdamW,
        };
        let by_kind = |small: f32, solarnet: f32, other: f32| match (is_small, is_solarnet) {
            (true, _) => small,
            (_, true) => solarnet,
            _ => other,
        };
        let rate = number(settings, "rate").unwrap_or(by_kind(3e-3, 1e-5, 1e-3));
        let drops_by_design = ["solarnet", "mobilenet_v2", "efficientnet_v2_s"].contains(&architecture);
        let recipe = Self {
            architecture: architecture.into(),
            is_polar,
            side: number(settings, "size").unwrap_or(by_kind(if is_polar { 32.0 } else { 64.0 }, 256.0, 64.0) as u32),
            sun_mask: wish.sun_mask,
            horizons,
            output,
            is_weighted: settings.get("weighting").map_or(!is_solarnet, |weighting| weighting != "none"),
            is_absolute: settings.get("loss").map_or(is_solarnet, |loss| loss == "mae"),
            rule,
            is_averaged: settings.get("schedule").map_or(!is_small, |schedule| schedule == "paper"),
            rate,
            final_rate: number(settings, "final-rate").unwrap_or(if is_solarnet { rate } else { rate / 10.0 }),
            decay: number(settings, "decay").unwrap_or(if is_small { 5e-4 } else { 0.0 }),
            dropout: number(settings, "dropout").unwrap_or(if drops_by_design { 0.2 } else { 0.0 }),
            batch: number(settings, "batch").unwrap_or(if is_small { 32 } else { 64 }),
            epochs: number(settings, "epochs").unwrap_or(if is_solarnet { 60 } else { 16 }),
            is_pretrained: wish.has_own_weights || settings.get("start") == Some("imagenet"),
            frozen: number(settings, "freeze").unwrap_or(0),
            seed: number(settings, "seed").unwrap_or(0),
        };
        recipe.check(wish).map(|()| recipe)
    }

    fn check(&self, wish: &Wish) -> Result<()> {
        let name = label_of(&self.architecture);
        let stages = self.network()?.stages();
        let (cause, remedy) = if (self.is_polar || self.sun_mask) && !wish.can_place_sun {
            let cause = "A polar view or a sun mask needs the camera's lens, and that is not known.";
            (cause.into(), "Give the lens, or use the plain view without a mask.".into())
        } else if self.is_polar && self.sun_mask {
            ("A polar view has the sun at its edge, and so no use for a mask.".into(), "Use the plain view.".into())
        } else if self.is_pretrained && !wish.has_own_weights && !is_published(&self.architecture) {
            let remedy = "Bring them as a .safetensors file with torchvision's names, or start from random weights.";
            (
                format!("ImageNet's weights can be downloaded for ResNet18 and ResNet50, and not for {name}."),
                remedy.into(),
            )
        } else if self.frozen > stages {
            (format!("{name} has {} before its head.", counted(stages, "stage")), format!("Freeze {stages} at most."))
        } else if self.output == Output::Plant && !wish.is_of_power {
            ("A plant's clear sky suits only its power.".into(), "Use solis or ineichen.".into())
        } else {
            return Ok(());
        };
        Err(Error { cause, remedy })
    }

    pub fn channels(&self) -> usize {
        3 + usize::from(self.sun_mask)
    }

    pub fn network(&self) -> Result<Network> {
        let unknown = || Error::new(format!("There is no architecture {}.", self.architecture), "Choose another.");
        let mut ends = Ends::new(self.side as usize, self.channels(), self.horizons.len());
        ends.dropout = self.dropout;
        ends.is_polar = self.is_polar;
        Architecture::named(&self.architecture).ok_or_else(unknown)?.build(&ends).map_err(|_| {
            let cause = format!("{} cannot take inputs of {} pixels.", label_of(&self.architecture), self.side);
            Error::new(cause, "Use a multiple of 32.")
        })
    }

    pub fn options(&self) -> Options {
        let decay = self.decay;
        let optimiser = match self.rule {
            Rule::Sgd => Optimiser::Sgd { momentum: SGD_MOMENTUM, decay },
            Rule::Adam => Optimiser::Adam { decay },
            Rule::AdamW => Optimiser::AdamW { decay },
        };
        let mut options =
            Options::new(self.batch, if self.is_absolute { Loss::Absolute } else { Loss::Squared }, optimiser);
        options.frozen = self.frozen;
        options
    }

    /// Over how many turns of the view an estimate is averaged.
    pub fn turns(&self) -> usize {
        if self.is_polar && is_small(&self.architecture) { TURNS } else { 1 }
    }

    /// The first epoch, from 0, whose weights are averaged.
    pub fn first_averaged(&self) -> usize {
        (DECAYING_SHARE * self.epochs as f32) as usize
    }

    /// The learning rate at a `step`, from 0, where an epoch has so many `steps`.
    pub fn rate_at(&self, step: usize, steps: usize) -> f32 {
        if self.is_averaged {
            let decayed = ((step / steps) as f32 / self.first_averaged().max(1) as f32).min(1.0);
            return self.rate * (self.final_rate / self.rate).powf(decayed);
        }
        let done = step as f32 / (steps * self.epochs) as f32;
        let (low, nearness) = match done < RISING_SHARE {
            true => (FIRST_RATE, done / RISING_SHARE),
            false => (LAST_RATE, (1.0 - done) / (1.0 - RISING_SHARE)),
        };
        self.rate * (low + (1.0 - low) * (1.0 - (PI * nearness).cos()) / 2.0)
    }

    /// A sentence on the network and its training.
    pub fn describe(&self) -> String {
        let view = if self.is_polar { "polar views about the sun" } else { "whole pictures" };
        let mask = if self.sun_mask { " with a sun mask" } else { "" };
        let target = match self.output {
            Output::Raw => "the measured value",
            Output::Clearness => "the clearness index",
            Output::Solis | Output::Ineichen => "the clear-sky index",
            Output::Plant => "the share of the plant's clear-sky power",
        };
        let name = label_of(&self.architecture);
        let name =
            if is_small(&self.architecture) { format!("The {} network", self.architecture) } else { name.into() };
        let start = if self.is_pretrained { "given" } else { "random" };
        let epochs = counted(self.epochs, "epoch");
        format!("{name} learns {target} from {view} of {} px{mask}, in {epochs} from {start} weights.", self.side)
    }
}
