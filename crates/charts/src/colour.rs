//! The palette. `charts.css` repeats the light values and adds the dark ones. A model that it lacks has
//! its light colour in both themes.

use folsom_core::registry::MODELS;

use crate::{Block, Ink};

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
const EXTRAS: [(Colour, usize); 3] = [(themed("cnn", 0x9c1f4f), 11), (SUN, 12), (themed("ensemble", 0x8a8378), 0)];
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

/// A name that has been given no style of its own gets one of so many of [`OTHERS`], by its hash.
const HASHED_STYLES: usize = 6;
const STYLE_PREFIX: &str = "other-";

/// For models that the user brings.
const OTHERS: [Colour; 20] = [
    themed("other-0", 0xb8338f),
    themed("other-1", 0x1b6b75),
    themed("other-2", 0x7c6be0),
    themed("other-3", 0xd9485f),
    themed("other-4", 0x4f6b1c),
    themed("other-5", 0xa35a12),
    themed("other-6", 0x0091d5),
    themed("other-7", 0x8a1c1c),
    themed("other-8", 0x2bb35c),
    themed("other-9", 0x30306b),
    themed("other-10", 0xd9a441),
    themed("other-11", 0xa64de0),
    themed("other-12", 0x5c5247),
    themed("other-13", 0xf0619e),
    themed("other-14", 0x00b3a4),
    themed("other-15", 0x9e9e00),
    themed("other-16", 0x3366ff),
    themed("other-17", 0xff5722),
    themed("other-18", 0x0b4d2c),
    themed("other-19", 0x6b1f5e),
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

/// The next day's references take the colours of those whose place they take.
fn variable_of(model: &'static str) -> &'static str {
    match model {
        "day_before" => "persistence",
        "chain" => "nam",
        _ => model,
    }
}

/// A model's colour and marker.
fn model_style(name: &str) -> (Colour, usize) {
    let model = MODELS.iter().find(|model| model.id.eq_ignore_ascii_case(name));
    let built_in = model.map(|model| (themed(variable_of(model.id), model.colour), model.marker));
    let known = built_in.or_else(|| EXTRAS.into_iter().find(|(colour, _)| colour.name.eq_ignore_ascii_case(name)));
    known.unwrap_or_else(|| {
        let given = name.strip_prefix(STYLE_PREFIX).and_then(|place| place.parse::<u16>().ok());
        let place = given.map_or(stable_hash(name) as usize % HASHED_STYLES, usize::from);
        // When the colours come round again, each has another marker.
        (OTHERS[place % OTHERS.len()], FIRST_OTHER_MARKER + place + place / OTHERS.len())
    })
}

/// Gives each of these `models` a colour and a marker that no other has, the same in every chart and table.
pub fn tell_apart(models: &[String], blocks: &mut [Block]) {
    let restyle = |name: &mut String| {
        if let Some(place) = models.iter().position(|model| model == name) {
            *name = format!("{STYLE_PREFIX}{place}");
        }
    };
    for block in blocks {
        match block {
            Block::Table(table) => table.rows.iter_mut().filter_map(|row| row.model.as_mut()).for_each(restyle),
            Block::Chart(chart) => chart.marks.iter_mut().for_each(|mark| {
                if let Ink::Model(name) = &mut mark.ink {
                    restyle(name);
                }
            }),
            _ => {}
        }
    }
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
    use crate::canvas::MARKERS;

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
    fn forty_brought_models_differ_from_each_other_and_from_the_built_in_ones() {
        let brought = (0..40).map(|place| format!("{STYLE_PREFIX}{place}"));
        let all: Vec<_> =
            brought.chain(MODELS.iter().map(|model| model.id.into())).map(|name| model_style(&name)).collect();
        for (place, (colour, marker)) in all.iter().enumerate() {
            for (other, other_marker) in &all[..place] {
                let channels = colour.light.to_be_bytes().into_iter().zip(other.light.to_be_bytes());
                let apart: u32 = channels.map(|(a, b)| u32::from(a.abs_diff(b))).sum();
                assert!(apart >= 60 || marker % MARKERS != other_marker % MARKERS, "{colour:?} {other:?}");
            }
        }
    }

    #[test]
    fn a_model_keeps_its_colour() {
        assert_eq!(css_colour(&Ink::Model("ridge".into())), "var(--chart-ridge, #14509e)");
        assert_eq!(stable_hash("a"), 0xe40c_292c);
        assert_eq!(css_colour(&Ink::Model("a".into())), "var(--chart-other-4, #4f6b1c)");
    }
}
