//! The part of a column's name that makes it a quantile, an edge of an interval or a member of an ensemble.

use super::header::is_listed;

const QUANTILE: &str = "q p quantile quant percentile perc pct pctl";
const LOWER: &str = "lower lo low lwr lb";
const UPPER: &str = "upper hi high upr ub";
const MEMBER: &str = "member mem ens ensemble sample scenario m e";
/// Words that may stand beside a marker, and belong to it.
const FILLERS: &str = "th bound ci pi";

#[derive(Clone, Debug, PartialEq)]
pub enum Marker {
    /// The digits as written, since `q05` is not `q5` among `q1` to `q9`.
    Quantile(String),
    /// A whole number alone, as in Solcast's `ghi10`. It may as well number a model.
    Numbered(String),
    Edge {
        is_upper: bool,
        coverage: Option<f32>,
    },
    Member,
}

pub struct Marked {
    /// The name without its marker.
    pub stem: String,
    pub marker: Marker,
}

/// A run of letters, a number or a percent sign, with its place in the name.
struct Token {
    text: String,
    bytes: std::ops::Range<usize>,
}

impl Marked {
    pub fn of(name: &str) -> Option<Self> {
        let tokens = tokens_of(name);
        let is_in = |at: usize, list: &str| tokens.get(at).is_some_and(|token| is_listed(list, &token.text));
        let number =
            |at: usize| tokens.get(at).map(|token| token.text.clone()).filter(|text| text.parse::<f32>().is_ok());
        let quantile = |at: usize| match () {
            _ if is_in(at, "median") => Some((at..at + 1, Marker::Quantile("50".into()))),
            _ if is_in(at, QUANTILE) && number(at + 1).is_some() => {
                Some((at..at + 2, Marker::Quantile(number(at + 1)?)))
            }
            _ if is_in(at + 1, "th") && is_in(at + 2, QUANTILE) => Some((at..at + 3, Marker::Quantile(number(at)?))),
            _ => None,
        };
        let edge = |at: usize| {
            let is_upper = is_in(at, UPPER);
            let before = at.checked_sub(1).filter(|&before| number(before).is_some() && number(at + 1).is_none());
            let beside = before.or(number(at + 1).map(|_| at + 1));
            let coverage = beside.and_then(|place| share(&number(place)?));
            let span = before.unwrap_or(at)..beside.unwrap_or(at).max(at) + 1;
            (is_upper || is_in(at, LOWER)).then_some((span, Marker::Edge { is_upper, coverage }))
        };
        // The `m2` of a unit is no member.
        let is_unit = |at: usize| at > 0 && is_in(at - 1, "w kw wh") && is_in(at, "m");
        let member = |at: usize| {
            number(at + 1).filter(|_| is_in(at, MEMBER) && !is_unit(at)).map(|_| (at..at + 2, Marker::Member))
        };
        let bare = |at: usize| {
            let digits = number(at).filter(|_| at == 0 || !is_unit(at - 1))?;
            let is_share = digits.starts_with("0.") || is_in(at + 1, "%");
            Some((at..at + 1, if is_share { Marker::Quantile(digits) } else { Marker::Numbered(digits) }))
        };
        let readers: [&dyn Fn(usize) -> Option<_>; 4] = [&quantile, &edge, &member, &bare];
        let (mut span, marker) = readers.into_iter().find_map(|read| (0..tokens.len()).rev().find_map(read))?;
        span.end += usize::from(is_in(span.end, FILLERS) || is_in(span.end, "%"));
        span.start -= usize::from(span.start > 0 && is_in(span.start - 1, FILLERS));
        let trim = |part: &str| part.trim_matches([' ', '_', '-', '.', '(', ')', '[', ']']).to_string();
        let parts = [trim(&name[..tokens[span.start].bytes.start]), trim(&name[tokens[span.end - 1].bytes.end..])];
        Some(Self { stem: parts.join("_").trim_matches('_').into(), marker })
    }
}

