//! A column's header, reduced to what matters for recognising it.

use crate::text;

#[derive(Clone, Debug, Default)]
pub struct Header {
    /// As in the file.
    pub text: String,
    /// The unit from a row under the header, if there is one.
    pub unit: String,
    /// The lower-case letters and digits outside brackets: `Time Stamp (UTC)` gives `timestamp`.
    pub key: String,
    /// Every lower-case word, also those in brackets.
    pub words: Vec<String>,
}

impl Header {
    pub fn new(text: &str) -> Self {
        let simple = text::simplify(text.as_bytes());
        let simple = text::decode(&simple);
        let mut depth = 0;
        let outside = |c: &char| {
            depth += i32::from("([{".contains(*c)) - i32::from(")]}".contains(*c));
            depth <= 0 && c.is_alphanumeric()
        };
        let key = simple.chars().filter(outside).collect::<String>().to_ascii_lowercase();
        Self { text: text.into(), unit: String::new(), key, words: words(&simple) }
    }

    /// The letters and digits of the whole header: `AVG(R)` gives `avgr`.
    pub fn full_key(&self) -> String {
        self.words.concat()
    }

    /// Whether the key is in `list`, whose items are separated by spaces.
    pub fn is(&self, list: &str) -> bool {
        listed(list, &self.key)
    }

    /// Whether one of the words is in `list`.
    pub fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| listed(list, word))
    }
}

/// Whether `word` is in `list`, whose items are separated by spaces.
pub fn listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|item| item == word)
}

/// Splits at punctuation and where a capital follows two small letters: `clearSky_GHI` gives `clear sky ghi`.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut small_letters = 0;
    for c in text.chars() {
        if c.is_ascii_uppercase() && small_letters >= 2 {
            spaced.push(' ');
        }
        small_letters = if c.is_ascii_lowercase() { small_letters + 1 } else { 0 };
        spaced.push(if c.is_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split(' ').filter(|word| !word.is_empty()).map(String::from).collect()
}
