//! The variables of one group that run along its time, as a table.

use netcdf_reader::NcDimension;

use super::time::TimeUnit;
use super::variable::Variable;
use crate::limits::{Budget, check_shape};
use crate::refusal::{Refusal, Result, listed, quoted};
use crate::table::{Column, Table, time_cell};

const REFERENCE_TIME: &str = "forecast_reference_time";

/// `None` if no variable holds times. With `keeps_utc`, a unit of time that states no zone is in UTC.
pub fn table(variables: &[Variable], keeps_utc: bool, budget: &mut Budget) -> Result<Option<Table>> {
    let Some((time, axis)) = find_time(variables) else { return Ok(None) };
    let is_bounds = |variable: &Variable| variable.own.name == time.text("bounds");
    let is_value = |variable: &&Variable| {
        // A forecast's horizons follow from its two times.
        let is_horizon = variable.text("standard_name") == "forecast_period";
        variable.is_numeric() && !variable.is_time() && !is_bounds(variable) && !is_horizon
    };
    let along_time = variables.iter().filter(is_value).filter(|variable| variable.has_dimension(&axis.name));
    let (series, grids): (Vec<&Variable>, Vec<_>) = along_time.partition(|variable| variable.is_series(&axis.name));
    let has_role = |variables: &[&Variable]| variables.iter().any(|variable| variable.role().is_some());
    if let Some(grid) = grids.first().filter(|_| series.is_empty() || (has_role(&grids) && !has_role(&series))) {
        return Err(many_places(grid, axis));
    }
    check_shape(axis.size, series.len() + 1)?;

    let mut warnings = Vec::new();
    let mut columns = Vec::new();
    let issued = variables.iter().find(|variable| {
        variable.is_time()
            && variable.own.name != time.own.name
            && (variable.text("standard_name") == REFERENCE_TIME || variable.own.name == "issued")
            && (variable.is_single() || variable.is_series(&axis.name))
    });
    if let Some(issued) = issued {
        let numbers = issued.values()?.into_iter().cycle().take(axis.size as usize);
        columns.push(time_column("issued", issued, numbers, keeps_utc, budget)?);
    }
    let header = if issued.is_some() { "valid" } else { &time.own.name };
    let is_pairs =
        |bounds: &&Variable| is_bounds(bounds) && bounds.is_numeric() && bounds.own.shape() == [axis.size, 2];
    columns.push(match variables.iter().find(is_pairs) {
        Some(bounds) => {
            let ends: Vec<f64> = bounds.values()?.as_chunks().0.iter().map(|&[start, end]| end.max(start)).collect();
            if ends != time.values()? {
                warnings.push(format!("Took the end of each interval from {}.", quoted(&bounds.own.name)));
            }
            // This header keeps the reader from moving the times again.
            time_column(&format!("{header} (end)"), time, ends.into_iter(), keeps_utc, budget)?
        }
        None => time_column(header, time, time.values()?.into_iter(), keeps_utc, budget)?,
    });
    for variable in &series {
        let mut column = Column::new(&variable.own.name).with_unit(&variable.text("units"));
        variable.values()?.into_iter().try_for_each(|value| column.push(&variable.cell(value), budget))?;
        columns.push(column);
    }
    if columns.iter().any(|column| column.len() as u64 != axis.size) {
        return Err(Refusal::damaged("NetCDF file"));
    }
    if !grids.is_empty() {
        let names: Vec<&str> = grids.iter().map(|grid| grid.own.name.as_str()).collect();
        warnings.push(format!("Passed over the variables with several values at each time: {}.", listed(&names)));
    }
    let roles = roles(&series, &mut warnings);
    Ok(Some(Table { roles, warnings, ..Table::of_columns(columns) }))
}

/// The variable with the times that the values are for, and the dimension that it runs along.
fn find_time<'a>(variables: &'a [Variable]) -> Option<(&'a Variable<'a>, &'a NcDimension)> {
    let candidates = variables.iter().filter(|variable| variable.is_time()).filter_map(|variable| {
        let axis = variable.own.dimensions.iter().max_by_key(|dimension| dimension.size)?;
        variable.is_series(&axis.name).then_some((variable, axis))
    });
    candidates.min_by_key(|(variable, axis)| {
        let is_issued = variable.text("standard_name") == REFERENCE_TIME || variable.own.name == "issued";
        (std::cmp::Reverse(axis.size), is_issued, variable.own.name != axis.name, variable.own.name != "time")
    })
}

fn time_column(
    header: &str,
    variable: &Variable,
    mut numbers: impl Iterator<Item = f64>,
    keeps_utc: bool,
    budget: &mut Budget,
) -> Result<Column> {
    let unit = TimeUnit::new(&variable.text("units"), &variable.text("calendar"))?;
    let mut column = Column::new(header);
    numbers.try_for_each(|number| column.push(&time_cell(unit.time(number), keeps_utc || unit.states_zone), budget))?;
    Ok(column)
}

/// The first variable for each role that the file states.
fn roles(series: &[&Variable], warnings: &mut Vec<String>) -> Vec<(String, String)> {
    let mut roles: Vec<(String, String)> = Vec::new();
    let mut rivals = Vec::new();
    for variable in series {
        match variable.role() {
            Some(role) if roles.iter().any(|(own, _)| own == role) => rivals.push(variable.own.name.as_str()),
            Some(role) => roles.push((role.into(), variable.own.name.clone())),
            None => {}
        }
    }
    if !rivals.is_empty() {
        let rivals = listed(&rivals);
        warnings.push(format!("Of variables with one standard name, the first is the default, rather than {rivals}."));
    }
    roles
}

fn many_places(grid: &Variable, axis: &NcDimension) -> Refusal {
    let others: Vec<_> = grid.own.dimensions.iter().filter(|own| own.name != axis.name && own.size != 1).collect();
    Refusal::new(format!(
        "{} has several values at each time, along {}. Keep one place, as xarray's Dataset.sel does, and save that \
         as NetCDF or CSV.",
        quoted(&grid.own.name),
        super::sizes(others)
    ))
}
