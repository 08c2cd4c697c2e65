//! Measuring, fitting and escaping text without a font at hand.

pub(crate) const FONT_SIZE: f64 = 12.0;
pub(crate) const LINE_HEIGHT: f64 = 16.0;

/// `text` made safe for HTML or SVG, between tags or in a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\n' => safe.push('\n'),
            other => safe.push(printable_char(other)),
        }
    }
    safe
}

/// One line without control characters, which XML forbids and terminals obey.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(printable_char).collect()
}

fn printable_char(letter: char) -> char {
    if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') { ' ' } else { letter }
}

/// A generous estimate in pixels, good for the usual sans-serif fonts.
pub(crate) fn width(text: &str) -> f64 {
    text.chars().map(char_width).sum()
}

fn char_width(letter: char) -> f64 {
    let ems = match letter {
        ' ' | '.' | ',' | ':' | ';' | '|' | '\'' | 'i' | 'j' | 'l' | 'I' => 0.32,
        'f' | 'r' | 't' | '(' | ')' | '-' | '/' | '²' => 0.41,
        'm' | 'w' | 'M' | 'W' | '%' | '…' => 0.95,
        'A'..='Z' | '−' | '+' | '=' | '<' | '>' => 0.72,
        '\u{2e80}'.. => 1.0,
        _ => 0.61,
    };
    ems * FONT_SIZE
}

/// `text`, cut with an ellipsis if it is wider than `room` pixels.
pub(crate) fn shorten(text: &str, room: f64) -> String {
    if width(text) <= room {
        return text.into();
    }
    let mut used = char_width('…');
    let fits = |letter: &char| {
        used += char_width(*letter);
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// `text` in at most `most` lines of `room` pixels.
pub(crate) fn wrap(text: &str, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let full = lines.len() >= most;
        match lines.last_mut() {
            Some(line) if full || width(line) + char_width(' ') + width(word) <= room => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| shorten(line, room)).collect()
}

/// `value` with a true minus sign, in exponent form if it would be long.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = if value == 0.0 {
        "0".into()
    } else if value.abs() >= 1e9 || decimals > 8 {
        let text = format!("{value:.3e}");
        text.parse::<f64>().map_or(text, |rounded| format!("{rounded:e}"))
    } else {
        format!("{value:.decimals$}")
    };
    text.replace('-', "−")
}

/// About four significant digits, without trailing zeros.
pub(crate) fn number(value: f64) -> String {
    let decimals = (3.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
    let text = fixed(value, decimals);
    if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}

/// `12 W/m²`, `12%` or `12`.
pub(crate) fn with_unit(value: &str, unit: &str) -> String {
    if matches!(unit, "" | "%" | "°") { format!("{value}{unit}") } else { format!("{value} {unit}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let written = [0.0, 1200.0, -12.3456, 0.5, 1.5e12, 2e-7].map(number);
        assert_eq!(written, ["0", "1200", "−12.35", "0.5", "1.5e12", "2e−7"]);
    }

    #[test]
    fn wrapped_text_keeps_to_its_room() {
        let lines = wrap("global horizontal irradiance at the top of the atmosphere", 120.0, 2);
        assert_eq!(lines.len(), 2);
        assert!(lines.iter().all(|line| width(line) <= 120.0) && lines[1].ends_with('…'));
    }
}
