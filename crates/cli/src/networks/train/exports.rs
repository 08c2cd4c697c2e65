//! `folsom train` on folders that `folsom images --export` wrote.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use folsom_outline::words::counted;
use folsom_sky::native::block_on;
use folsom_train::{Exports, Wish};
use serde_json::Value;

use super::TrainArgs;
use crate::{output, progress};

const DESCRIPTION: &str = "export.json";
/// The progress bar's steps.
const STEPS: f64 = 1000.0;

pub(super) fn is_export(path: &Path) -> bool {
    path.join(DESCRIPTION).is_file()
}

fn read_text(folder: &Path, name: &str) -> Result<String> {
    let path = folder.join(name);
    output::protect([&path]);
    fs::read_to_string(&path).with_context(|| format!("{} could not be read", path.display()))
}

/// The label, the side, whether it has a sun mask, and whether it is simulated.
fn describe(folder: &Path) -> Result<(String, u32, bool, bool)> {
    ensure!(is_export(folder), "{} is no export. Give either exports or images.", folder.display());
    let unreadable = || format!("{} is not of version 1, or has no label", folder.join(DESCRIPTION).display());
    let json: Value = serde_json::from_str(&read_text(folder, DESCRIPTION)?).with_context(unreadable)?;
    let fields = || {
        (json["version"] == 1).then_some(())?;
        let side = json["size"].as_u64()?.try_into().ok()?;
        Some((json["label"].as_str()?.into(), side, json["sun_mask"].as_bool()?, json["simulated"].as_bool()?))
    };
    fields().with_context(unreadable)
}

pub(super) fn train(args: &TrainArgs, mut wish: Wish) -> Result<()> {
    let flags = &args.flags;
    let descriptions = args.paths.iter().map(|folder| describe(folder)).collect::<Result<Vec<_>>>()?;
    ensure!(
        descriptions.windows(2).all(|pair| pair[0] == pair[1]),
        "The exports differ in size, sun mask, label or origin."
    );
    let (label, side, has_mask, is_simulated) = descriptions.into_iter().next().context("There is no export.")?;
    for (name, text) in [("view", "plain".into()), ("size", side.to_string())] {
        if wish.settings.get(name).is_none() {
            wish.settings
                .set(name, &text)
                .map_err(|demand| anyhow::anyhow!("The export's {name} is {text}: {demand}."))?;
        }
    }
    wish.sun_mask = has_mask;
    wish.can_place_sun = true;
    let experiment = flags.experiment(&wish)?;

    let labels = args.paths.iter().map(|folder| read_text(folder, "labels.csv")).collect::<Result<Vec<_>>>()?;
    let count: usize = labels.iter().map(|labels| labels.lines().skip(1).count()).sum();
    let every = count.div_ceil(flags.most_images(&experiment)).max(1);
    let mut exports = Exports::new(&label, side, has_mask, is_simulated);
    for (folder, labels) in args.paths.iter().zip(labels) {
        let path = folder.join("images.npy");
        output::protect([&path]);
        let images = File::open(&path).with_context(|| format!("{} could not be read", path.display()))?;
        exports.add(&labels, BufReader::new(images), every).with_context(|| folder.display().to_string())?;
    }
    if every > 1 {
        output::warn(format!("Only one image in {every} fits, and is used."));
    }
    output::check(&args.save)?;
    output::note_simulated(is_simulated, "scores and this network");

    let weights = experiment.starts_from().first().map(|architecture| flags.first_weights(architecture)).transpose()?;
    let linke = flags.settings.over_defaults()?.linke;
    let bar = progress::share("Training", STEPS as u64);
    let show = |share: f64| bar.set_position((share * STEPS) as u64);
    let (model, errors) = block_on(exports.train(&experiment, linke, weights.as_deref(), flags.backend.into(), show))?;
    drop(bar);
    for (minutes, errors) in errors.into_iter().filter(|(_, errors)| errors.n > 0) {
        output::print(format!("{minutes} min: RMSE {:.3} on {}\n", errors.rmse, counted(errors.n, "held-out image")))?;
    }
    args.save.as_ref().map_or(Ok(()), |path| output::write(path, |sink| sink.write_all(&model)))
}
