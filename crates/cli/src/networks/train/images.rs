//! Reads the images that an experiment trains on into memory.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use folsom_core::training::other_columns;
use folsom_nowcast::Missing;
use folsom_sky::{Album, Recipe, Repeats};
use folsom_train::{Catalogue, Data, Experiment, Measured, Pictures, Shot, Sieve, Wish, study_camera};
use rayon::prelude::*;

use super::flags::Flags;
use crate::images::ImageSource;

pub(super) struct Loaded {
    pub experiment: Experiment,
    pub data: Data,
    /// What was read, unless the study camera took its place.
    pub album: Option<Album>,
}

impl Loaded {
    /// `check` runs once the paths are known, before the long reading.
    pub fn open(paths: &[PathBuf], flags: &Flags, mut wish: Wish, check: impl FnOnce() -> Result<()>) -> Result<Self> {
        let settings = flags.settings.over_defaults()?;
        let source = ImageSource::open(paths, flags.images.settings()?, settings.clone(), true)?;
        check()?;
        let column = source.column()?.context(Missing::Measurements.advice_for_command())?;
        Missing::check(&source.rig, false).map_err(|missing| anyhow!(missing.advice_for_command()))?;
        let station = source.backtest.iter().map(|backtest| &backtest.station).next();
        let names = station.map(|station| station.column_names()).unwrap_or_default();
        let others = other_columns(&wish.settings, &names, &column.names[0])
            .into_iter()
            .filter_map(|name| station?.column(name));
        let measured = Measured::new(column, others.collect(), &settings);
        let has_study_camera = paths.is_empty() && wish.settings.get("study").is_some();
        wish.can_place_sun = source.rig.optics.lens.is_some();
        wish.is_of_power = Measured::is_power(measured.name()) && !has_study_camera;
        let experiment = flags.experiment(&wish)?;
        let most = flags.most_images(&experiment);

        let (catalogue, prepared, album) = if has_study_camera {
            let (catalogue, prepare) = study_camera(&experiment, &settings, &source.rig, most)?;
            let prepared = (0..catalogue.shots().len()).into_par_iter().map(&prepare).collect();
            (catalogue, prepared, None)
        } else {
            let (catalogue, prepared, album) = read(&source, &experiment, &measured, most)?;
            (catalogue, prepared, Some(album))
        };
        let mut pictures = Pictures::new(experiment.look());
        prepared.into_iter().for_each(|picture| pictures.push(picture));
        Ok(Self { experiment, data: Data::new(catalogue, pictures), album })
    }
}

fn read(
    source: &ImageSource,
    experiment: &Experiment,
    measured: &Measured,
    most: usize,
) -> Result<(Catalogue, Vec<Vec<u8>>, Album)> {
    let look = experiment.look();
    let mut sieve = Sieve::new(measured, source.rig.site, most);
    let mut repeats = Repeats::default();
    let album = source.read(Recipe { input: Some(look.source_side()), ..Recipe::default() }, |batch| {
        for (frame, input) in batch.frames.iter().zip(&batch.inputs) {
            // As in the album's timeline, a frame without a time is left out, and so is a repeat.
            let is_new = |&time: &_| repeats.is_new(time, frame);
            if let Some(time) = source.capture_time(frame).filter(is_new) {
                sieve.offer(Shot::new(time, source.stamps(frame)), || look.prepare(input, &source.rig, time));
            }
        }
        Ok(())
    })?;
    let (catalogue, prepared) = sieve.finish(measured, &source.rig)?;
    Ok((catalogue, prepared, album))
}
