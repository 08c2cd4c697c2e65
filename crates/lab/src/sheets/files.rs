//! The files behind a result, with their checksums.

use folsom_backtest::Backtest;
use folsom_charts::{Block, TextTable};
use folsom_core::{LoadedFile, Result};
use folsom_outline::{Card, Section};
use folsom_sim::Part;

use crate::cards::{file_card, model_card};

pub fn view(backtest: &Backtest) -> Result<Vec<Section>> {
    Ok(vec![blocks(&cards(backtest)?).into()])
}

pub fn cards(backtest: &Backtest) -> Result<Vec<Card>> {
    let dataset = backtest.station.dataset_with(&[Part::SkyFeatures, Part::Satellite, Part::Nam])?;
    let files = dataset.files.iter().map(|file| LoadedFile::new(file.clone(), backtest.station.origin_of(file)));
    let mut cards: Vec<_> = files.map(|file| file_card(&file, &backtest.publisher)).collect();
    cards.extend(backtest.saved_model.iter().map(model_card));
    Ok(cards)
}

/// The table of the files, and their warnings.
pub fn blocks(cards: &[Card]) -> Vec<Block> {
    let row = |card: &Card| vec![card.name.clone(), card.kind.clone(), card.facts.join("; "), card.md5.clone()];
    let table = TextTable {
        title: "Files".into(),
        caption: "Each checksum is of the file as it was given, before any decompression. The built-in sample has \
                  none, since its settings fix it."
            .into(),
        columns: ["File", "Taken for", "Content", "MD5"].map(String::from).into(),
        text_columns: 4,
        rows: cards.iter().map(|card| row(card).into()).collect(),
    };
    let mut blocks = vec![Block::Table(table)];
    for card in cards {
        blocks.extend(card.warnings.iter().map(|warning| Block::Warning(format!("{}: {warning}", card.name))));
    }
    blocks
}
