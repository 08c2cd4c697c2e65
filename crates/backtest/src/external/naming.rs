//! What external forecasts are called in tables, flags and links.

use folsom_core::registry;

use super::Candidate;
use super::columns::Column;
use super::header::Header;
use super::sources::Source;

/// The folders that tell a source from others of the same file name, if there are such.
pub fn telling_folder(source: &Source, all: &[Source]) -> Option<String> {
    let namesakes: Vec<&Source> = all.iter().filter(|other| other.stem == source.stem).collect();
    let is_telling = |folder: &&String| namesakes.iter().any(|other| !other.folders.contains(folder));
    let telling: Vec<&str> = source.folders.iter().filter(is_telling).map(String::as_str).collect();
    (!telling.is_empty()).then(|| telling.join(" ").replace(',', " "))
}

/// A column's name where its `folder` names the model. It adds the words that tell it from its `siblings`, which are
/// the file's forecasts of the same target, itself included.
pub fn in_folder(folder: &str, column: &Header, siblings: &[&Header]) -> String {
    let is_telling = |word: &&String| siblings.iter().any(|other| !other.words().contains(word));
    let words = column.words().iter().filter(is_telling).map(String::as_str);
    [folder].into_iter().chain(words).collect::<Vec<_>>().join(" ")
}

/// The column's own name, unless that says less than its file's.
pub fn of_column(column: &Column, source: &Source) -> String {
    if column.header.is_bare() { source.stem.clone() } else { column.model.clone() }
}

/// Makes a candidate's key and model differ from those of the `earlier` ones and of the built-in models, by adding
/// `place`, which is its folder or file.
pub fn make_unique(candidate: &mut Candidate, earlier: &[Candidate], place: &str) {
    let first_free = |name: &str, is_taken: &dyn Fn(&str) -> bool| {
        let numbered = (2..).map(|number| format!("{name} [{place} {number}]"));
        let mut names = [name.to_string(), format!("{name} [{place}]")].into_iter().chain(numbered);
        names.find(|name| !is_taken(name)).unwrap_or_default()
    };
    let is_model_taken = |name: &str| {
        let is_same = |other: &Candidate| other.model == name && other.target == candidate.target;
        registry::model(name).is_some() || earlier.iter().any(is_same)
    };
    let model = first_free(&candidate.model, &is_model_taken);
    candidate.key = first_free(&candidate.key, &|name| earlier.iter().any(|other| other.key == name));
    candidate.model = model;
}
