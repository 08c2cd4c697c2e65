//! The files that have been read, kept until they or the reading settings change.

use std::collections::BTreeMap;
use std::io::Read;

use folsom::{Content, Error, Files, LoadedFile, ModelFile, ReadError, Settings};
use folsom_browser::BlobReader;
use folsom_core::{ReadSettings, derived};
use folsom_lab::{file_card, model_card};
use folsom_messages::{Input, Reading, Refusal};
use folsom_outline::published::Publisher;
use js_sys::Date;

use crate::Inbox;
use crate::converter::Converter;

/// Milliseconds between reports of progress, and between looks for a newer request.
const INTERVAL: f64 = 100.0;

pub struct Shelf {
    read_with: ReadSettings,
    by_key: BTreeMap<u32, Shelved>,
    converter: Converter,
}

#[derive(Default)]
struct Shelved {
    files: Vec<LoadedFile>,
    model: Option<ModelFile>,
    refusals: Vec<Refusal>,
    /// A refusal that other files may yet settle.
    unsettled: Option<ReadError>,
    reading: Option<Reading>,
}

impl Shelf {
    pub fn new(inbox: Inbox) -> Self {
        Self { read_with: ReadSettings::default(), by_key: BTreeMap::new(), converter: Converter::new(inbox) }
    }

    /// Whether reading can go on only once the converter has replied.
    pub fn awaits_converter(&self) -> bool {
        self.converter.is_busy()
    }

    /// Reads files for a moment, and says whether there were any to read.
    pub fn read_some(&mut self, inputs: &[Input], settings: &Settings, working: &dyn Fn(&str, Option<f64>)) -> bool {
        let settings = &self.reading_settings(inputs, settings);
        let is_same = std::mem::replace(&mut self.read_with, settings.into()) == settings.into();
        let is_current = |shelved: &Shelved| is_same || shelved.model.is_some();
        self.by_key.retain(|key, shelved| is_current(shelved) && inputs.iter().any(|input| input.key == *key));
        let (read, unread): (Vec<_>, Vec<_>) = inputs.iter().partition(|input| self.by_key.contains_key(&input.key));
        let pending = self.pending(inputs, &unread, settings);
        if !is_same || pending.is_empty() {
            self.converter.close();
        }
        let total: f64 = inputs.iter().map(|input| input.blob.size()).sum();
        let mut done: f64 = read.iter().map(|input| input.blob.size()).sum();
        let (start, mut reported) = (Date::now(), 0.0);
        for (input, settled) in &pending {
            let mut progress = |bytes: u64| {
                if Date::now() - reported >= INTERVAL {
                    reported = Date::now();
                    working(&format!("Reading {}", input.name), Some((done + bytes as f64) / total.max(1.0)));
                }
                true
            };
            progress(0);
            let shelved = match encoded_table(input) {
                Some(bytes) => Some(Shelved::decode(&input.name, &bytes)),
                None => self.read_one(input, settled.as_ref().unwrap_or(settings), &mut progress).map(Shelved::of),
            };
            let Some(shelved) = shelved else { break };
            // A file is read again only once.
            let shelved = Shelved { unsettled: shelved.unsettled.filter(|_| settled.is_none()), ..shelved };
            self.by_key.insert(input.key, shelved);
            done += input.blob.size();
            if Date::now() - start >= INTERVAL {
                break;
            }
        }
        !pending.is_empty()
    }

