//! Numbers as programs and people write them.

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// A value, and the decimal mark that it proves the file to use, if any.
    Sure(f64, Option<u8>),
    /// `1,234` or `1.234`: the value if this mark is decimal. If not, it is a thousand times that.
    Unsure(f64, u8),
    Missing,
    Text,
}

impl Number {
    /// The value, taking a lone mark as decimal.
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Sure(value, _) | Self::Unsure(value, _) => Some(value),
            Self::Missing | Self::Text => None,
        }
    }
}

/// Reads a plain decimal, `NaN` or nothing at the start of `text`: the value, and the bytes used.
///
/// Digits under 2^53 and powers of ten up to 1e22 are exact, so their quotient is the correctly rounded value.
#[inline(always)]
pub fn plain(text: &[u8], mark: u8) -> Option<(f64, usize)> {
    const POWERS: [f64; 16] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let negative = text.first() == Some(&b'-');
    let (mut at, mut whole) = (usize::from(negative), 0u64);
    let mut digits = |at: &mut usize| {
        let start = *at;
        while let Some(digit @ 0..=9) = text.get(*at).map(|byte| byte.wrapping_sub(b'0')) {
            whole = whole.wrapping_mul(10).wrapping_add(digit.into());
            *at += 1;
        }
        *at - start
    };
    let before = digits(&mut at);
    if before == 0 {
        return match text {
            [b'N' | b'n', b'A' | b'a', b'N' | b'n', ..] => Some((f64::NAN, 3)),
            _ => Some((f64::NAN, 0)),
        };
    }
    let mut decimals = 0;
    if text.get(at) == Some(&mark) {
        at += 1;
        decimals = digits(&mut at);
    }
    if before + decimals >= POWERS.len() {
        return long_decimal(&text[..at]).map(|value| (value, at));
    }
    let size = whole as i64 as f64 / POWERS[decimals];
    Some((f64::from_bits(size.to_bits() | u64::from(negative) << 63), at))
}

#[inline(never)]
fn long_decimal(text: &[u8]) -> Option<f64> {
    std::str::from_utf8(text).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Reads a whole cell, whatever its marks, sign and padding.
pub fn parse(cell: &[u8]) -> Number {
    if let Some((value, used)) = plain(cell, b'.')
        && used == cell.len()
    {
        return match cell.iter().position(|&byte| byte == b'.') {
            _ if value.is_nan() => Number::Missing,
            Some(at) if is_grouped(cell[..at].strip_prefix(b"-").unwrap_or(&cell[..at]), &cell[at + 1..]) => {
                Number::Unsure(value, b'.')
            }
            at => Number::Sure(value, at.map(|_| b'.')),
        };
    }
    let cell = text::simplify(cell);
    if is_missing(&cell) {
        return Number::Missing;
    }
    let units: [&[u8]; 3] = [b"%", b"W/m2", b"W/m^2"];
    let cell = units.iter().find_map(|unit| cell.strip_suffix(*unit)).unwrap_or(&cell).trim_ascii();
    let (sign, size) = match cell {
        [b'(', size @ .., b')'] | [b'-', size @ ..] | [size @ .., b'-'] => (-1.0, size),
        [b'+' | b'\'', size @ ..] | size => (1.0, size),
    };
    match unsigned(size.trim_ascii()) {
        Some(Number::Sure(value, mark)) => Number::Sure(sign * value, mark),
        Some(Number::Unsure(value, mark)) => Number::Unsure(sign * value, mark),
        _ => Number::Text,
    }
}

fn is_missing(cell: &[u8]) -> bool {
    const WORDS: [&str; 15] = [
        "nan", "na", "n/a", "n.a.", "null", "none", "nil", "nat", "missing", "m", "inf", "infinity", "<na>", "nd",
        "\\n",
    ];
    let word = cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell);
    cell.starts_with(b"#")
        || cell.iter().all(|byte| b"-./*?".contains(byte))
        || WORDS.iter().any(|missing| word.eq_ignore_ascii_case(missing.as_bytes()))
}

/// Whether a mark between these digits could separate thousands.
fn is_grouped(before: &[u8], after: &[u8]) -> bool {
    (1..=3).contains(&before.len()) && !before.starts_with(b"0") && after.len() == 3
}

fn unsigned(cell: &[u8]) -> Option<Number> {
    if !matches!(cell.first()?, b'0'..=b'9' | b'.' | b',') {
        return None;
    }
    let is_mark = |byte: &u8| matches!(byte, b'.' | b',');
    let (digits, exponent) = cell.split_at(cell.iter().position(|byte| byte | 0x20 == b'e').unwrap_or(cell.len()));
    let last_mark = digits.iter().rposition(is_mark);
    // A mark that comes twice separates thousands, so the decimal mark would be the other one.
    let point = last_mark.filter(|&at| !digits[..at].contains(&digits[at]));
    let (whole, fraction) = point.map_or((digits, &[][..]), |at| (&digits[..at], &digits[at + 1..]));
    let mut groups = whole.split(|byte| b"., '".contains(byte));
    let first = groups.next()?;
    if !groups.all(|group| is_grouped(first, group)) {
        return None;
    }
    let mut written: Vec<u8> = whole.iter().copied().filter(|byte| !b"., '".contains(byte)).collect();
    written.extend(b".".iter().chain(fraction).chain(exponent));
    let value = long_decimal(&written)?;
    Some(match point {
        Some(at) if exponent.is_empty() && is_grouped(whole, fraction) => Number::Unsure(value, digits[at]),
        at => Number::Sure(value, at.map(|at| digits[at])),
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Number::{Missing, Sure, Text, Unsure};
    use super::*;

    #[test]
    fn spellings() {
        let (point, comma) = (Some(b'.'), Some(b','));
        for (cell, number) in [
            ("12", Sure(12.0, None)),
            ("-0.125", Sure(-0.125, point)),
            (".5", Sure(0.5, point)),
            ("2.278E+02", Sure(227.8, point)),
            ("12,5", Sure(12.5, comma)),
            ("1.234,5", Sure(1234.5, comma)),
            ("1,234.5", Sure(1234.5, point)),
            ("1\u{a0}234,5", Sure(1234.5, comma)),
            ("1,234,567", Sure(1_234_567.0, None)),
            ("−3.5", Sure(-3.5, point)),
            ("(3.5)", Sure(-3.5, point)),
            ("3.5-", Sure(-3.5, point)),
            ("２２７.８", Sure(227.8, point)),
            ("1,234", Unsure(1.234, b',')),
            ("-1.234", Unsure(-1.234, b'.')),
            ("#DIV/0!", Missing),
            ("-inf", Missing),
            ("", Missing),
            ("about 3", Text),
            ("1.2.3", Text),
            ("12 5", Text),
            ("01.02.2016", Text),
            ("1e999", Text),
        ] {
            assert_eq!(parse(cell.as_bytes()), number, "{cell}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn the_fast_path_rounds_like_the_standard_library(text in "-?[0-9]{1,10}(\\.[0-9]{0,12})?") {
            let (value, used) = plain(text.as_bytes(), b'.').unwrap();
            prop_assert_eq!((value.to_bits(), used), (text.parse::<f64>().unwrap().to_bits(), text.len()));
        }
    }
}
