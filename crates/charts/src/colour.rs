//! The palette. `public/charts.css` repeats the light values and adds the dark ones. A model that it lacks has
//! its light colour in both themes.

use folsom_core::registry::MODELS;

use crate::Ink;

/// A colour that may follow the theme.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour {
    /// Its CSS variable, after `--chart-`; empty if it is the same in every theme.
    name: &'static str,
    light: u32,
}

const fn themed(name: &'static str, light: u32) -> Colour {
    Colour { name, light }
}

pub(crate) const TEXT: Colour = themed("text", 0x1f2328);
pub(crate) const MUTED: Colour = themed("muted", 0x59616b);
pub(crate) const FAINT: Colour = themed("faint", 0x9aa1a9);
pub(crate) const GRID: Colour = themed("grid", 0xe6e7e9);
pub(crate) const PAPER: Colour = themed("paper", 0xffffff);
const SUN: Colour = themed("sun", 0xc98a00);

/// Names that are drawn like models but are not in the registry, with their markers.
const EXTRAS: [(Colour, usize); 2] = [(themed("cnn", 0x9c1f4f), 11), (SUN, 12)];
/// The marker of the first of [`OTHERS`].
const FIRST_OTHER_MARKER: usize = 13;

const SERIES: [Colour; 8] = [
    themed("series-0", 0x0072b2),
    themed("series-1", 0xd55e00),
    themed("series-2", 0x00916a),
    themed("series-3", 0xc4679d),
    themed("series-4", 0xb88a00),
    themed("series-5", 0x4a3b9c),
    themed("series-6", 0x459fd4),
    themed("series-7", 0x7a5232),
];

/// For models that the user brings.
const OTHERS: [Colour; 6] = [
    themed("other-0", 0xb8338f),
    themed("other-1", 0x1b6b75),
    themed("other-2", 0x7c6be0),
    themed("other-3", 0xd9485f),
    themed("other-4", 0x4f6b1c),
    themed("other-5", 0xa35a12),
];

impl Colour {
    pub(crate) fn fixed([red, green, blue]: [u8; 3]) -> Self {
        Self { name: "", light: u32::from_be_bytes([0, red, green, blue]) }
    }

    pub(crate) fn hex(self) -> String {
        format!("#{:06x}", self.light)
    }

    pub(crate) fn css(self) -> String {
        if self.name.is_empty() { self.hex() } else { format!("var(--chart-{}, {})", self.name, self.hex()) }
    }
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
pub(crate) fn stable_hash(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

/// A model's colour and marker.
fn model_style(name: &str) -> (Colour, usize) {
    let built_in = MODELS.iter().map(|model| (themed(model.id, model.colour), model.marker));
    let known = built_in.chain(EXTRAS).find(|(colour, _)| colour.name.eq_ignore_ascii_case(name));
    known.unwrap_or_else(|| {
        let place = stable_hash(name) as usize % OTHERS.len();
        (OTHERS[place], FIRST_OTHER_MARKER + place)
    })
}

impl Ink {
    pub(crate) fn colour(&self) -> Colour {
        match self {
            Self::Model(name) => model_style(name).0,
            Self::Series(index) => SERIES[index % SERIES.len()],
            Self::Strong => TEXT,
            Self::Sun => SUN,
            Self::Faint => FAINT,
        }
    }

    /// Its place in its palette, which also picks its marker, so that hue is never the only cue.
    pub(crate) fn rank(&self) -> usize {
        match self {
            Self::Model(name) => model_style(name).1,
            Self::Series(index) => *index,
            _ => 0,
        }
    }
}

/// `var(--chart-NAME, #light)`: the colour of `ink`, for CSS or an SVG attribute.
pub fn css_colour(ink: &Ink) -> String {
    ink.colour().css()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_style_sheet_has_every_colour_in_both_themes() {
        let is_styled = |colour: &Colour| crate::CSS.contains(&format!("--chart-{}:", colour.name));
        let models: Vec<Colour> = MODELS.iter().map(|model| model_style(model.id).0).filter(is_styled).collect();
        assert!(models.len() >= 11);
        let extras = EXTRAS.map(|(colour, _)| colour);
        for colour in [&models[..], &extras, &SERIES, &OTHERS, &[TEXT, MUTED, FAINT, GRID, PAPER]].concat() {
            let declaration = format!("--chart-{}: light-dark({}, #", colour.name, colour.hex());
            assert!(crate::CSS.contains(&declaration), "{declaration}");
        }
    }

    #[test]
    fn a_model_keeps_its_colour() {
        assert_eq!(css_colour(&Ink::Model("ridge".into())), "var(--chart-ridge, #14509e)");
        assert_eq!(stable_hash("a"), 0xe40c_292c);
        assert_eq!(css_colour(&Ink::Model("a".into())), "var(--chart-other-4, #4f6b1c)");
    }
}
