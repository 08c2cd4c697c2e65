//! Which numbers are dates. A workbook stores a date as a count of days, and only the cell's format says that it is one.

use std::collections::BTreeMap;
use std::io::Read;

use super::damaged;
use super::xml::{self, Step};
use crate::limits::Budget;
use crate::refusal::Result;

/// Excel's own limit is 65,490.
const MAX_STYLES: usize = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum NumberFormat {
    #[default]
    Number,
    /// A date, a time of day, or both.
    Time,
    /// Hours that go on past 24, as in `[h]:mm`.
    Duration,
}

/// The format of each cell style, from the workbook's styles.
pub fn read(part: &mut dyn Read, budget: &mut Budget) -> Result<Vec<NumberFormat>> {
    let mut custom = BTreeMap::new();
    let mut styles = Vec::new();
    // Named styles and conditional formats use the same elements.
    let mut in_formats = false;
    let mut in_cell_styles = false;
    xml::walk(part, budget, |step, _| {
        match step {
            Step::Open("numFmts", _) | Step::Close("numFmts", _) => in_formats = !in_formats,
            Step::Open("cellXfs", _) | Step::Close("cellXfs", _) => in_cell_styles = !in_cell_styles,
            Step::Open("numFmt", attributes) if in_formats => {
                let code = attributes.get("formatCode").unwrap_or_default();
                custom.insert(attributes.number("numFmtId").ok_or_else(damaged)?, of_code(&code));
            }
            Step::Open("xf", attributes) if in_cell_styles => styles.push(attributes.number("numFmtId").unwrap_or(0)),
            _ => {}
        }
        if custom.len().max(styles.len()) > MAX_STYLES { Err(damaged()) } else { Ok(()) }
    })?;
    Ok(styles.into_iter().map(|id| custom.get(&id).copied().unwrap_or_else(|| built_in(id))).collect())
}

/// ECMA-376 part 1, 18.8.30. Those from 27 to 36 and from 50 are the dates of East Asian editions.
fn built_in(id: usize) -> NumberFormat {
    match id {
        14..=22 | 27..=36 | 45 | 47 | 50..=58 => NumberFormat::Time,
        46 => NumberFormat::Duration,
        _ => NumberFormat::Number,
    }
}

/// Looks for the letters of a date outside quotes, escapes and brackets.
fn of_code(code: &str) -> NumberFormat {
    let code = code.to_ascii_lowercase();
    let mut characters = code.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' | '_' | '*' => drop(characters.next()),
            '"' => drop(characters.find(|&next| next == '"')),
            '[' => {
                let inside: String = characters.by_ref().take_while(|&next| next != ']').collect();
                if matches!(inside.as_str(), "h" | "hh" | "m" | "mm" | "s" | "ss") {
                    return NumberFormat::Duration;
                }
            }
            // A digit comes first, so any letters are a unit, as in `0.0 W/m2`.
            '0' | '#' | '?' | ';' => break,
            'y' | 'm' | 'd' | 'h' | 's' => return NumberFormat::Time,
            _ => {}
        }
    }
    NumberFormat::Number
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_codes() {
        for (format, codes) in [
            (NumberFormat::Time, r"yyyy\-mm\-dd\ hh:mm|[$-409]h:mm AM/PM;@|DD.MM.YYYY|mm:ss.0|[$-F800]dddd"),
            (NumberFormat::Duration, "[h]:mm:ss|[HH]:MM"),
            (NumberFormat::Number, r#"General|0.00E+00|"day "0|0.0 W/m2|[Red]0.0|\m0|_(* #,##0_)|@"#),
        ] {
            codes.split('|').for_each(|code| assert_eq!(of_code(code), format, "{code}"));
        }
    }
}
