//! All that is known of the images but their pixels: when each was taken, and what was measured.

use std::collections::BTreeMap;

use folsom_autodiff::Random;
use folsom_core::plant::Stated;
use folsom_core::settings::Settings;
use folsom_core::solar::{Ephemeris, Linke, Site};
use folsom_core::time::Time;
use folsom_core::{Error, Result, Table};
use folsom_nowcast::{Folds, Measurements, rows_near};
use folsom_sky::{Clock, LOWEST_SUN, Labels, Rig, Stamps, solar_date};
use serde::{Deserialize, Serialize};

use crate::stored::{encode, fingerprint};

/// When an image was taken, in UTC seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shot {
    /// By the clock that the user chose.
    pub(crate) time: Time,
    pub(crate) named: Option<Time>,
    pub(crate) modified: Option<Time>,
}

impl Shot {
    pub fn new(time: Time, Stamps { named, modified }: Stamps) -> Self {
        Self { time, named, modified }
    }

    pub fn time(&self) -> Time {
        self.time
    }

    pub(crate) fn stamps(&self) -> Stamps {
        Stamps { named: self.named, modified: self.modified }
    }

    pub(crate) fn time_by(&self, clock: Option<Clock>) -> Time {
        clock.and_then(|clock| self.stamps().capture(clock)).unwrap_or(self.time)
    }

    /// What the exposures of one moment share. Their files are written seconds apart.
    pub(crate) fn moment(&self) -> Time {
        self.named.unwrap_or(self.time)
    }
}

/// The measurements that go with a camera.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measured {
    /// The column that labels the images, alone in its table.
    pub column: Table,
    /// Each of the station's other columns. GHI among them tells the clear times, and SolarNet's rivals see them all.
    pub others: Vec<Table>,
    pub(crate) linke: Linke,
    pub(crate) stated: Stated,
}

impl Measured {
    /// The `settings` give the turbidity, and what is known of a plant.
    pub fn new(column: Table, others: Vec<Table>, settings: &Settings) -> Self {
        Self {
            column,
            others,
            linke: settings.linke.clone(),
            stated: Stated::new(None, settings.tilt, settings.azimuth),
        }
    }

    pub fn name(&self) -> &str {
        self.column.names.first().map_or("", |name| name)
    }

    /// Whether a column of this name is taken for a plant's power: any that is not irradiance.
    pub fn is_power(name: &str) -> bool {
        !["ghi", "dni", "dhi"].iter().any(|known| known.eq_ignore_ascii_case(name))
    }
}

/// Keeps the images that can be learnt from, and of too many an even sample, in whatever order they come.
pub struct Sieve<'a, T> {
    labels: Labels<'a>,
    sun: Ephemeris,
    most: usize,
    /// By a random rank that depends only on the moment, and then by arrival.
    kept: BTreeMap<(usize, usize), (Shot, T)>,
    /// How many had a label and a sun that was high enough.
    usable: usize,
}

impl<'a, T> Sieve<'a, T> {
    pub fn new(measured: &'a Measured, site: Site, most: usize) -> Self {
        Self { labels: Labels::of(&measured.column), sun: Ephemeris::new(site), most, kept: BTreeMap::new(), usable: 0 }
    }

    /// `content` is asked for only if the image is kept for now.
    pub fn offer(&mut self, shot: Shot, content: impl FnOnce() -> T) {
        if self.sun.elevation(shot.time) < LOWEST_SUN || !self.labels.at(shot.time, 0).is_finite() {
            return;
        }
        self.usable += 1;
        let rank = (Random::new(shot.moment() as u32, 0).below(u32::MAX as usize), self.usable);
        if self.kept.len() >= self.most {
            let Some(last) = self.kept.last_entry().filter(|last| rank < *last.key()) else { return };
            last.remove();
        }
        self.kept.insert(rank, (shot, content()));
    }

