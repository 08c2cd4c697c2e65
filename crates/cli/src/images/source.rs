//! From the paths on the command line to images, their camera and the measurements that label them.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use folsom::Backtest;
use folsom_core::Table;
use folsom_core::images::ImageSettings;
use folsom_core::settings::Settings;
use folsom_outline::words::{counted, listed};
use folsom_sim::Sample;
use folsom_sky::native::{DiskFiles, Threads, block_on};
use folsom_sky::{Album, Batch, Choices, FileRole, Files, NO_IMAGE_IN_DATES, Recipe, Rig, SampleFiles, Scan};
use folsom_sky::{Sightings, base_name, parts, stated_site, survey, why_no_image};

use crate::{inputs, output, progress};

pub(crate) struct ImageSource {
    pub settings: ImageSettings,
    pub rig: Rig,
    /// The measurements among the paths, or the sample's for the sample's camera.
    pub backtest: Option<Backtest>,
    files: Box<dyn Files>,
    pool: Threads,
    scan: Scan,
}

impl ImageSource {
    /// Finds the images and their sky circle; without paths, those of the sample's camera.
    /// With `measurements`, tables among the paths are read too. Otherwise they are stray files.
    pub(crate) fn open(
        paths: &[PathBuf],
        settings: ImageSettings,
        experiment: Settings,
        measurements: bool,
    ) -> Result<Self> {
        let mut tables = Vec::new();
        let files: Box<dyn Files> = if paths.is_empty() {
            let Settings { sample_seed: seed, cloudiness, wind, .. } = experiment;
            Box::new(SampleFiles::new(Sample { seed, cloudiness, wind }))
        } else {
            let mut files = DiskFiles::find(paths)?;
            let given: HashSet<&OsStr> = paths.iter().map(|path| path.as_os_str()).collect();
            let is_given = |name: &str| given.contains(OsStr::new(name));
            // A table that is not read may be the output of an earlier run.
            let found = files.list().iter().map(|file| &file.name);
            output::protect(found.filter(|name| is_given(name) || !is_table(name, false)));
            if measurements {
                tables = take_tables(&mut files, is_given);
            }
            Box::new(files)
        };
        let has_backtest = measurements && (paths.is_empty() || !tables.is_empty());
        let backtest = has_backtest.then(|| inputs::backtest(&tables, experiment.clone())).transpose()?;
        let station = backtest.as_ref().map(|backtest| &backtest.station);
        let station_site = station.filter(|station| station.dataset().position().is_some()).map(|station| station.site);
        let pool = Threads::new(Some(rayon::current_num_threads()));
        let Some(survey) = block_on(survey(&*files, &pool)) else {
            let causes = block_on(why_no_image(&*files, &pool));
            bail!("{}{}", causes.join(" "), if causes.len() == 1 { " The paths hold none." } else { "" })
        };
        let site = stated_site(&experiment, station_site);
        let mut choices = Choices::new(survey, &settings, site).map_err(|problem| anyhow!("{problem}."))?;
        if let Some(setting) = choices.unusable.first() {
            bail!(setting.as_error());
        }
        block_on(choices.find_lens(&*files, &pool, &mut Sightings::default()));
        let Choices { settings, rig, selection, zone, lens_search, .. } = choices;
        if let Some(search) = lens_search {
            output::note(search.describe());
        }
        Ok(Self { settings, rig, backtest, files, pool, scan: Scan { selection, zone, ..Scan::default() } })
    }

    /// The column that labels the images, if there are measurements.
    pub(crate) fn column(&self) -> Result<Option<Table>> {
        let Some(backtest) = &self.backtest else { return Ok(None) };
        let (columns, target) = (backtest.station.column_names(), &self.settings.target);
        match folsom_sky::label_column(&columns, target) {
            Some(name) => Ok(backtest.station.column(name)),
            None if columns.is_empty() => bail!("The tables hold no measurements to label the images with."),
            None => bail!("--target cannot be \"{target}\": the columns are {}.", listed(&columns)),
        }
    }

