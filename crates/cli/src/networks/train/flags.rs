//! The flags that `train` and `study` share.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::{Arg, ArgMatches, Command};
use folsom_core::training::{TRAINING_KEYS, TrainingKey, TrainingSettings, Valid};
use folsom_train::{Experiment, TooLarge, Wish};

use crate::images::ImageFlags;
use crate::networks::{Backend, backbone, read_model};
use crate::settings::SettingFlags;

/// The share of `--memory` that holds the images.
const IMAGES_SHARE: u64 = 4;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// How many folds the days are dealt into
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(2..=20))]
    folds: u8,
    /// Start from this .safetensors file, whose tensors have torchvision's names
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// Where to compute
    #[arg(long, value_enum, default_value_t)]
    pub backend: Backend,
    /// The memory to stay within. A quarter holds the images, and of more a random sample is used
    #[arg(long, value_name = "MB", default_value_t = 8000, value_parser = clap::value_parser!(u32).range(16..))]
    memory: u32,
    /// Use a random sample of this many images at most
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(100..))]
    most_images: Option<u32>,
    #[command(flatten)]
    training: TrainingFlags,
    #[command(flatten)]
    pub images: ImageFlags,
    #[command(flatten)]
    pub settings: SettingFlags,
}

impl Flags {
    /// Without what only the images can tell.
    pub fn wish(&self) -> Result<Wish> {
        let mut settings = TrainingSettings::default();
        for (name, text) in &self.training.0 {
            settings.set(name, text).map_err(|demand| anyhow!("--{name} cannot be \"{text}\": {demand}."))?;
        }
        let mut wish = Wish::new(settings, self.folds.into());
        wish.sun_mask = self.images.settings()?.sun_mask;
        wish.has_own_weights = self.weights.is_some();
        Ok(wish)
    }

    /// Refuses one that does not fit in memory.
    pub fn experiment(&self, wish: &Wish) -> Result<Experiment> {
        let experiment = Experiment::new(wish)?;
        experiment.check_memory(self.bytes_for_runs()).map_err(|TooLarge { cause, offer, changes, .. }| {
            let flag = |(name, text): &(String, String)| match text.as_str() {
                "" => format!("no --{name}"),
                _ => format!("--{name} {text}"),
            };
            anyhow!(
                "{cause} Try {offer} ({}), or raise --memory.",
                changes.iter().map(flag).collect::<Vec<_>>().join(" ")
            )
        })?;
        Ok(experiment)
    }

    fn bytes(&self) -> u64 {
        u64::from(self.memory) * 1_000_000
    }

    pub fn bytes_for_runs(&self) -> u64 {
        self.bytes() - self.bytes() / IMAGES_SHARE
    }

    pub fn most_images(&self, experiment: &Experiment) -> usize {
        let fitting = self.bytes() / IMAGES_SHARE / experiment.look().bytes() as u64;
        fitting.min(self.most_images.unwrap_or(u32::MAX).into()).max(1) as usize
    }

    /// The .safetensors file that an architecture starts from.
    pub fn first_weights(&self, architecture: &str) -> Result<Vec<u8>> {
        self.weights.as_ref().map_or_else(|| backbone::published_weights(architecture), |path| read_model(path))
    }
}

/// One flag for each row of the core's table.
#[derive(Clone, Default)]
struct TrainingFlags(Vec<(&'static str, String)>);

/// `--size` is among the flags of the images. The others go by their labels, since some names are also those of settings.
fn id_of(key: &TrainingKey) -> &'static str {
    if key.name == "size" { key.name } else { key.label }
}

impl clap::FromArgMatches for TrainingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |key: &TrainingKey| Some((key.name, matches.try_get_one::<String>(id_of(key)).ok()??.clone()));
        Ok(Self(TRAINING_KEYS.iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl clap::Args for TrainingFlags {
    fn augment_args(command: Command) -> Command {
        let is_study = command.get_name() == "study";
        let is_flag = |key: &&TrainingKey| match key.name {
            "size" | "study" => false,
            "ahead" | "hold-out" => !is_study,
            _ => is_study || !key.is_of_studies(),
        };
        let flag = |key: &TrainingKey| {
            let (value_name, help) = match key.valid {
                Valid::One(choices) => {
                    let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
                    ("CHOICE", format!("{} [choices: {}]", key.help, names.join(", ")))
                }
                Valid::Several(_) => ("A,B", key.help.into()),
                _ => ("N", key.help.into()),
            };
            Arg::new(id_of(key)).long(key.name).value_name(value_name).help(help).help_heading("Training")
        };
        command.args(TRAINING_KEYS.iter().filter(is_flag).map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
