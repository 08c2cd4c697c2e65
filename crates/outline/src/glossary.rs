//! One line on each term. The manual's glossary and the table of models are the sources.

use folsom_core::registry::MODELS;

/// `docs/glossary.md`; see `Cargo.toml`.
const MANUAL: &str = include_str!(concat!("../", env!("CARGO_PKG_README")));

/// Terms that are also everyday words, or that stand in nearly every sentence. They are not marked in a text.
const UNMARKED: [&str; 8] = ["step", "target", "block", "range", "feature", "fold", "reference", "irradiance"];

/// Each term with its meaning: the manual's rows `| **term** | meaning |`, and then the models.
pub fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    let terms = MANUAL.lines().filter_map(|line| line.strip_prefix("| **")?.strip_suffix(" |")?.split_once("** | "));
    terms.chain(MODELS.iter().map(|model| (model.plain_name, model.help)))
}

/// A text in pieces. The first mention of each term is a piece of its own, with the term's meaning.
pub fn explained(text: &str) -> Vec<(&str, Option<&'static str>)> {
    let lower = text.to_ascii_lowercase();
    let is_edge = |letter: Option<char>| letter.is_none_or(|letter| !letter.is_alphanumeric() && letter != '_');
    let mut mentions = Vec::new();
    for (term, meaning) in entries().filter(|(term, _)| !UNMARKED.contains(term)) {
        let is_word = |start: &usize| {
            is_edge(lower[..*start].chars().next_back()) && is_edge(lower[start + term.len()..].chars().next())
        };
        let start = lower.match_indices(&term.to_ascii_lowercase()).map(|(start, _)| start).find(is_word);
        // A line may break on either side of a button, so the punctuation goes into it.
        let with_punctuation = |start: usize| {
            let rest = lower[start + term.len()..].trim_start_matches([')', ',', '.', ':']);
            (lower[..start].trim_end_matches('(').len(), lower.len() - rest.len(), meaning)
        };
        mentions.extend(start.map(with_punctuation));
    }
    mentions.sort_by_key(|&(start, end, _)| (start, std::cmp::Reverse(end)));
    let mut pieces = Vec::new();
    let mut done = 0;
    for (start, end, meaning) in mentions {
        if start >= done {
            pieces.extend([(&text[done..start], None), (&text[start..end], Some(meaning))]);
            done = end;
        }
    }
    pieces.push((&text[done..], None));
    pieces.retain(|(piece, _)| !piece.is_empty());
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_terms_are_marked_once_and_no_text_is_lost() {
        let text = "Müller's my_ghi has less error (RMSE) than smart persistence at GHI, and RMSE counts.";
        let pieces = explained(text);
        let terms: Vec<&str> = pieces.iter().filter(|(_, meaning)| meaning.is_some()).map(|piece| piece.0).collect();
        assert_eq!(terms, ["(RMSE)", "smart persistence", "GHI,"]);
        assert_eq!(pieces.iter().map(|piece| piece.0).collect::<String>(), text);
    }
}