impl Marker {
    /// The level of each, from 0 to 1; `None` if they are not those of one distribution.
    pub fn levels(markers: &[Self], usual_coverage: f32) -> Option<Vec<f32>> {
        let digit = |marker: &Self| match marker {
            Self::Quantile(digits) if digits.len() == 1 => digits.parse::<f32>().ok(),
            _ => None,
        };
        if let Some(counts) = markers.iter().map(digit).collect::<Option<Vec<f32>>>() {
            // `q1` to `q3` are quartiles, and `q1` to `q9` deciles.
            let parts = if counts.iter().all(|&count| count <= 3.0) { 4.0 } else { 10.0 };
            return Some(counts.iter().map(|count| count / parts).collect());
        }
        let level = |marker: &Self| match marker {
            Self::Quantile(digits) | Self::Numbered(digits) => share(digits),
            Self::Edge { is_upper, coverage } => {
                Some(0.5 + coverage.unwrap_or(usual_coverage) * if *is_upper { 0.5 } else { -0.5 })
            }
            Self::Member => None,
        };
        let rounded = |level: f32| (level * 1e4).round() / 1e4;
        let levels: Vec<f32> = markers.iter().map(|marker| level(marker).map(rounded)).collect::<Option<_>>()?;
        let is_mirrored = |level: &f32| levels.contains(&rounded(1.0 - level));
        let is_sure = markers.iter().all(|marker| matches!(marker, Self::Quantile(_)));
        (is_sure || levels.iter().all(is_mirrored)).then_some(levels)
    }
}

/// 0.1 for `0.1` and `10`, and 0.025 for `2.5` and `025`.
fn share(digits: &str) -> Option<f32> {
    let number: f32 = digits.parse().ok()?;
    let share = match digits.len() {
        _ if digits.starts_with("0.") => number,
        3 if !digits.contains('.') && digits != "100" => number / 1000.0,
        _ => number / 100.0,
    };
    (0.0..=1.0).contains(&share).then_some(share)
}

fn tokens_of(name: &str) -> Vec<Token> {
    let letters: Vec<(usize, char)> = name.char_indices().collect();
    let is_digit = |at: usize| letters.get(at).is_some_and(|(_, letter)| letter.is_ascii_digit());
    let class = |at: usize| match letters[at].1 {
        '.' if at > 0 && is_digit(at - 1) && is_digit(at + 1) => Some('0'),
        '0'..='9' => Some('0'),
        '%' => Some('%'),
        letter => letter.is_alphabetic().then_some('a'),
    };
    let places: Vec<usize> = (0..letters.len()).collect();
    let token = |run: &[usize]| {
        let bytes = letters[run[0]].0..letters.get(run[0] + run.len()).map_or(name.len(), |(byte, _)| *byte);
        Token { text: name[bytes.clone()].to_lowercase(), bytes }
    };
    places.chunk_by(|&a, &b| class(a) == class(b)).filter(|run| class(run[0]).is_some()).map(token).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_found_as_programs_name_them() {
        for (names, stem, expected) in [
            ("q10,q50,q90", "", Some(vec![0.1, 0.5, 0.9])),
            ("ghi_p025,ghi_median,ghi_p975", "ghi", Some(vec![0.025, 0.5, 0.975])),
            ("0.1,0.9", "", Some(vec![0.1, 0.9])),
            ("ghi 5% (W/m2),ghi 95% (W/m2)", "ghi_W/m2", Some(vec![0.05, 0.95])),
            ("ghi10,ghi90", "ghi", Some(vec![0.1, 0.9])),
            ("ETS-lo-95,ETS-hi-95", "ETS", Some(vec![0.025, 0.975])),
            ("yhat_lower,yhat_upper", "yhat", Some(vec![0.1, 0.9])),
            ("lstm2_q1,lstm2_q3", "lstm2", Some(vec![0.25, 0.75])),
            ("resnet18,resnet50", "resnet", None),
            ("model_1,model_2", "model", None),
        ] {
            let marked: Vec<Marked> = names.split(',').filter_map(Marked::of).collect();
            assert!(marked.len() > 1 && marked.iter().all(|own| own.stem == stem), "{names}");
            let markers: Vec<Marker> = marked.into_iter().map(|own| own.marker).collect();
            assert_eq!(Marker::levels(&markers, 0.8), expected, "{names}");
        }
        assert!(Marked::of("ghi_member07").is_some_and(|own| own.marker == Marker::Member && own.stem == "ghi"));
        assert!(Marked::of("ghi_w_m2").is_none());
    }
}
