//! What a publisher's module says of a file.

use folsom_core::time::{HOUR, Time};
use folsom_core::{IntervalLabel, IrradianceUnit};

use super::head::{Head, place_of};
use super::time_pattern::TimePattern;
use crate::cells;

/// Turns each line into a row of cells, or into nothing.
pub type Rewrite = Box<dyn FnMut(&str) -> Option<String>>;

pub struct Format {
    /// The line at which the rows start, counted from 0.
    pub first_row: usize,
    /// Whether a blank line ends the rows.
    pub ends_at_blank: bool,
    /// For a layout whose lines are not whole rows.
    pub rewrite: Option<Rewrite>,
    pub separator: u8,
    /// One for each cell of a row; empty for one without a name.
    pub headers: Vec<String>,

    pub time: TimePattern,
    /// Seconds by which the file's clock is ahead of UTC.
    pub offset: Time,
    /// Moves a row's time in UTC, where the publisher's convention calls for it.
    pub retime: Box<dyn Fn(Time) -> Time>,
    /// What the time stands for after that. A value for one instant counts as the middle of its interval.
    pub label: IntervalLabel,
    /// Whether it may be a typical year, whose months come from different years.
    pub may_be_typical: bool,

    /// Where this is empty, the headers decide, as in any table.
    pub columns: Vec<Column>,
    pub unit: IrradianceUnit,
    /// The seconds over which a unit of energy is summed.
    pub summed_over: Time,
    /// The flag, in the cell after a value, that marks it as bad.
    pub bad_flag: Option<&'static str>,
    /// Whether the other named columns are kept as they are.
    pub keeps_others: bool,

    /// Degrees, north and east positive.
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    /// Metres above sea level.
    pub altitude: Option<f64>,
    pub warnings: Vec<String>,
}

/// A quantity that we know. Its value in the usual unit is `cell * scale + shift`.
pub struct Column {
    /// Its name in our tables, or empty for a column that keeps its header.
    pub name: &'static str,
    pub at: usize,
    /// A second cell, which is added to the first.
    pub plus: Option<usize>,
    pub scale: f64,
    pub shift: f64,
    /// Cells from this value up are missing.
    pub missing_from: f64,
    /// Whether the next cell is its flag, in a format that has flags.
    pub has_flag: bool,
}

impl Column {
    pub fn new(name: &'static str, at: usize) -> Self {
        Self { name, at, plus: None, scale: 1.0, shift: 0.0, missing_from: f64::INFINITY, has_flag: true }
    }
}

impl Format {
    /// A file in UTC whose times end their intervals, with no header row.
    pub fn new(first_row: usize, separator: u8, time: TimePattern) -> Self {
        Self {
            first_row,
            ends_at_blank: false,
            rewrite: None,
            separator,
            headers: Vec::new(),
            time,
            offset: 0,
            retime: Box::new(|time| time),
            label: IntervalLabel::End,
            may_be_typical: false,
            columns: Vec::new(),
            unit: IrradianceUnit::WattsPerM2,
            summed_over: HOUR,
            bad_flag: None,
            keeps_others: false,
            latitude: None,
            longitude: None,
            altitude: None,
            warnings: Vec::new(),
        }
    }

    /// Like [`Self::new`], for rows under the header row at line `header`.
    pub fn under(head: &Head, header: usize, time: TimePattern) -> Self {
        let separator = head.separator(header);
        Self { headers: head.cells(header, separator), ..Self::new(header + 1, separator, time) }
    }

    pub fn set_site(&mut self, latitude: Option<f64>, longitude: Option<f64>, altitude: Option<f64>) {
        (self.latitude, self.longitude, self.altitude) = (latitude, longitude, altitude);
    }

    /// `None` if no zone is that many `hours` ahead of UTC.
    pub fn set_zone(&mut self, hours: f64) -> Option<()> {
        self.offset = (hours * HOUR as f64).round() as Time;
        (hours.abs() <= 14.0).then_some(())
    }

    /// Takes the quantities that the header row has, each given as its name here and its headers for [`place_of`].
    pub fn take_named(&mut self, quantities: &[(&'static str, &str)]) {
        for &(name, headers) in quantities {
            self.columns.extend(place_of(&self.headers, headers).map(|at| Column::new(name, at)));
        }
    }

    /// Takes quantities from a file without a header row: each one's name here, its cell and the publisher's name.
    pub fn take_placed(&mut self, quantities: &[(&'static str, usize, &str)]) {
        for &(name, at, header) in quantities {
            self.headers.resize(self.headers.len().max(at + 1), String::new());
            self.headers[at] = header.into();
            self.columns.push(Column::new(name, at));
        }
    }

    /// Takes GHI as the sum of the beam and the diffuse irradiance on the horizontal, if the file has both and no GHI.
    pub fn sum_to_ghi(&mut self, beam: &str, diffuse: &str) {
        if let (Some(at), plus @ Some(_)) = (place_of(&self.headers, beam), place_of(&self.headers, diffuse))
            && !self.has("ghi")
        {
            self.columns.insert(0, Column { plus, ..Column::new("ghi", at) });
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }

    /// Multiplies the quantities in `names`, which are separated by spaces.
    pub fn scale(&mut self, names: &str, scale: f64) {
        let named = self.columns.iter_mut().filter(|column| crate::header::listed(names, column.name));
        named.for_each(|column| column.scale = scale);
    }

    /// Whether the first rows have times in the publisher's pattern, as far as can be told.
    pub fn has_times_in(&self, head: &Head) -> bool {
        let has_time = |line: &String| {
            let mut row = Vec::new();
            cells::split(line.as_bytes(), self.separator, &mut row);
            self.time.parse(&row).is_some()
        };
        self.rewrite.is_some() || head.lines().iter().skip(self.first_row).any(has_time)
    }
}
