//! All the files of one experiment, with those of one kind merged.

use std::sync::Arc;

use crate::columns::InputColumn;
use crate::merge::{Merged, merge};
use crate::plant::PowerUnit;
use crate::solar::Site;
use crate::time::{MINUTE, format_date};
use crate::{DataFile, Error, Kind, LoadedFile, Result, Table, WEATHER_COLUMNS, without_strays};

/// Rows times columns, in the files of one kind together.
const MAX_MERGED_CELLS: u64 = 250_000_000;

#[derive(Clone, Debug, Default)]
pub struct Dataset {
    pub files: Vec<Arc<DataFile>>,
    merged: Vec<(Kind, Table)>,
    altitude: Option<f64>,
    power_unit: Option<PowerUnit>,
    input_columns: Vec<InputColumn>,
    /// What merging had to decide, one sentence each.
    pub warnings: Vec<String>,
}

impl Dataset {
    /// Merges files of one kind in name order, so that the order of loading never matters. Where two files give a
    /// value for one time, the first name wins. NAM and forecast files stay apart.
    pub fn new(mut files: Vec<Arc<DataFile>>) -> Self {
        files.sort_by(|a, b| a.name.cmp(&b.name));
        let mut dataset = Self::default();
        let power_step = power_step(&files);
        let is_merged = |file: &DataFile| !is_beside_power(file, power_step);
        for file in &files {
            if matches!(file.kind, Kind::Nam | Kind::Forecasts) || dataset.table(&file.kind).is_some() {
                continue;
            }
            let alike = files.iter().filter(|other| other.kind == file.kind && is_merged(other));
            let alike: Vec<&Table> = alike.map(|other| &other.table).collect();
            let Merged { mut table, conflicts, left_out } = merge(&alike, MAX_MERGED_CELLS);
            if conflicts > 0 {
                dataset.warnings.push(format!(
                    "{} and other files of its kind disagree on {conflicts} values at the same times; the file whose \
                     name sorts first was used. If they come from different stations, load one station at a time.",
                    file.name
                ));
            }
            if left_out > 0 {
                dataset.warnings.push(format!(
                    "{} and other files of its kind are over the limit of {} million cells together, so the \
                     {left_out} columns that most of their rows lack were left out.",
                    file.name,
                    MAX_MERGED_CELLS / 1_000_000
                ));
            }
            if file.kind == Kind::Irradiance && alike.len() > 1 {
                dataset.warnings.extend(drop_strays(&mut table, &files));
            }
            dataset.merged.push((file.kind.clone(), table));
        }
        dataset.files = files;
        dataset
    }

    /// Like [`Self::new`], and keeps the elevation that the files state.
    pub fn of_loaded(files: &[LoadedFile]) -> Self {
        let stating = files.iter().filter(|file| file.data.kind == Kind::Irradiance && file.altitude.is_some());
        let altitude = stating.min_by_key(|file| &file.data.name).and_then(|file| file.altitude);
        let power_unit =
            files.iter().filter(|file| file.data.has_power()).find_map(|file| file.read_as.as_ref()?.power_unit);
        Self { altitude, power_unit, ..Self::new(files.iter().map(|file| file.data.clone()).collect()) }
    }

    /// The same files, with these of their columns as [`Input::Columns`](crate::Input::Columns).
    #[doc(hidden)]
    pub fn with_input_columns(self, input_columns: Vec<InputColumn>) -> Self {
        Self { input_columns, ..self }
    }

    #[doc(hidden)]
    pub fn input_columns(&self) -> &[InputColumn] {
        &self.input_columns
    }

    /// Whether the measurements hold a plant's power.
    pub fn has_power(&self) -> bool {
        self.files.iter().any(|file| file.has_power())
    }

    /// The unit of that power, if the files were read with one.
    pub fn power_unit(&self) -> Option<PowerUnit> {
        self.power_unit
    }

    /// The files of irradiance that are no part of the record, since a plant's power has another step.
    pub fn beside_power(&self) -> impl Iterator<Item = &DataFile> {
        let power_step = power_step(&self.files);
        self.files_of(Kind::Irradiance).filter(move |file| is_beside_power(file, power_step))
    }

    /// The merged files of this kind.
    pub fn table(&self, kind: &Kind) -> Option<&Table> {
        self.merged.iter().find(|(candidate, _)| candidate == kind).map(|(_, table)| table)
    }

    pub fn files_of(&self, kind: Kind) -> impl Iterator<Item = &DataFile> {
        self.files.iter().map(Arc::as_ref).filter(move |file| file.kind == kind)
    }