    /// The `unread` inputs. Once there are none, the refused ones that the others settle, each with its own settings.
    fn pending<'a>(
        &self,
        inputs: &'a [Input],
        unread: &[&'a Input],
        settings: &Settings,
    ) -> Vec<(&'a Input, Option<Settings>)> {
        if !unread.is_empty() {
            return unread.iter().map(|&input| (input, None)).collect();
        }
        let settled = |input: &'a Input| {
            let refused = self.by_key.get(&input.key)?.unsettled.as_ref()?;
            let others = self.by_key.values().flat_map(|shelved| &shelved.files);
            Some((input, Some(folsom::settled_by_others(refused, others, settings)?)))
        };
        inputs.iter().filter_map(settled).collect()
    }

    /// `None` while the converter has the file in hand.
    fn read_one(
        &mut self,
        input: &Input,
        settings: &Settings,
        progress: &mut dyn FnMut(u64) -> bool,
    ) -> Option<Vec<folsom::Result<Content>>> {
        let settings = if input.is_derived { &Settings::default() } else { settings };
        if !self.converter.is_busy_with(input) {
            let results = folsom::read(&input.name, BlobReader::new(input.blob.clone()), settings, progress);
            if !results.iter().any(|result| matches!(result, Err(Error::Table(error)) if error.is_other_format())) {
                return Some(results);
            }
        }
        let tables = self.converter.tables(input, &settings.into())?;
        Some(tables.into_iter().map(|table| Ok(Content::Table(table.map_err(Box::new)?))).collect())
    }

    /// The size of the files that the user brought and that are still to be read.
    pub fn unread_bytes(&self, inputs: &[Input]) -> f64 {
        let unread = inputs.iter().filter(|input| !input.is_derived && !self.by_key.contains_key(&input.key));
        unread.map(|input| input.blob.size()).sum()
    }

    /// The link's settings, with those that a saved model's training files were read with for the ones it leaves open.
    pub fn reading_settings(&self, inputs: &[Input], settings: &Settings) -> Settings {
        self.model(inputs).map_or_else(|| settings.clone(), |saved| saved.model.reading(settings))
    }

    /// The saved model that was loaded last.
    fn model(&self, inputs: &[Input]) -> Option<&ModelFile> {
        inputs.iter().rev().find_map(|input| self.by_key.get(&input.key)?.model.as_ref())
    }

    pub fn readings(&mut self, inputs: &[Input], publisher: &Publisher) -> Vec<Reading> {
        let reading = |input: &Input| {
            let Shelved { files, model, refusals, reading, .. } = self.by_key.get_mut(&input.key)?;
            let describe = || {
                let cards =
                    files.iter().map(|file| file_card(file, publisher)).chain(model.iter().map(model_card)).collect();
                let spans = files.iter().filter_map(|file| file.data.table.span());
                let span = spans.reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)));
                Reading { key: input.key, cards, refusals: std::mem::take(refusals), is_model: model.is_some(), span }
            };
            Some(reading.get_or_insert_with(describe).clone())
        };
        inputs.iter().filter_map(reading).collect()
    }

    /// What to run on. Of inputs that share a name, the last that could be read stands for all.
    pub fn files(&self, inputs: &[Input]) -> Files {
        let tables =
            |input: &Input| self.by_key.get(&input.key).map(|shelved| &shelved.files).filter(|f| !f.is_empty());
        let by_name: BTreeMap<_, _> = inputs.iter().filter_map(|input| Some((&input.name, tables(input)?))).collect();
        let mut files = Files::from(by_name.into_values().flatten().cloned().collect::<Vec<_>>());
        files.model = self.model(inputs).cloned();
        files
    }
}

impl Shelved {
    fn of(results: Vec<folsom::Result<Content>>) -> Self {
        let mut shelved = Self::default();
        for result in results {
            match result {
                Ok(Content::Table(file)) => shelved.files.push(file),
                Ok(Content::Model(model)) => shelved.model = Some(model),
                Ok(_) => {}
                Err(error) => {
                    if let Error::Table(refused) = &error {
                        shelved.unsettled = Some(*refused.clone());
                    }
                    shelved.refusals.push(refusal(error));
                }
            }
        }
        shelved
    }

    fn decode(name: &str, bytes: &[u8]) -> Self {
        match derived::decode(bytes) {
            Ok(file) => Self { files: vec![file], ..Self::default() },
            Err(error) => {
                let refusal = Refusal { message: format!("{name}: {error}"), headers: Vec::new(), setting: None };
                Self { refusals: vec![refusal], ..Self::default() }
            }
        }
    }
}

/// The bytes of a derived input, unless they are CSV text that an earlier version of the page stored.
fn encoded_table(input: &Input) -> Option<Vec<u8>> {
    if !input.is_derived {
        return None;
    }
    let mut bytes = Vec::new();
    BlobReader::new(input.blob.clone()).read_to_end(&mut bytes).ok()?;
    bytes.starts_with(derived::MAGIC).then_some(bytes)
}

fn refusal(error: Error) -> Refusal {
    let message = error.to_string();
    match error {
        Error::Table(refused) => Refusal { message, headers: refused.headers, setting: refused.setting },
        _ => Refusal { message, headers: Vec::new(), setting: None },
    }
}
