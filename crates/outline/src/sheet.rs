//! A view's content. A view is a list of sections, which the page draws without knowing what they are about.

use folsom_charts::Block;
use folsom_core::time::Time;
use serde::{Deserialize, Serialize};

/// Controls, the blocks that they change, and buttons under those.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub pickers: Vec<Picker>,
    pub blocks: Vec<Block>,
    pub actions: Vec<Action>,
}

impl Section {
    pub fn new(pickers: Vec<Picker>, blocks: Vec<Block>) -> Self {
        Self { pickers, blocks, actions: Vec::new() }
    }

    pub fn offering(mut self, action: Action) -> Self {
        self.actions.push(action);
        self
    }
}

impl From<Vec<Block>> for Section {
    fn from(blocks: Vec<Block>) -> Self {
        Self::new(Vec::new(), blocks)
    }
}

impl From<Block> for Section {
    fn from(block: Block) -> Self {
        vec![block].into()
    }
}

/// A control for one key of the link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Picker {
    pub key: String,
    pub label: String,
    /// The value in effect, as a link writes it.
    pub value: String,
    pub input: Input,
}

impl Picker {
    pub fn new(key: &str, label: &str, value: impl Into<String>, input: Input) -> Self {
        Self { key: key.into(), label: label.into(), value: value.into(), input }
    }
}

/// Choices are each a value and its label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Input {
    /// One of a few, all on show.
    Buttons(Vec<(String, String)>),
    /// One from a list.
    Menu(Vec<(String, String)>),
    /// Any of them, joined by commas.
    Ticks(Vec<(String, String)>),
    /// A day from the first midnight to the second.
    Day(Time, Time),
    /// A whole number, with what the present one means.
    Slider { least: u32, most: u32, step: u32, reading: String },
}

/// A button that sets keys of the link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Action {
    pub label: String,
    pub changes: Vec<(String, String)>,
}

impl Action {
    pub fn new(label: impl Into<String>, changes: &[(&str, &str)]) -> Self {
        Self { label: label.into(), changes: changes.iter().map(|&(key, text)| (key.into(), text.into())).collect() }
    }
}
