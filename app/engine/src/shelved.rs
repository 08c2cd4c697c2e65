//! What came of reading one input.

use std::io::Read;

use folsom::{Content, Error, LoadedFile, ModelFile, ReadError, StationTable};
use folsom_browser::BlobReader;
use folsom_core::{Kind, ReadSettings, derived, open_meteo};
use folsom_lab::{ColumnOffer, file_card, model_card, stations_card};
use folsom_messages::{Input, Offer, Reading, Refusal};
use folsom_outline::published::Publisher;

#[derive(Default)]
pub struct Shelved {
    /// The settings that it was read with, less those of other files.
    pub read_with: ReadSettings,
    /// The tables as they were read, and as they stand beside those of the other inputs.
    pub as_read: Vec<LoadedFile>,
    pub tables: Vec<LoadedFile>,
    pub model: Option<ModelFile>,
    pub stations: Option<StationTable>,
    /// The names of its tables, which outlast [`Self::put_away`].
    pub names: Vec<String>,
    pub is_put_away: bool,
    /// It was put away, and is to be read again.
    pub is_wanted_back: bool,
    refusals: Vec<Refusal>,
    /// The refusals of tables that contradict another input's.
    contradictions: Vec<ReadError>,
    /// A refusal that other files may yet settle.
    pub unsettled: Option<ReadError>,
    reading: Option<Reading>,
}

impl Shelved {
    pub fn of(results: Vec<folsom::Result<Content>>) -> Self {
        let mut shelved = Self::default();
        for result in results {
            match result {
                Ok(Content::Table(file)) => shelved.as_read.push(file),
                Ok(Content::Model(model)) => shelved.model = Some(model),
                Ok(Content::Stations(table)) => shelved.stations = Some(table),
                Ok(_) => {}
                Err(Error::Table(refused)) => {
                    shelved.refusals.push(refusal(&refused));
                    shelved.unsettled = Some(*refused);
                }
                Err(error) => shelved.refusals.push(final_refusal(error.to_string())),
            }
        }
        shelved.names = shelved.as_read.iter().map(|file| file.data.name.clone()).collect();
        shelved
    }

    /// Frees its tables, and keeps their cards. It has to be read again to be used.
    pub fn put_away(&mut self, key: u32, publisher: &Publisher) {
        if self.reading.is_none() {
            self.tables = std::mem::take(&mut self.as_read);
            self.reading(key, publisher);
        }
        self.as_read.clear();
        self.tables.clear();
        self.is_put_away = true;
    }

    /// A derived input, unless it is CSV text that an earlier version of the page stored.
    pub fn of_encoded(input: &Input) -> Option<Self> {
        if !input.is_derived {
            return None;
        }
        let mut bytes = Vec::new();
        BlobReader::new(input.blob.clone()).read_to_end(&mut bytes).ok()?;
        bytes.starts_with(derived::MAGIC).then(|| match derived::decode(&bytes) {
            Ok(file) => Self { as_read: vec![file], ..Self::default() },
            Err(error) => Self { refusals: vec![final_refusal(format!("{}: {error}", input.name))], ..Self::default() },
        })
    }

    /// Takes in how its tables stand beside the others. One that is as it was stays the same value, so that nothing
    /// is computed from it again.
    pub fn settle(&mut self, tables: Vec<LoadedFile>, contradictions: Vec<ReadError>) {
        let verdicts = |tables: &[LoadedFile]| -> Vec<_> {
            tables.iter().map(|table| (table.data.name.clone(), table.data.warnings.clone())).collect()
        };
        if verdicts(&tables) != verdicts(&self.tables) || contradictions != self.contradictions {
            self.tables = tables;
            self.contradictions = contradictions;
            self.reading = None;
        }
    }

    pub fn reading(&mut self, key: u32, publisher: &Publisher) -> Reading {
        let describe = || {
            let cards = self.tables.iter().map(|file| file_card(file, publisher));
            let spans = self.tables.iter().filter_map(|file| file.data.table.span());
            Reading {
                key,
                cards: cards
                    .chain(self.model.iter().map(model_card))
                    .chain(self.stations.iter().map(stations_card))
                    .collect(),
                refusals: self.refusals.iter().cloned().chain(self.contradictions.iter().map(refusal)).collect(),
                is_model: self.model.is_some(),
                is_live_model: self
                    .model
                    .iter()
                    .flat_map(|saved| saved.model.input_columns())
                    .any(open_meteo::is_column),
                offers: self.tables.iter().map(offer).collect(),
                has_measurements: self.as_read.iter().any(|file| file.data.kind == Kind::Irradiance),
                span: spans.reduce(|all, next| (all.0.min(next.0), all.1.max(next.1))),
            }
        };
        self.reading.get_or_insert_with(describe).clone()
    }
}

fn offer(file: &LoadedFile) -> Offer {
    let ColumnOffer { power, mut inputs, .. } = ColumnOffer::of(&file.data);
    inputs.extend_from_slice(&file.unread);
    Offer { table: file.data.name.clone(), power, inputs }
}

fn refusal(error: &ReadError) -> Refusal {
    let ReadError { file, headers, setting, .. } = error.clone();
    Refusal { table: file, message: error.to_string(), headers, setting }
}

/// One that no setting mends.
fn final_refusal(message: String) -> Refusal {
    Refusal { table: String::new(), message, headers: Vec::new(), setting: None }
}
