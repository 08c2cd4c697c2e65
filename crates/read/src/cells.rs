//! Dividing a line into cells.

use crate::text;

/// As a separator, any run of spaces and tabs.
pub const BLANKS: u8 = b' ';

/// Replaces `cells` by those of `line`, without their padding and outer quotes.
pub fn split<'a>(line: &'a [u8], separator: u8, cells: &mut Vec<&'a [u8]>) {
    let separates = |byte: &u8| *byte == separator || (separator == BLANKS && *byte == b'\t');
    cells.clear();
    let mut rest = if separator == BLANKS { line.trim_ascii() } else { line };
    loop {
        while let [first @ (b' ' | b'\t'), tail @ ..] = rest
            && (*first != separator || separator == BLANKS)
        {
            rest = tail;
        }
        let closing = closing_quote(rest);
        let from = closing.unwrap_or(0);
        let end = rest[from..].iter().position(separates).map_or(rest.len(), |at| from + at);
        let cell = rest[..end].trim_ascii_end();
        cells.push(if closing.is_some_and(|at| at + 1 == cell.len()) { cell[1..from].trim_ascii() } else { cell });
        match rest.get(end + 1..) {
            Some(tail) => rest = tail,
            None => return,
        }
    }
}

fn closing_quote(cell: &[u8]) -> Option<usize> {
    let mut at = cell.starts_with(b"\"").then_some(1)?;
    loop {
        at += memchr::memchr(b'"', cell.get(at..)?)?;
        if cell.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// A cell as words on one line, without the apostrophe that guards a formula-like text in a spreadsheet.
pub fn words(cell: &[u8]) -> String {
    let cell = match cell {
        [b'\'', b'=' | b'+' | b'-' | b'@', ..] => &cell[1..],
        _ => cell,
    };
    let text = text::decode(cell).replace("\"\"", "\"");
    let blank = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
    text.split(blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The cells up to the last that is not empty.
pub fn width(cells: &[&[u8]]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}
