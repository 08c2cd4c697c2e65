//! Charts and tables as plain values, so that the page, the report and the command show the same thing.
//!
//! A [`Chart`] becomes SVG through [`draw`] or [`standalone`]; a list of [`Block`]s becomes a report through
//! [`blocks_to_html`] or terminal text through [`blocks_to_plain`].

mod axes;
mod canvas;
mod colour;
mod document;
mod draw;
mod heat;
mod hotspots;
mod html;
mod latex;
mod legend;
#[doc(hidden)]
pub mod live;
mod marks;
mod plain;
mod plot;
mod ruler;
mod spec;
mod text;
mod ticks;

pub use colour::{css_colour, tell_apart};
pub use document::*;
pub use draw::{Drawing, draw, standalone, standalone_sized};
pub use hotspots::Hotspot;
pub use html::blocks_to_html;
pub use latex::table_to_latex;
pub use plain::blocks_to_plain;
pub use spec::*;
pub use text::escape;

/// The light and dark values of the colours that [`draw`] and [`css_colour`] refer to.
pub const CSS: &str = include_str!("charts.css");
