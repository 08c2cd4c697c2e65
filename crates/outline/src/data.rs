//! What is loaded, and what can be done with it.

use folsom_core::solar::Site;
use serde::{Deserialize, Serialize};

/// Prepared files keep the dataset's names, so a file of this name beside them says that they are simulated.
pub const SIMULATED_NOTE: &str = "README_simulated.md";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// The data comes from the simulator.
    pub simulated: bool,
    /// No measurements are loaded, so the built-in sample stands in.
    pub is_sample: bool,
    /// What can run now, and which file would unlock more, one sentence each.
    pub abilities: Vec<String>,
    pub site: Site,
    /// What each setting that is left automatic came to, by its key.
    pub automatic: Vec<(String, String)>,
    /// The measured columns, which can label images.
    pub columns: Vec<String>,
}

/// One file as it was read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub name: String,
    /// What it was taken for.
    pub kind: String,
    /// Its span, rows and gaps.
    pub facts: Vec<String>,
    /// Which header was taken for what.
    pub mapping: Vec<String>,
    pub warnings: Vec<String>,
    /// The key of a setting that may make more of it.
    pub setting: Option<String>,
    pub headers: Vec<String>,
    pub md5: String,
}
