//! The files that have been read, kept until they or the reading settings change.

use std::collections::BTreeMap;
use std::sync::Arc;

use folsom_browser::BlobReader;
use folsom_core::{DataFile, ReadOptions};
use folsom_lab::card;
use folsom_messages::{Input, Reading, Refusal};
use folsom_outline::published::Publisher;
use js_sys::Date;

/// Milliseconds between reports of progress, and between looks for a newer request.
const INTERVAL: f64 = 100.0;

#[derive(Default)]
pub struct Shelf {
    options: ReadOptions,
    by_key: BTreeMap<u32, Shelved>,
}

#[derive(Default)]
struct Shelved {
    files: Vec<Arc<DataFile>>,
    refusals: Vec<Refusal>,
    reading: Option<Reading>,
}

impl Shelf {
    /// Reads files for a moment, and says whether it read any.
    pub fn read_some(&mut self, inputs: &[Input], options: &ReadOptions, working: &dyn Fn(&str, Option<f64>)) -> bool {
        let is_same = std::mem::replace(&mut self.options, options.clone()) == *options;
        self.by_key.retain(|key, _| is_same && inputs.iter().any(|input| input.key == *key));
        let (read, unread): (Vec<_>, Vec<_>) = inputs.iter().partition(|input| self.by_key.contains_key(&input.key));
        let total: f64 = inputs.iter().map(|input| input.blob.size()).sum();
        let mut done: f64 = read.iter().map(|input| input.blob.size()).sum();
        let (start, mut reported) = (Date::now(), 0.0);
        for input in &unread {
            let mut progress = |bytes: u64| {
                if Date::now() - reported >= INTERVAL {
                    reported = Date::now();
                    working(&format!("Reading {}", input.name), Some((done + bytes as f64) / total.max(1.0)));
                }
                true
            };
            progress(0);
            let mut shelved = Shelved::default();
            let options = if input.is_derived { &ReadOptions::default() } else { options };
            for result in folsom_read::read(&input.name, BlobReader::new(input.blob.clone()), options, &mut progress) {
                match result {
                    Ok(file) => shelved.files.push(Arc::new(file)),
                    Err(error) => {
                        let message = error.to_string();
                        shelved.refusals.push(Refusal { message, headers: error.headers, setting: error.setting });
                    }
                }
            }
            self.by_key.insert(input.key, shelved);
            done += input.blob.size();
            if Date::now() - start >= INTERVAL {
                break;
            }
        }
        !unread.is_empty()
    }

    pub fn readings(&mut self, inputs: &[Input], publisher: &Publisher) -> Vec<Reading> {
        let reading = |input: &Input| {
            let Shelved { files, refusals, reading } = self.by_key.get_mut(&input.key)?;
            let describe = || {
                let cards = files.iter().map(|file| card(file, publisher)).collect();
                Reading { key: input.key, cards, refusals: std::mem::take(refusals) }
            };
            Some(reading.get_or_insert_with(describe).clone())
        };
        inputs.iter().filter_map(reading).collect()
    }

    /// The tables to run on. Of inputs that share a name, the last that could be read stands for all.
    pub fn files(&self, inputs: &[Input]) -> Vec<Arc<DataFile>> {
        let tables =
            |input: &Input| self.by_key.get(&input.key).map(|shelved| &shelved.files).filter(|f| !f.is_empty());
        let by_name: BTreeMap<_, _> = inputs.iter().filter_map(|input| Some((&input.name, tables(input)?))).collect();
        by_name.into_values().flatten().cloned().collect()
    }
}
