//! What a chart shows, with nothing about how it is drawn.

use serde::{Deserialize, Serialize};

/// One chart. Every string is plain text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    pub title: String,
    /// A sentence or two on how to read it.
    pub caption: String,
    /// Drawn inside the picture, so that a saved copy keeps it: "simulated data".
    pub stamp: Option<String>,
    pub x: Axis,
    pub y: Axis,
    /// Drawn in order. A mark with an empty label stays out of the legend.
    pub marks: Vec<Mark>,
    /// One unit is as long on both axes.
    pub square: bool,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    pub fn with(mut self, label: impl Into<String>, ink: Ink, shape: Shape) -> Self {
        self.marks.push(Mark { label: label.into(), ink, shape });
        self
    }

    pub fn captioned(mut self, caption: impl Into<String>) -> Self {
        self.caption = caption.into();
        self
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub title: String,
    /// Such as `W/m²`; empty for a pure number.
    pub unit: String,
    pub scale: Scale,
    /// The limits; by default, those of the data.
    pub range: Option<(f64, f64)>,
}

impl Axis {
    pub fn linear(title: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { title: title.into(), unit: unit.into(), ..Self::default() }
    }

    pub fn time(title: impl Into<String>) -> Self {
        Self { title: title.into(), unit: "UTC".into(), scale: Scale::Time, range: None }
    }

    pub fn categories(title: impl Into<String>, names: Vec<String>) -> Self {
        Self { title: title.into(), scale: Scale::Categories(names), ..Self::default() }
    }

    pub fn between(mut self, low: f64, high: f64) -> Self {
        self.range = Some((low, high));
        self
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Scale {
    #[default]
    Linear,
    Log,
    /// Seconds since 1970, UTC.
    Time,
    /// The value `i` stands for the `i`th name.
    Categories(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub label: String,
    pub ink: Ink,
    pub shape: Shape,
}

/// A colour by its role, so that it follows the light or dark theme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ink {
    /// The colour that this model (`ridge`, `gbdt`, a user's column) has everywhere.
    Model(String),
    /// The `n`th colour of the palette, for series that are not models.
    Series(usize),
    /// The text colour: observations.
    Strong,
    /// Clear sky.
    Sun,
    /// Guides.
    Faint,
}

/// A point with a non-finite coordinate is left out, and breaks a line or band.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// Short lines get a marker on each point.
    Line(Vec<(f64, f64)>),
    Dashed(Vec<(f64, f64)>),
    /// A thin line that has no values to hover.
    Guide(Vec<(f64, f64)>),
    Points(Vec<(f64, f64)>),
    /// `(x, low, high)`, filled translucently.
    Band(Vec<(f64, f64, f64)>),
    /// `(x, low, high)` as error bars.
    Intervals(Vec<(f64, f64, f64)>),
    /// Bars from zero to each `(x, y)`, grouped beside those of other marks. When only `y` has categories they are
    /// horizontal, and the first number of an interval or a box is its place on `y`.
    Bars(Vec<(f64, f64)>),
    /// `(x, [whisker, quartile, median, quartile, whisker])`, grouped like bars.
    Boxes(Vec<(f64, [f64; 5])>),
    /// A shaded stretch of the x axis; a vertical rule when both ends are equal.
    Span(f64, f64),
    /// Text beside a point.
    Label(f64, f64, String),
    Heat(Heat),
    /// Pointy-topped hexagons `(x, y, count)`, `radius` in x units from centre to corner, on a square chart.
    Hexagons {
        radius: f64,
        cells: Vec<(f64, f64, u32)>,
    },
}

/// A grid of coloured cells. NaN cells stay blank.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heat {
    /// The outer edges of the grid.
    pub x: (f64, f64),
    pub y: (f64, f64),
    pub rows: usize,
    /// Column after column, each from the lowest y up.
    pub values: Vec<f32>,
    pub unit: String,
}
