//! One axis's limits, and the way from a value to a pixel.

use folsom_core::time::{format_date, format_time, year_of};

use crate::text::{number, with_unit};
use crate::ticks::{self, FIRST_TIME, LAST_TIME, Tick};
use crate::{Axis, Scale};

/// Larger values are drawn as this, so that differences stay finite.
const HUGE: f64 = 1e300;

/// The finite values seen along an axis, as logarithms if it is logarithmic.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    axis: &'a Axis,
    low: f64,
    high: f64,
}

impl<'a> Extent<'a> {
    pub(crate) fn new(axis: &'a Axis) -> Self {
        Self { axis, low: f64::INFINITY, high: f64::NEG_INFINITY }
    }

    pub(crate) fn add(&mut self, value: f64) {
        let value = transformed(self.axis, value);
        (self.low, self.high) = (self.low.min(value), self.high.max(value));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.low > self.high
    }

    pub(crate) fn joined(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), ..self }
    }

    /// Limits that are finite and apart. Unless the axis has its own, they leave `margin`, a share of the span.
    pub(crate) fn ruler(self, margin: f64) -> Ruler<'a> {
        let axis = self.axis;
        let given = axis.range.map(|(a, b)| (transformed(axis, a), transformed(axis, b)));
        let (mut low, mut high) = match (given.filter(|(a, b)| a.is_finite() && b.is_finite()), &axis.scale) {
            (Some((a, b)), _) => (a.min(b), a.max(b)),
            (None, Scale::Categories(names)) => (-0.5, names.len().max(1) as f64 - 0.5),
            (None, _) if self.is_empty() => (0.0, 1.0),
            (None, Scale::Time) => (self.low, self.high),
            (None, _) => {
                let room = |end: f64| if end == 0.0 { 0.0 } else { (self.high - self.low) * margin };
                let low = self.low - room(self.low);
                (
                    if self.low >= 0.0 && axis.scale == Scale::Linear { low.max(0.0) } else { low },
                    self.high + room(self.high),
                )
            }
        };
        let size = low.abs().max(high.abs());
        if high - low <= size * 1e-10 || size < 1.0 / HUGE {
            let half = match axis.scale {
                Scale::Time => 1800.0,
                Scale::Linear if size >= 1.0 / HUGE => size / 10.0,
                _ => 1f64.max(size * 1e-6),
            };
            (low, high) = (low - half, high + half);
        }
        Ruler { axis, low, high, start: 0.0, end: 1.0 }
    }
}

/// NaN for a value that has no place on the axis.
fn transformed(axis: &Axis, value: f64) -> f64 {
    match axis.scale {
        _ if !value.is_finite() => f64::NAN,
        Scale::Log if value <= 0.0 => f64::NAN,
        Scale::Log => value.clamp(1.0 / HUGE, HUGE).log10(),
        Scale::Time => value.clamp(FIRST_TIME, LAST_TIME),
        _ => value.clamp(-HUGE, HUGE),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Ruler<'a> {
    pub axis: &'a Axis,
    pub low: f64,
    pub high: f64,
    /// The pixels of `low` and `high`.
    pub start: f64,
    pub end: f64,
}

impl<'a> Ruler<'a> {
    /// The pixel of a value in the data's units; NaN if it has none.
    pub(crate) fn pixel(&self, value: f64) -> f64 {
        self.place(transformed(self.axis, value))
    }

    /// The pixel of a tick's value.
    pub(crate) fn place(&self, value: f64) -> f64 {
        self.start + ((value - self.low) / (self.high - self.low)).clamp(-1e3, 1e3) * (self.end - self.start)
    }

    pub(crate) fn length(&self) -> f64 {
        (self.end - self.start).abs()
    }

    pub(crate) fn holds(&self, pixel: f64) -> bool {
        (self.start.min(self.end) - 0.5..=self.start.max(self.end) + 0.5).contains(&pixel)
    }

    pub(crate) fn categories(&self) -> Option<&'a [String]> {
        if let Scale::Categories(names) = &self.axis.scale { Some(names) } else { None }
    }

    /// At most about `most` steps; for categories, every name within the limits.
    pub(crate) fn ticks(&self, most: usize) -> Vec<Tick> {
        let (low, high) = (self.low, self.high);
        match &self.axis.scale {
            Scale::Linear => ticks::linear(low, high, ticks::round_step(high - low, most)),
            Scale::Log => ticks::logarithmic(low, high, most),
            Scale::Time => ticks::calendar(low, high, most),
            Scale::Categories(names) => {
                let all =
                    names.iter().enumerate().map(|(index, name)| Tick { value: index as f64, label: name.clone() });
                all.filter(|tick| (low..=high).contains(&tick.value)).collect()
            }
        }
    }

    /// The title and unit, and for times the part of the date that the ticks leave out.
    pub(crate) fn title(&self) -> String {
        let Axis { title, unit, scale, .. } = self.axis;
        let mut text = if unit.is_empty() { title.clone() } else { format!("{title} ({unit})") };
        if *scale == Scale::Time {
            let (first, last) = (self.low as i64, self.high as i64);
            match last - first {
                ..=172_800 => text += &format!(", from {}", format_date(first)),
                _ if year_of(first) == year_of(last) => text += &format!(", {}", year_of(first)),
                _ => text += &format!(", {}–{}", year_of(first), year_of(last - 1)),
            }
        }
        text
    }

    /// A value in words, with its unit.
    pub(crate) fn describe(&self, value: f64) -> String {
        let text = match &self.axis.scale {
            Scale::Categories(names) if value > -0.5 => names.get(value.round() as usize).cloned(),
            Scale::Time => {
                let time = format_time(transformed(self.axis, value) as i64);
                Some(time.strip_suffix(":00").unwrap_or(&time).into())
            }
            _ => None,
        };
        with_unit(&text.unwrap_or_else(|| number(value)), &self.axis.unit)
    }
}
