//! What becomes of a file that is brought under the name of one in use. No rule here discards any content.

use std::collections::BTreeSet;

use folsom_core::time::Time;

use crate::Card;

/// The share of a file's time that a newer version of it covers.
const LEAST_COVER: f64 = 0.9;

/// A file as far as it bears on the decision.
#[derive(Clone, Copy)]
pub struct Described<'a> {
    pub name: &'a str,
    /// The name and MD5 of each table that has been read from it.
    pub tables: &'a [(String, String)],
    pub cards: &'a [Card],
    /// Its first and last time. A saved model has none.
    pub span: Option<(Time, Time)>,
}

/// Indices are into the files in use.
#[derive(Debug, PartialEq)]
pub enum Placement {
    /// Its name is free.
    Alone,
    /// It has the same content as this one.
    CopyOf(usize),
    /// It is a newer version of this one, which is to be set aside.
    Supersedes(usize),
    /// It holds something else, and joins the others under this name.
    Beside(String),
}

pub fn place(new: Described, in_use: &[Described]) -> Placement {
    let namesakes = || in_use.iter().enumerate().filter(|(_, old)| unnumbered(old.name) == new.name);
    if let Some((index, _)) = namesakes().find(|(_, old)| checksums(old) == checksums(&new)) {
        return Placement::CopyOf(index);
    }
    if let Some((index, _)) = namesakes().find(|(_, old)| supersedes(&new, old)) {
        return Placement::Supersedes(index);
    }
    match free_name(new.name, |name| in_use.iter().any(|old| old.name == name)) {
        name if name == new.name => Placement::Alone,
        name => Placement::Beside(name),
    }
}

/// `name`, or else `(2)/name` and so on. The number is a folder because a file's own name can say what it holds.
pub fn free_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("({number})/{}", unnumbered(name)));
    std::iter::once(name.to_string()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

fn unnumbered(name: &str) -> &str {
    let parts = name.strip_prefix('(').and_then(|rest| rest.split_once(")/"));
    parts.filter(|(number, _)| number.parse::<u32>().is_ok()).map_or(name, |(_, rest)| rest)
}

fn checksums<'a>(file: &Described<'a>) -> BTreeSet<&'a String> {
    file.tables.iter().map(|(_, md5)| md5).collect()
}

/// A newer version has the same columns, and covers nearly all the old one's time. Yearly files that share a few
/// rows, and a logger's exports that overlap, do not.
fn supersedes(new: &Described, old: &Described) -> bool {
    let layout = |file: &Described| -> BTreeSet<_> {
        file.cards.iter().map(|card| (card.kind.clone(), card.headers.clone())).collect()
    };
    match (new.span, old.span) {
        (Some((start, end)), Some((old_start, old_end))) => {
            let shared = end.min(old_end) - start.max(old_start);
            layout(new) == layout(old) && shared as f64 >= LEAST_COVER * (old_end - old_start) as f64
        }
        (None, None) => !old.cards.is_empty(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct File(&'static str, [(String, String); 1], [Card; 1], Option<(Time, Time)>);

    fn file(name: &'static str, md5: &str, header: &str, span: Option<(Time, Time)>) -> File {
        let card = Card {
            name: name.into(),
            kind: "Irradiance".into(),
            facts: Vec::new(),
            mapping: Vec::new(),
            warnings: Vec::new(),
            setting: None,
            headers: vec![header.into()],
            md5: md5.into(),
        };
        File(name, [(name.into(), md5.into())], [card], span)
    }

    fn described(File(name, tables, cards, span): &File) -> Described<'_> {
        Described { name, tables, cards, span: *span }
    }

    #[test]
    fn a_namesake_takes_the_place_only_of_a_copy_or_an_earlier_version() {
        let held = [
            file("data.csv", "a", "ghi", Some((0, 100))),
            file("(2)/data.csv", "b", "ghi", Some((100, 200))),
            file("model.folsom", "m", "", None),
        ];
        let in_use: Vec<_> = held.iter().map(described).collect();
        let third = || Placement::Beside("(3)/data.csv".into());
        for (new, placement) in [
            (file("other.csv", "c", "ghi", Some((0, 100))), Placement::Alone),
            (file("data.csv", "b", "ghi", Some((100, 200))), Placement::CopyOf(1)),
            (file("data.csv", "c", "ghi", Some((0, 100))), Placement::Supersedes(0)),
            (file("data.csv", "c", "ghi", Some((100, 250))), Placement::Supersedes(1)),
            (file("data.csv", "c", "ghi", Some((200, 300))), third()),
            (file("data.csv", "c", "ghi", Some((130, 230))), third()),
            (file("data.csv", "c", "temperature", Some((0, 100))), third()),
            (file("model.folsom", "n", "", None), Placement::Supersedes(2)),
        ] {
            assert_eq!(place(described(&new), &in_use), placement, "{:?} {:?}", new.1, new.3);
        }
    }
}
