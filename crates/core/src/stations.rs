//! A table of stations, and which of them a file belongs to.

use serde::{Deserialize, Serialize};

use crate::settings::Settings;

/// The names and sites of stations that are scored side by side.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StationTable {
    /// The name of the file that it was read from, and that file's MD5 in lower-case hex.
    pub file: String,
    pub md5: String,
    pub stations: Vec<ListedStation>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ListedStation {
    /// What files and results call it, such as `bon`.
    pub id: String,
    /// Such as `Bondville, Illinois`. It may be empty.
    pub long_name: String,
    /// Degrees north and east.
    pub latitude: f64,
    pub longitude: f64,
    /// Metres above sea level.
    pub altitude: Option<f64>,
    /// The zone of the local clocks, or empty. It says nothing of the files, which networks keep in UTC all the same.
    #[serde(default)]
    pub local_zone: String,
}

impl StationTable {
    /// The place of the station whose name stands, as whole words, in a file's name or else in the nearest folder
    /// around it. The longest such name counts. `None` if there is none, or two are as long.
    pub fn station_of(&self, path: &str) -> Option<usize> {
        for part in path.rsplit(['/', '\\']) {
            let words = words_of(part);
            let length = |station: &ListedStation| station.names().filter_map(|name| found(&name, &words)).max();
            let lengths: Vec<Option<usize>> = self.stations.iter().map(length).collect();
            let Some(&longest @ Some(_)) = lengths.iter().max() else { continue };
            let mut places = (0..lengths.len()).filter(|&place| lengths[place] == longest);
            return places.next().filter(|_| places.next().is_none());
        }
        None
    }

    /// The place of the station with this id, in any case.
    pub fn place_of(&self, id: &str) -> Option<usize> {
        self.stations.iter().position(|station| station.id.eq_ignore_ascii_case(id))
    }
}

impl ListedStation {
    /// These settings at this station's site.
    pub fn placed(&self, settings: &Settings) -> Settings {
        let mut placed = settings.clone();
        placed.latitude = Some(self.latitude);
        placed.longitude = Some(self.longitude);
        placed.altitude = self.altitude.or(settings.altitude);
        if settings.local_zone.is_empty() {
            placed.local_zone.clone_from(&self.local_zone);
        }
        placed.station = Some(self.clone());
        placed
    }

    /// A name without the parts that name this station: `vendor` for `bon_vendor`.
    pub fn taken_from(&self, name: &str) -> String {
        const SEPARATORS: [char; 4] = ['_', '-', ' ', '.'];
        let mut parts: Vec<&str> = name.split(SEPARATORS).collect();
        let is_named =
            |run: &[&str]| self.names().any(|own| !own.is_empty() && words_of(&run.concat()).concat() == own.concat());
        let mut runs = (0..parts.len()).flat_map(|start| (start + 1..=parts.len()).rev().map(move |end| start..end));
        let Some(run) = runs.find(|run| is_named(&parts[run.clone()])) else { return name.into() };
        parts.drain(run);
        parts.join("_")
    }

    /// The words of its id, and those of its long name up to a comma.
    fn names(&self) -> impl Iterator<Item = Vec<String>> {
        [self.id.as_str(), self.long_name.split(',').next().unwrap_or_default()].into_iter().map(words_of)
    }
}

/// The letters in `name`, if its words stand in a row among `words`, or run together as one.
fn found(name: &[String], words: &[String]) -> Option<usize> {
    let joined = name.concat();
    let is_there = !name.is_empty() && (words.windows(name.len()).any(|run| run == name) || words.contains(&joined));
    is_there.then_some(joined.len())
}

/// Lower-case runs of letters and of digits: `bon24001.dat` gives `bon`, `24001` and `dat`.
fn words_of(text: &str) -> Vec<String> {
    let letters: Vec<char> = text.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_alphabetic() == b.is_alphabetic() && a.is_numeric() == b.is_numeric());
    runs.filter(|run| run[0].is_alphanumeric()).map(String::from_iter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_finds_its_station_by_name_or_by_folder() {
        let station = |(id, long_name): (&str, &str)| ListedStation {
            id: id.into(),
            long_name: long_name.into(),
            ..ListedStation::default()
        };
        let stations = [("bon", ""), ("dra", "Desert Rock, Nevada"), ("site1", ""), ("site11", ""), ("bon_b", "")];
        let table = StationTable { stations: stations.map(station).into(), ..StationTable::default() };
        for (path, expected) in [
            ("dra/BON24001.dat", Some(0)),
            ("all/DesertRock/2024/data.csv", Some(1)),
            ("site11.csv", Some(3)),
            ("bon_b_2024.csv", Some(4)),
            ("carbon.csv", None),
            ("bon_and_dra.csv", None),
        ] {
            assert_eq!(table.station_of(path), expected, "{path}");
        }
    }
}
