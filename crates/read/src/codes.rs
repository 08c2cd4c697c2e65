//! Numbers that are no measurement: a logger's codes, and sunlight that cannot be.

use std::sync::Arc;

use folsom_core::Table;
use folsom_core::time::format_time;

use crate::aliases::IRRADIANCE_COLUMNS;
use crate::error::counted;

/// W/m². The top is just over QCRad's limit for GHI with the sun overhead in January (Long and Shi, 2008), and the
/// bottom is far under any sensor's offset at night.
const POSSIBLE: std::ops::RangeInclusive<f64> = -100.0..=2300.0;

/// Replaces -9999 and its kin by NaN: how many, and the first. Codes that could be a real value of something, such as
/// -99, 9999 and 65535, count only where the quantity is `bounded`, as irradiance is.
pub fn blank_codes(values: &mut [f64], bounded: bool) -> Option<(usize, f64)> {
    let is_code = |value: f64| {
        let size = value.abs();
        let ends_in_nines = [0.0, 0.9, 0.99, 0.999].iter().any(|tail| (size.fract() - tail).abs() < 1e-3);
        let code = match size as u64 {
            99 => bounded && value < 0.0,
            999 | 9900 => value < 0.0,
            6999 | 7999 | 8888 | 9999 | 99_999 | 999_999 | 9_999_999 => bounded || value < 0.0,
            // The ends of 16-bit integers.
            32_767 | 32_768 | 65_534 | 65_535 => bounded || value < 0.0,
            // Those of 32-bit ones.
            2_147_483_647 | 2_147_483_648 | 4_294_967_295 => true,
            _ => false,
        };
        (code && ends_in_nines) || size > 1e29
    };
    let mut found = None;
    for value in values.iter_mut().filter(|value| is_extreme(**value) && is_code(**value)) {
        found.get_or_insert((0, *value)).0 += 1;
        *value = f64::NAN;
    }
    found
}

/// Whether a column may hold a code or, if it is in W/m², an impossible value. Most hold neither, and this one pass
/// without a branch spares them two.
pub fn has_extremes(values: &[f64]) -> bool {
    /// Not inlined: a browser optimises a function between its calls, never during one.
    #[inline(never)]
    fn in_batch(values: &[f64]) -> bool {
        values.iter().fold(false, |any, &value| any | is_extreme(value))
    }
    values.chunks(4096).any(in_batch)
}

fn is_extreme(value: f64) -> bool {
    (value <= -99.0) | (value > *POSSIBLE.end())
}

/// Replaces measured sunlight that cannot be, in W/m², by NaN. A column with many such values, each different, is in
/// another unit. It is left whole, for the check of its scale.
pub fn blank_impossible(table: &mut Table, warnings: &mut Vec<String>) {
    let is_impossible = |value: f64| !value.is_nan() && !POSSIBLE.contains(&value);
    for (name, column) in table.names.iter().zip(&mut table.columns) {
        if !IRRADIANCE_COLUMNS.contains(&name.as_str()) {
            continue;
        }
        let rows: Vec<usize> = (0..column.len()).filter(|&row| is_impossible(column[row])).collect();
        let changes = rows.windows(2).filter(|pair| column[pair[0]] != column[pair[1]]).count();
        let lit = column.iter().filter(|value| value.abs() > 1.0).count();
        let Some(&first) = rows.first().filter(|_| changes < 3 || changes * 20 < lit) else { continue };
        warnings.push(format!(
            "Took {} of {name} as missing ({:.0} W/m² at {} UTC{}).",
            counted(rows.len(), "impossible value"),
            column[first],
            format_time(table.times[first]),
            if rows.len() > 1 { " is the first" } else { "" },
        ));
        let values = Arc::make_mut(column);
        rows.into_iter().for_each(|row| values[row] = f64::NAN);
    }
}