    /// The weather columns, from weather files or else from the irradiance files.
    pub fn weather(&self) -> Option<Table> {
        let source = self.table(&Kind::Weather).or(self.table(&Kind::Irradiance))?;
        let mut weather = Table::new(source.times.clone());
        for (name, column) in source.iter().filter(|(name, _)| WEATHER_COLUMNS.contains(name)) {
            weather.push(name, column.clone());
        }
        (!weather.names.is_empty()).then_some(weather)
    }

    /// The position that the irradiance files state, if they do: latitude and longitude in degrees.
    pub fn position(&self) -> Option<(f64, f64)> {
        self.files_of(Kind::Irradiance).find_map(|file| file.position)
    }

    /// The elevation that the irradiance files state, if they do, in metres above sea level.
    pub fn altitude(&self) -> Option<f64> {
        self.altitude
    }

    /// The NAM nodes, nearest to `site` first. A node whose files' names give no position is put at the site.
    pub fn nam_nodes(&self, site: Site) -> Vec<NamNode<'_>> {
        let mut nodes: Vec<NamNode> = Vec::new();
        for file in self.files_of(Kind::Nam) {
            let at = file.position.map_or(site, |(latitude, longitude)| Site::new(latitude, longitude));
            match nodes.iter_mut().find(|node| node.site == at) {
                Some(node) => node.files.push(file),
                None => nodes.push(NamNode { site: at, distance_km: distance_km(site, at), files: vec![file] }),
            }
        }
        nodes.sort_by(|a, b| a.distance_km.total_cmp(&b.distance_km));
        nodes
    }

    /// The irradiance files' step in seconds. An error if there is none or the files differ.
    pub fn irradiance_step(&self) -> Result<i64> {
        // A day's file that an outage left with a few rows says nothing of the station's step.
        let power_step = power_step(&self.files);
        let merged = || self.files_of(Kind::Irradiance).filter(|file| !is_beside_power(file, power_step));
        let enough = merged().map(|file| file.table.len()).max().unwrap_or(0).min(12);
        let telling = merged().filter(|file| file.table.len() >= enough);
        let mut steps = telling.filter_map(|file| Some((&file.name, file.table.step()?)));
        let Some((name, step)) = steps.next() else {
            return Err(Error::new("The irradiance record has a single row.", "Load a longer record."));
        };
        let minutes = |step: i64| step as f64 / MINUTE as f64;
        if let Some((other, other_step)) = steps.find(|&(_, other_step)| other_step != step) {
            return Err(Error::new(
                format!("{name} has a row every {} min, but {other} every {} min.", minutes(step), minutes(other_step)),
                "Load files with one step at a time.",
            ));
        }
        if step > 60 * MINUTE {
            return Err(Error::new(
                format!("{name} has a row every {} minutes.", minutes(step)),
                "Load a record with a step of 1 to 60 minutes.",
            ));
        }
        Ok(step)
    }
}

/// The step in seconds of the longest file with a plant's power.
fn power_step(files: &[Arc<DataFile>]) -> Option<i64> {
    files.iter().filter(|file| file.has_power()).max_by_key(|file| file.table.len())?.table.step()
}

fn is_beside_power(file: &DataFile, power_step: Option<i64>) -> bool {
    power_step.is_some() && file.kind == Kind::Irradiance && !file.has_power() && file.table.step() != power_step
}

/// Takes from the merged irradiance the rows of files that are dated far from all the others, and says so. The reader
/// does that within one file, but cannot see that a whole file is astray.
fn drop_strays(merged: &mut Table, files: &[Arc<DataFile>]) -> Option<String> {
    let kept = without_strays(&merged.times);
    let stray = *merged.times[..kept.start].iter().chain(&merged.times[kept.end..]).next()?;
    let holds_it = |file: &&Arc<DataFile>| file.kind == Kind::Irradiance && file.table.times.contains(&stray);
    let name = &files.iter().find(holds_it)?.name;
    let warning = format!(
        "{name} is dated {}, far from the other files ({} to {}). Rows so far off were left out: {} in all.",
        format_date(stray),
        format_date(merged.times[kept.start]),
        format_date(merged.times[kept.end - 1]),
        merged.len() - kept.len()
    );
    *merged = merged.at_times(&Arc::new(merged.times[kept].to_vec()));
    Some(warning)
}

/// One grid point of the weather model.
#[derive(Clone, Debug)]
pub struct NamNode<'a> {
    pub site: Site,
    pub distance_km: f64,
    pub files: Vec<&'a DataFile>,
}

fn distance_km(a: Site, b: Site) -> f64 {
    let (north_a, north_b) = (a.latitude.to_radians(), b.latitude.to_radians());
    let apart = (a.longitude - b.longitude).to_radians();
    6371.0 * (north_a.sin() * north_b.sin() + north_a.cos() * north_b.cos() * apart.cos()).clamp(-1.0, 1.0).acos()
}