    pub(crate) fn list(&self) -> &[folsom_sky::FileInfo] {
        self.files.list()
    }

    /// Reads the frames of an album again.
    pub(crate) fn fetcher(&self) -> folsom_sky::Fetcher<'_> {
        folsom_sky::Fetcher::new(&*self.files, &self.pool)
    }

    /// A frame's capture time, by the chosen clock.
    #[cfg(feature = "networks")]
    pub(crate) fn capture_time(&self, frame: &folsom_sky::Frame) -> Option<folsom_core::time::Time> {
        self.stamps(frame).capture(self.settings.clock)
    }

    #[cfg(feature = "networks")]
    pub(crate) fn stamps(&self, frame: &folsom_sky::Frame) -> folsom_sky::Stamps {
        self.scan.zone.stamps(&frame.name, frame.modified)
    }

    /// Follows a recipe for every chosen image, and warns of all that was left out. `each` sees the batches in the
    /// order of [`Album::frames`]. The recipe's geometry is the camera's.
    pub(crate) fn read(&self, recipe: Recipe, mut each: impl FnMut(&Batch) -> Result<()>) -> Result<Album> {
        let scan = Scan { recipe: Recipe { geometry: Some(self.rig.geometry), ..recipe }, ..self.scan.clone() };
        let bar = progress::bytes("Reading images", self.files.size());
        let (mut album, mut before) = (Album::default(), 0);
        for part in parts(&*self.files) {
            let ended = block_on(scan.run(&part, &self.pool, |batch| {
                let result = each(&batch);
                album.add(part.first, batch.frames, &batch.skips);
                let rate = album.frames.len() as f64 / bar.elapsed().as_secs_f64();
                bar.set_position(before + batch.bytes);
                bar.set_message(format!("{rate:.0} images/s, {:#} left", indicatif::HumanDuration(bar.eta())));
                result.map_or_else(ControlFlow::Break, ControlFlow::Continue)
            }));
            if let ControlFlow::Break(error) = ended {
                return Err(error);
            }
            before += part.size();
        }
        drop(bar);
        album.arrange(self.settings.clock, &scan.zone);
        let skips = album.left_out();
        skips.groups.iter().for_each(|group| output::warn(group.describe()));
        album.timeline.notes().iter().for_each(output::warn);
        ensure!(!album.timeline.moments.is_empty(), NO_IMAGE_IN_DATES);
        let origin = if self.rig.is_simulated() { "simulated image" } else { "image" };
        output::note(format!("Read {}. {}", counted(album.timeline.moments.len(), origin), self.rig.describe()));
        Ok(album)
    }
}

/// An error if an archive was cut, damaged or refused, so that an unknown number of images is missing.
pub(crate) fn ensure_whole(album: &Album) -> Result<()> {
    let losses = album.skips.groups.iter().filter(|group| group.cause.loses_images());
    match losses.flat_map(|group| &group.examples).next() {
        Some(loss) => {
            bail!("{loss}. The results hold only the {} that could be read.", counted(album.frames.len(), "image"))
        }
        None => Ok(()),
    }
}

/// The paths of the measurements. They leave `files`, but for a Parquet file that holds images too.
fn take_tables(files: &mut DiskFiles, is_given: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let names = files.list().iter().map(|file| &file.name).enumerate();
    let unknown = names.filter(|(_, name)| FileRole::of_name(base_name(name)) == FileRole::Unknown);
    let roles: BTreeMap<_, _> = unknown.map(|(index, name)| (name.clone(), files.role_of_content(index))).collect();
    let mut tables = files.take(|name| is_table(name, is_given(name)) || roles.get(name) == Some(&FileRole::Table));
    tables.extend(roles.into_iter().filter(|(_, role)| *role == FileRole::LabelledImages).map(|(name, _)| name.into()));
    tables
}

/// Notes and logs lie in folders of images too, so a .txt file counts only where it is `given` by name.
fn is_table(name: &str, given: bool) -> bool {
    let role = FileRole::of_name(base_name(name));
    role == FileRole::Table || (given && role == FileRole::Text)
}
