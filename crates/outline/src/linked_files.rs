//! How a link names the user's files, and whether given files are the ones that it names.

use std::collections::{BTreeMap, BTreeSet};

use folsom_core::settings::{LINK_HASH_DIGITS, Link, MAX_LINK_LENGTH};

/// A table's name, and its MD5 or the start of that.
pub type Entry = (String, String);

/// The most characters of a link that list files. The rest is left for settings and a teacher's note.
const LONGEST_LIST: usize = MAX_LINK_LENGTH / 2;
/// What stands around the count in a summary's name. It reads as a placeholder in the command that a report gives.
const SUMMARY_NAME: (&str, &str) = ("folder-of-", "-files");

/// A link's entries for these tables: one each, or a single summary of all where the list would be too long.
pub fn entries_for(tables: &[Entry]) -> Vec<Entry> {
    let mut link = Link::default();
    link.source.files = tables.iter().map(|(name, md5)| (name.clone(), short(md5).into())).collect();
    if link.fragment().len() <= LONGEST_LIST { link.source.files } else { vec![summary(tables)] }
}

/// The number of different tables, and the sum of their hashes, which depends on neither names nor order.
fn summary(tables: &[Entry]) -> Entry {
    let hashes: BTreeSet<u64> = tables.iter().filter_map(|(_, md5)| u64::from_str_radix(short(md5), 16).ok()).collect();
    let sum = hashes.iter().fold(0, |sum, hash| (sum + hash) % 16u64.pow(LINK_HASH_DIGITS as u32));
    (format!("{}{}{}", SUMMARY_NAME.0, hashes.len(), SUMMARY_NAME.1), format!("{sum:0LINK_HASH_DIGITS$x}"))
}

/// How many tables a link's entries stand for, if they are a summary.
pub fn summarised_count(named: &[Entry]) -> Option<usize> {
    let [(name, _)] = named else { return None };
    name.strip_prefix(SUMMARY_NAME.0)?.strip_suffix(SUMMARY_NAME.1)?.parse().ok()
}

fn short(md5: &str) -> &str {
    md5.get(..LINK_HASH_DIGITS).unwrap_or(md5)
}

/// For each entry of `named`, the index of the table that has its content. Among copies, the one of its name wins.
pub fn find(named: &[Entry], tables: &[Entry]) -> Vec<Option<usize>> {
    let by_md5: BTreeSet<(&str, usize)> = tables.iter().enumerate().map(|(index, (_, md5))| (&**md5, index)).collect();
    let find_one = |(name, hash): &Entry| {
        let copies = by_md5.range((&**hash, 0)..).take_while(|(md5, _)| !hash.is_empty() && md5.starts_with(hash));
        copies.map(|(_, index)| *index).min_by_key(|index| tables[*index].0 != *name)
    };
    named.iter().map(find_one).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Same,
    /// A table of its name was given, with other content.
    Different,
    Missing,
}

/// Given tables beside those that a link names.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// For each name in the link.
    pub verdicts: Vec<(String, Verdict)>,
    /// How many given tables the link does not name.
    pub extra: usize,
    /// Scores would be of none or only a part of the link's files. With other files alone, they are the user's own.
    pub is_incomplete: bool,
}

pub fn compare(named: &[Entry], given: &[Entry]) -> Comparison {
    if let Some(count) = summarised_count(named) {
        let verdict = match summary(given) {
            summary if summary == named[0] => Verdict::Same,
            _ if given.len() < count => Verdict::Missing,
            _ => Verdict::Different,
        };
        let verdicts = vec![(named[0].0.clone(), verdict)];
        return Comparison { verdicts, extra: 0, is_incomplete: verdict == Verdict::Missing };
    }
    let found = find(named, given);
    let matched: BTreeSet<usize> = found.iter().flatten().copied().collect();
    let mut unmatched = BTreeMap::<&str, usize>::new();
    for (_, (name, _)) in given.iter().enumerate().filter(|(index, _)| !matched.contains(index)) {
        *unmatched.entry(base_name(name)).or_default() += 1;
    }
    let mut verdicts = Vec::new();
    for ((name, _), found) in named.iter().zip(found) {
        let verdict = match unmatched.get_mut(base_name(name)) {
            _ if found.is_some() => Verdict::Same,
            Some(count @ 1..) => {
                *count -= 1;
                Verdict::Different
            }
            _ => Verdict::Missing,
        };
        verdicts.push((name.clone(), verdict));
    }
    let missing = verdicts.iter().filter(|(_, verdict)| *verdict == Verdict::Missing).count();
    let is_incomplete = missing > 0 && (given.is_empty() || missing < named.len());
    Comparison { verdicts, extra: unmatched.values().sum(), is_incomplete }
}

fn base_name(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::Verdict::{Different, Missing, Same};
    use super::*;

    fn entries(text: &str) -> Vec<Entry> {
        let pairs = text.split_whitespace().filter_map(|entry| entry.split_once('~'));
        pairs.map(|(name, hash)| (name.into(), hash.into())).collect()
    }

    fn verdicts(comparison: &Comparison) -> Vec<Verdict> {
        comparison.verdicts.iter().map(|(_, verdict)| *verdict).collect()
    }

    #[test]
    fn a_part_of_a_links_files_is_incomplete() {
        let named = entries("y1/data.csv~a y2/data.csv~b");
        for (given, expected, extra, is_incomplete) in [
            ("", [Missing, Missing], 0, true),
            ("data.csv~a1", [Same, Missing], 0, true),
            ("data.csv~c1", [Different, Missing], 0, true),
            ("data.csv~b1 (2)/data.csv~c1", [Different, Same], 0, false),
            ("x.csv~b1 y.csv~a1 z.csv~c1", [Same, Same], 1, false),
            ("mine.csv~c1", [Missing, Missing], 1, false),
        ] {
            let found = compare(&named, &entries(given));
            assert_eq!((verdicts(&found), found.extra, found.is_incomplete), (expected.into(), extra, is_incomplete));
        }
    }

    #[test]
    fn a_copy_of_the_right_name_is_preferred_and_an_empty_hash_finds_nothing() {
        assert_eq!(find(&entries("b~1 c~1 a~"), &entries("a~12 b~12")), [Some(1), Some(0), None]);
    }

    #[test]
    fn any_number_of_long_names_gives_a_link_that_opens_and_knows_its_files() {
        let table = |day: u128| (format!("{}/{day}.csv", "ø".repeat(40)), format!("{:032x}", (day * day) << 90));
        let mut tables: Vec<Entry> = (0..5000).map(table).collect();
        assert_eq!(entries_for(&tables[..50]).len(), 50);
        let mut link = Link::default();
        link.source.files = entries_for(&tables);
        assert_eq!(Link::parse(&link.fragment()), (link.clone(), Vec::new()));
        tables.reverse();
        assert_eq!(verdicts(&compare(&link.source.files, &tables)), [Same]);
        assert!(compare(&link.source.files, &tables[1..]).is_incomplete);
        tables[0] = table(5000);
        assert_eq!(verdicts(&compare(&link.source.files, &tables)), [Different]);
    }

    #[test]
    fn a_summary_is_written_as_it_always_was() {
        let tables = entries("a~ffffffffffff0123 b~000000000003 copy~000000000003");
        assert_eq!(summary(&tables), ("folder-of-2-files".into(), "000000000002".into()));
    }
}