    /// The catalogue, and the content of each of its shots.
    pub fn finish(self, measured: &Measured, rig: &Rig) -> Result<(Catalogue, Vec<T>)> {
        if self.kept.is_empty() {
            let name = measured.name();
            return Err(Error::new(
                format!("No image has both a value of {name} at its time and the sun above {LOWEST_SUN} degrees."),
                "Check the site, the time zones, and that the measurements cover the images' days.",
            ));
        }
        let mut kept: Vec<_> = self.kept.into_iter().collect();
        kept.sort_by_key(|((_, arrival), (shot, _))| (shot.time, *arrival));
        let (shots, contents): (Vec<Shot>, Vec<T>) = kept.into_iter().map(|(_, kept)| kept).unzip();
        let times: Vec<Time> = shots.iter().map(Shot::time).collect();
        let measured = Measured {
            column: rows_near(&measured.column, &times),
            others: measured.others.iter().map(|other| rows_near(other, &times)).collect(),
            ..measured.clone()
        };
        let catalogue = Catalogue {
            measured,
            shots,
            usable: self.usable,
            site: rig.site,
            label_shift: rig.optics.label_shift,
            is_simulated: rig.is_simulated(),
        };
        Ok((catalogue, contents))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Catalogue {
    pub(crate) measured: Measured,
    /// In order of time.
    pub(crate) shots: Vec<Shot>,
    /// How many there were before they were thinned.
    pub(crate) usable: usize,
    pub(crate) site: Site,
    /// Seconds.
    pub(crate) label_shift: i64,
    pub(crate) is_simulated: bool,
}

impl Catalogue {
    pub fn shots(&self) -> &[Shot] {
        &self.shots
    }

    pub fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    /// Stands for it and for its `pictures`, given as any bytes that tell them from others.
    pub fn fingerprint(&self, pictures: &[u8]) -> String {
        fingerprint(&[&encode(self), pictures])
    }

    pub(crate) fn times(&self) -> Vec<Time> {
        self.shots.iter().map(Shot::time).collect()
    }

    /// Each shot's local solar date.
    pub(crate) fn days(&self) -> Vec<Time> {
        self.shots.iter().map(|shot| solar_date(shot.time, self.site.longitude)).collect()
    }

    pub(crate) fn measurements(&self) -> Measurements<'_> {
        let Measured { column, others, .. } = &self.measured;
        let ghi = [column].into_iter().chain(others).find(|table| table.column("ghi").is_some());
        Measurements {
            column: self.measured.name(),
            labels: Labels::of(column),
            ghi: ghi.map(Labels::of),
            site: self.site,
            shift: self.label_shift,
            simulated: self.is_simulated,
        }
    }

    /// Each shot's fold.
    pub(crate) fn folds(&self, count: usize) -> Result<Vec<usize>> {
        let labels = Labels::of(&self.measured.column);
        deal(&self.days(), &self.shots.iter().map(|shot| labels.at(shot.time, 0)).collect::<Vec<_>>(), count)
    }

    /// The shots of each moment at which the camera saved several.
    pub(crate) fn brackets(&self) -> Vec<Vec<usize>> {
        let mut moments = BTreeMap::<Time, Vec<usize>>::new();
        self.shots.iter().enumerate().for_each(|(at, shot)| moments.entry(shot.moment()).or_default().push(at));
        moments.into_values().filter(|shots| shots.len() > 1).collect()
    }

    /// The median seconds from one moment to the next.
    pub(crate) fn step(&self) -> i64 {
        let mut moments: Vec<Time> = self.shots.iter().map(Shot::moment).collect();
        moments.sort_unstable();
        moments.dedup();
        let values = vec![0.0; moments.len()];
        Labels::new(&moments, &values).step()
    }
}

/// Each image's fold, from its day and its label.
pub(crate) fn deal(days: &[Time], labels: &[f64], count: usize) -> Result<Vec<usize>> {
    let folds = Folds::deal(days, labels, count)?;
    Ok(folds.block_of.into_iter().map(|block| block.unwrap_or_default() % count).collect())
}
