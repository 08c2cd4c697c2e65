//! What a column's name says about it.

use folsom_core::Target;

const FORECAST: &str = "forecast forecasts forecasted pred predicted prediction predictions fcst fc fx yhat hat \
                        persistence cliper nwp nam gfs ecmwf hrrr lstm xgb xgboost ridge lasso arima cnn";
const GHI: &str = "ghi global";
const DNI: &str = "dni bni direct beam";
/// Words that tell one forecast from no other.
const BARE: &str = "ghi dni dhi forecast prediction predicted pred fcst yhat value irradiance w m m2 wm2";

/// The lower-case words of a name.
#[derive(PartialEq)]
pub struct Header(Vec<String>);

impl Header {
    /// Splits at punctuation, and where a capital follows a small letter.
    pub fn new(name: &str) -> Self {
        let (mut spaced, mut after_small) = (String::new(), false);
        for letter in name.chars() {
            spaced.extend((after_small && letter.is_ascii_uppercase()).then_some(' '));
            spaced.push(if letter.is_ascii_alphanumeric() || letter.is_alphabetic() { letter } else { ' ' });
            after_small = letter.is_ascii_lowercase();
        }
        Self(spaced.split_whitespace().map(str::to_lowercase).collect())
    }

    /// Whether one of its words is in `list`, whose items are separated by spaces.
    pub fn has(&self, list: &str) -> bool {
        self.0.iter().any(|word| is_listed(list, word))
    }

    pub fn words(&self) -> &[String] {
        &self.0
    }

    /// The words that tell it from other forecasts of its target.
    pub fn telling_words(&self) -> Vec<&String> {
        self.0.iter().filter(|word| !is_listed(BARE, word) && !is_listed("mean point", word)).collect()
    }

    pub fn says_forecast(&self) -> bool {
        self.has(FORECAST)
    }

    /// `Direct horizontal`, or Open-Meteo's `direct_radiation`.
    pub fn names_level_beam(&self) -> bool {
        self.has("direct beam") && self.has("horizontal radiation") && !self.has("normal dni bni ghi global")
    }

    /// Whether it says no more than `GHI forecast`, so that the file's name is the better one.
    pub fn is_bare(&self) -> bool {
        self.0.iter().all(|word| is_listed(BARE, word))
    }

    /// The abbreviations count first: `pred_GHI_direct` is GHI.
    pub fn target(&self) -> Option<Target> {
        let names = [("ghi", Target::GHI), ("dni", Target::DNI), (GHI, Target::GHI), (DNI, Target::DNI)];
        names.into_iter().find(|(words, _)| self.has(words)).map(|(_, target)| target)
    }

    /// One of the `asked` targets beyond the paper's that it names. Unless they are asked for, those are not scored.
    pub fn other_target(&self, asked: &[Target]) -> Option<Target> {
        let mut others = asked.iter().filter(|target| !Target::PAPER.contains(target));
        others.find(|target| self.has(&target.name.to_lowercase())).cloned()
    }
}

pub fn is_listed(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|item| item == word)
}

/// A name without the horizon in it, and that horizon in minutes: `ghi` and 15 for `ghi_15min` or `ghi (+15 min)`.
pub fn without_horizon(name: &str) -> Option<(String, u32)> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let starts = name.match_indices(is_digit).map(|(at, _)| at);
    let mut numbers = starts.filter(|&at| !name[..at].ends_with(|letter| is_digit(letter) || letter == '.'));
    numbers.find_map(|at| {
        let (number, rest) = name[at..].split_at(name[at..].find(|letter| !is_digit(letter))?);
        let rest = rest.trim_start_matches([' ', '_']);
        let (unit, after) = rest.split_at(rest.find(|letter: char| !letter.is_alphabetic()).unwrap_or(rest.len()));
        let minutes = match unit.to_ascii_lowercase().as_str() {
            "min" | "mins" | "minutes" => 1,
            "h" | "hr" | "hour" | "hours" => 60,
            _ => return None,
        };
        let trim = |part: &str| part.trim_matches([' ', '_', '-', '+', '(', ')', '.']).to_string();
        let parts = [trim(name[..at].trim_end_matches("t+")), trim(after)];
        Some((parts.join("_").trim_matches('_').into(), number.parse::<u32>().ok()?.checked_mul(minutes)?))
    })
}

/// A file's name without its folder, its endings, or the commas that would split it in a list.
pub fn file_stem(name: &str) -> String {
    let base = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let endings = [".gz", ".bz2", ".csv", ".tsv", ".txt", ".CSV", ".xlsx", ".parquet", ".json", ".nc"];
    endings.iter().fold(base, |stem, ending| stem.strip_suffix(ending).unwrap_or(stem)).replace(',', " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn horizons_are_found_in_names() {
        for (name, expected) in [
            ("ghi_15min", Some(("ghi", 15))),
            ("GHI (+2 h)", Some(("GHI", 120))),
            ("lstm2_30min_ghi", Some(("lstm2_ghi", 30))),
            ("t+5min", Some(("", 5))),
            ("resnet18", None),
            ("ghi 1.5h", None),
        ] {
            assert_eq!(without_horizon(name), expected.map(|(rest, minutes)| (rest.to_string(), minutes)), "{name}");
        }
    }

    #[test]
    fn the_abbreviation_decides_the_target() {
        let targets = ["pred_GHI_direct", "Direct normal", "mine"].map(|name| Header::new(name).target());
        assert_eq!(targets, [Some(Target::GHI), Some(Target::DNI), None]);
    }
}
