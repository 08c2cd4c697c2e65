//! The files that have been read, kept until they or the reading settings change.

use std::collections::BTreeMap;

use folsom::{Content, Error, Files, LoadedFile, ModelFile, Settings, StationTable};
use folsom_browser::BlobReader;
use folsom_core::ReadSettings;
use folsom_messages::{Input, Reading};
use folsom_outline::published::Publisher;
use js_sys::Date;

use crate::Inbox;
use crate::converter::Converter;
use crate::shelved::Shelved;

/// Milliseconds between reports of progress, and between looks for a newer request.
const INTERVAL: f64 = 100.0;

pub struct Shelf {
    read_with: ReadSettings,
    by_key: BTreeMap<u32, Shelved>,
    /// The keys of the inputs whose tables were last held against each other.
    settled: Vec<u32>,
    converter: Converter,
}

impl Shelf {
    pub fn new(inbox: Inbox) -> Self {
        Self {
            read_with: ReadSettings::default(),
            by_key: BTreeMap::new(),
            settled: Vec::new(),
            converter: Converter::new(inbox),
        }
    }

    /// Whether reading can go on only once the converter has replied.
    pub fn awaits_converter(&self) -> bool {
        self.converter.is_busy()
    }

    /// Reads files for a moment, and says whether there were any to read.
    pub fn read_some(&mut self, inputs: &[Input], settings: &Settings, working: &dyn Fn(&str, Option<f64>)) -> bool {
        let settings =
            &self.model(inputs).map_or_else(|| settings.clone(), |saved| saved.model.reading_columns(settings));
        let chosen = ReadSettings::from(settings);
        // Choosing columns concerns only a file that has left one of them unread.
        let mut general = chosen.clone();
        general.used_columns = None;
        let is_same = std::mem::replace(&mut self.read_with, general.clone()) == general;
        let names: BTreeMap<u32, &str> = inputs.iter().map(|input| (input.key, input.name.as_str())).collect();
        self.by_key.retain(|key, shelved| {
            let is_current = |name: &&str| is_same || shelved.read_with == self.read_with.narrowed_to(name);
            let mut unread = shelved.as_read.iter().flat_map(|file| &file.unread);
            let lacks_column = unread.any(|header| chosen.uses_column(header));
            names.get(key).is_some_and(|name| shelved.model.is_some() || is_current(name) && !lacks_column)
        });
        let (read, mut unread): (Vec<_>, Vec<_>) =
            inputs.iter().partition(|input| self.by_key.get(&input.key).is_some_and(|own| !own.is_wanted_back));
        // A table of stations is small, and once it is known, the other stations' files need not stay in memory.
        unread.sort_by_cached_key(|input| input.blob.size() as u64);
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
            let settings = settled.as_ref().unwrap_or(settings);
            let as_text = || self.read_one(input, settings, &mut progress).map(Shelved::of);
            let Some(mut shelved) = Shelved::of_encoded(input).or_else(as_text) else { break };
            shelved.read_with = self.read_with.narrowed_to(&input.name);
            // A file is read again only once.
            shelved.unsettled.take_if(|_| settled.is_some());
            self.by_key.insert(input.key, shelved);
            self.settled.clear();
            done += input.blob.size();
            if Date::now() - start >= INTERVAL {
                break;
            }
        }
        if pending.is_empty() {
            self.settle(inputs);
        }
        !pending.is_empty()
    }

    /// The table of stations that was loaded last.
    pub fn stations(&self, inputs: &[Input]) -> Option<&StationTable> {
        inputs.iter().rev().find_map(|input| self.by_key.get(&input.key)?.stations.as_ref())
    }

    /// The names of the tables of data, as far as they have been read.
    pub fn table_names(&self, inputs: &[Input]) -> Vec<String> {
        let names =
            |input: &Input| self.by_key.get(&input.key).map_or(vec![input.name.clone()], |own| own.names.clone());
        inputs.iter().flat_map(names).collect()
    }

    /// Keeps in memory just the inputs that have a table which `is_wanted`, by its name. Says whether one of
    /// those has to be read again.
    pub fn keep_only(&mut self, is_wanted: impl Fn(&str) -> bool, publisher: &Publisher) -> bool {
        for (&key, shelved) in self.by_key.iter_mut().filter(|(_, shelved)| !shelved.names.is_empty()) {
            let is_wanted = shelved.names.iter().any(|name| is_wanted(name));
            if !is_wanted {
                shelved.put_away(key, publisher);
            }
            shelved.is_wanted_back = is_wanted && shelved.is_put_away;
        }
        self.by_key.values().any(|shelved| shelved.is_wanted_back)
    }

    /// Holds the tables against each other, in the order in which they came, so that none replaces the measurements.
    fn settle(&mut self, inputs: &[Input]) {
        let is_at_hand = |input: &&Input| self.by_key.get(&input.key).is_some_and(|shelved| !shelved.is_put_away);
        let inputs: Vec<&Input> = inputs.iter().filter(is_at_hand).collect();
        let keys: Vec<u32> = inputs.iter().map(|input| input.key).collect();
        if std::mem::replace(&mut self.settled, keys.clone()) == keys {
            return;
        }
        // What becomes of two files of one name is decided once the later has a card. Until then it stands alone.
        let last_named: BTreeMap<&str, u32> = inputs.iter().map(|input| (input.name.as_str(), input.key)).collect();
        let (current, superseded): (Vec<&Input>, Vec<&Input>) =
            inputs.into_iter().partition(|input| last_named.get(input.name.as_str()) == Some(&input.key));
        superseded.into_iter().for_each(|input| self.settle_together(&[input]));
        self.settle_together(&current);
    }

    fn settle_together(&mut self, inputs: &[&Input]) {
        let as_read =
            |input: &&Input| self.by_key.get(&input.key).map_or(Vec::new(), |shelved| shelved.as_read.clone());
        let mut tables: Vec<LoadedFile> = inputs.iter().flat_map(as_read).collect();
        let mut refusals: BTreeMap<usize, _> = folsom::settle_rivals(&mut tables).into_iter().collect();
        let mut tables = tables.into_iter().enumerate();
        for input in inputs {
            let Some(shelved) = self.by_key.get_mut(&input.key) else { continue };
            let mut kept = Vec::new();
            let mut refused = Vec::new();
            for (place, table) in tables.by_ref().take(shelved.as_read.len()) {
                match refusals.remove(&place) {
                    Some(refusal) => refused.push(refusal),
                    None => kept.push(table),
                }
            }
            shelved.settle(kept, refused);
        }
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
            let others = self.by_key.values().flat_map(|shelved| &shelved.as_read);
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
        let reading = |input: &Input| Some(self.by_key.get_mut(&input.key)?.reading(input.key, publisher));
        inputs.iter().filter_map(reading).collect()
    }

    /// What to run on. Of inputs that share a name, the last that could be read stands for all.
    pub fn files(&self, inputs: &[Input]) -> Files {
        let tables =
            |input: &Input| self.by_key.get(&input.key).map(|shelved| &shelved.tables).filter(|f| !f.is_empty());
        let by_name: BTreeMap<_, _> = inputs.iter().filter_map(|input| Some((&input.name, tables(input)?))).collect();
        let mut files = Files::from(by_name.into_values().flatten().cloned().collect::<Vec<_>>());
        files.model = self.model(inputs).cloned();
        files
    }
}
