//! The blocks that a view is made of. Every string is plain text, never markup.

use serde::{Deserialize, Serialize};

use crate::Chart;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Block {
    /// The one sentence that says what a result means.
    Headline(String),
    Heading(String),
    Text(String),
    /// Something the reader should doubt or mend.
    Warning(String),
    /// Text to copy as it is.
    Code(String),
    Table(TextTable),
    Chart(Box<Chart>),
}

impl From<Chart> for Block {
    fn from(chart: Chart) -> Self {
        Self::Chart(Box::new(chart))
    }
}

/// A table whose cells are already formatted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TextTable {
    pub title: String,
    pub caption: String,
    pub columns: Vec<String>,
    /// How many columns at the left hold words; the rest hold numbers.
    pub text_columns: usize,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub cells: Vec<String>,
    /// The model whose colour marks this row.
    pub model: Option<String>,
    pub best: bool,
    /// Rows that this one opens to.
    pub details: Vec<Vec<String>>,
}

impl From<Vec<String>> for Row {
    fn from(cells: Vec<String>) -> Self {
        Self { cells, ..Self::default() }
    }
}
