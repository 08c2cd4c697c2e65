//! Sky images among the paths of `folsom run`.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use folsom::disk::{name_of, table_paths};
use folsom::{Backtest, Files, Panel, Station};
use folsom_core::settings::{Link, POWER_COLUMN_KEY, View};
use folsom_core::{Kind, LoadedFile};
use folsom_lab::ColumnOffer;
use folsom_lab::sheets::Focus;
use folsom_lab::sheets::camera::{Gain, by_day, in_test};
use folsom_sky::native::{DiskFiles, block_on};
use folsom_sky::{FileRole, Inline, Recipe, TarCensus, ZIP_TAIL_BYTES, features_name, survey, too_few_images};

use crate::images::{ImageSource, ReadingFlags, clouds, ensure_whole};
use crate::output;

#[derive(clap::Args)]
#[command(next_help_heading = "Sky images")]
pub(super) struct CameraFlags {
    /// Give the models the sky features, cloud cover and cloud motion of the images in the folders, or of the sample's
    /// camera [default: where images are named, or a folder has no irradiance]
    #[arg(long)]
    clouds: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// The paths, with the images apart.
pub(super) struct Sorted {
    pub tables: Vec<PathBuf>,
    images: Vec<PathBuf>,
    /// Some of the images were named themselves, and not found in a folder.
    pub has_named_images: bool,
}

impl CameraFlags {
    pub fn apply_to(&self, link: &mut Link) -> Result<()> {
        let before = link.images.clone();
        self.reading.apply_to(&mut link.images)?;
        link.clouds |= self.clouds || link.images != before;
        Ok(())
    }
}

impl Sorted {
    pub fn new(paths: &[PathBuf]) -> Self {
        let mut sorted = Self { tables: Vec::new(), images: Vec::new(), has_named_images: false };
        for path in paths {
            if path.is_dir() {
                sorted.add_folder(path);
            } else if holds_images(path, true) {
                sorted.images.push(path.clone());
                sorted.has_named_images = true;
            } else {
                sorted.tables.push(path.clone());
            }
        }
        sorted
    }

    /// What cannot be listed is left for the reader of tables to report.
    fn add_folder(&mut self, folder: &Path) {
        let images = DiskFiles::find(&[folder]).unwrap_or_default().take(|name| holds_images(Path::new(name), false));
        match table_paths(&[folder]) {
            Err(_) if !images.is_empty() => {}
            Ok(tables) if tables.iter().any(|table| images.contains(table)) => {
                self.tables.extend(tables.into_iter().filter(|table| !images.contains(table)));
            }
            _ => self.tables.push(folder.into()),
        }
        self.images.extend(images);
    }

    /// Fails if there are images, and nothing to forecast.
    pub fn check(&self) -> Result<()> {
        match self.images.first().filter(|_| self.tables.is_empty()) {
            Some(first) => bail!(
                "{} is a picture or holds some. The paths have no tables, and so no measurements to forecast. Add the \
                 file of irradiance or power.",
                first.display()
            ),
            None => Ok(()),
        }
    }

    /// Settles whether the images are read. Those in a folder wait for --clouds where the tables can run without them,
    /// since rows that have no image would no longer be scored. Returns whether the tables must be read again, for a
    /// plant's power that was chosen here.
    pub fn settle(&self, files: &Files, link: &mut Link) -> bool {
        if self.images.is_empty() {
            return false;
        }
        let has_target = files.tables.iter().any(|file| matches!(file.data.kind, Kind::Irradiance | Kind::Targets(_)));
        let power = files.tables.iter().find_map(|file| ColumnOffer::of(&file.data).power).filter(|_| !has_target);
        link.clouds |= self.has_named_images || power.is_some();
        if !link.clouds {
            output::note(
                "The folder also holds pictures. If they are a sky camera's, --clouds gives them to the models.",
            );
        }
        power.is_some_and(|header| {
            output::note(format!("There is no irradiance, so “{header}” is forecast as a plant's power (--target)."));
            link.settings.set(POWER_COLUMN_KEY, &header).is_ok()
        })
    }

    /// Adds the tables of the images' features and clouds, if the link asks for them.
    pub fn add_to(&self, files: &mut Files, link: &Link) -> Result<()> {
        let station = Station::new(files.tables.clone(), link.settings.clone(), None);
        if !link.clouds || self.images.is_empty() && station.has_clouds() {
            return Ok(());
        }
        if self.images.is_empty() && !station.is_sample() {
            output::warn("No clouds were measured (--clouds), since the paths hold no images.");
            return Ok(());
        }
        let mut settings = link.settings.clone();
        if station.has_site() {
            settings.latitude = Some(station.site.latitude);
            settings.longitude = Some(station.site.longitude);
        }
        let source = ImageSource::open(&self.images, link.images.clone(), settings, false)?;
        let album = source.read(Recipe { features: !station.is_sample(), ..Recipe::default() }, |_| Ok(()))?;
        ensure_whole(&album)?;
        if let Some(lack) = too_few_images(album.timeline.moments.len()) {
            bail!("{lack} Add more images, or name the measurements alone.");
        }
        // Those of the sample come with its clouds.
        let features =
            (!station.is_sample()).then(|| album.features_file(&features_name(source.list()), &album.features_csv()));
        for file in features.into_iter().chain([clouds::measure(&source, &album).0]) {
            let is_same = |own: &LoadedFile| own.data.md5 == file.data.md5;
            if !files.tables.iter().any(is_same) {
                files.tables.push(file);
            }
        }
        Ok(())
    }
}

/// What the images add in each range and target: in the test, and cross-validated by day. Outputs that programs read
/// have it only with the clouds, so that they stay as they were for earlier files.
pub(super) fn gains(backtest: &Backtest) -> Vec<(Panel, &'static str, Gain)> {
    let view = View::default();
    let panels = backtest.plan.panels().into_iter().filter(|_| backtest.station.has_clouds());
    let of_focus = |focus: Focus| {
        let both = [("test", in_test(&focus)), ("by-day", by_day(&focus))];
        let panel = focus.panel;
        both.into_iter().filter_map(move |(method, gain)| Some((panel, method, gain?)))
    };
    panels.filter_map(|panel| Focus::new(backtest, &view, panel).ok()).flat_map(of_focus).collect()
}

/// Whether a file is a picture, or an archive of them. A compressed tar file is looked into only if it `is_named`,
/// since that is slow and a folder's are never read as tables.
fn holds_images(path: &Path, is_named: bool) -> bool {
    let role = FileRole::of_name(&name_of(path));
    let by_content = || -> std::io::Result<bool> {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        if role == FileRole::Zip {
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(ZIP_TAIL_BYTES)))?;
            file.read_to_end(&mut bytes)?;
            return Ok(FileRole::of_zip(&bytes) == FileRole::ImageArchive);
        }
        let mut census = TarCensus::default();
        while file.by_ref().take(ZIP_TAIL_BYTES).read_to_end(&mut bytes)? > 0 && census.count(&bytes) {
            bytes.clear();
        }
        Ok(census.role() == FileRole::ImageArchive)
    };
    let has_ending = |ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    match role {
        FileRole::Picture => true,
        FileRole::Zip => by_content().unwrap_or(false),
        FileRole::ImageArchive if has_ending("tar") => by_content().unwrap_or(false),
        FileRole::ImageArchive if has_ending("gz") || has_ending("tgz") => false,
        FileRole::ImageArchive if is_named => {
            DiskFiles::find(&[path]).is_ok_and(|files| block_on(survey(&files, &Inline)).is_some())
        }
        other => other == FileRole::ImageArchive,
    }
}
