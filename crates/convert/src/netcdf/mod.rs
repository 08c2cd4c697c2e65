//! NetCDF files, classic and NetCDF-4: each group with a time is a table of the variables along that time.

mod series;
mod time;
mod variable;

use netcdf_reader::{Error, NcDimension, NcFile, NcGroup, NcOpenOptions};

use crate::limits::{Budget, MAX_FILE_BYTES, MAX_PIECE_BYTES, MIB, check_table_count};
use crate::refusal::{Refusal, Result, quoted};
use crate::site::Site;
use crate::table::Table;
use variable::{Variable, text_of};

/// Each chunk is read once, so a larger cache would not help.
const CHUNK_CACHE_BYTES: usize = MIB;

pub fn tables(bytes: Vec<u8>, budget: &mut Budget) -> Result<Vec<Table>> {
    let options = NcOpenOptions {
        chunk_cache_bytes: CHUNK_CACHE_BYTES,
        max_chunk_bytes: MAX_PIECE_BYTES,
        max_read_bytes: MAX_FILE_BYTES,
        ..NcOpenOptions::default()
    };
    let file = NcFile::from_owner(bytes, options).map_err(refusal)?;
    let root = file.root_group().map_err(refusal)?;
    // The CF conventions put a time without a zone in UTC. Without them, it may be what a local clock showed.
    let keeps_utc = root.attribute("Conventions").is_some_and(|names| text_of(&names.value).contains("CF"));
    let mut tables = Vec::new();
    let mut groups = vec![(String::new(), root, Site::default())];
    let mut group_count = 1;
    while let Some((path, group, outer_site)) = groups.pop() {
        let variables: Vec<_> = group.variables.iter().map(|own| Variable { file: &file, group: &path, own }).collect();
        let site = site(group, &variables)?.or(&outer_site);
        if let Some(table) = series::table(&variables, keeps_utc, budget)? {
            tables.push(Table { label: path.trim_end_matches('/').into(), site: site.clone(), ..table });
        }
        group_count += group.groups.len();
        check_table_count(group_count)?;
        groups.extend(group.groups.iter().rev().map(|inner| (format!("{path}{}/", inner.name), inner, site.clone())));
    }
    if tables.is_empty() { Err(no_times(root)) } else { Ok(tables) }
}

/// From variables with one value, and else from the group's attributes.
fn site(group: &NcGroup, variables: &[Variable]) -> Result<Site> {
    let mut site = Site::default();
    for variable in variables.iter().filter(|variable| variable.is_numeric() && variable.is_single()) {
        let names = [variable.text("standard_name").replace("surface_", ""), variable.own.name.clone()];
        for value in variable.values()? {
            names.iter().for_each(|name| site.note(name, &variable.cell(value), &variable.text("units")));
        }
    }
    let text = |name: &str| group.attribute(name).map(|own| text_of(&own.value)).unwrap_or_default();
    for attribute in &group.attributes {
        site.note(&attribute.name, &text_of(&attribute.value), "");
    }
    // A station's extent, as the Attribute Convention for Data Discovery gives it, is a point.
    for name in ["lat", "lon"] {
        let least = text(&format!("geospatial_{name}_min"));
        if least == text(&format!("geospatial_{name}_max")) {
            site.note(name, &least, "");
        }
    }
    Ok(site)
}

fn no_times(root: &NcGroup) -> Refusal {
    let dimensions = match root.dimensions.as_slice() {
        [] => String::new(),
        dimensions => format!(" Its values lie along {}.", sizes(dimensions)),
    };
    Refusal::new(format!(
        "this NetCDF or HDF5 file has no list of dates: no variable of one dimension has a unit such as \"seconds \
         since 1970-01-01\".{dimensions} Give it such a time with xarray, or save its values as CSV with a time column."
    ))
}

/// `"Day" (365) and "Hour" (24)`, for the first few.
fn sizes<'a>(dimensions: impl IntoIterator<Item = &'a NcDimension>) -> String {
    const SHOWN: usize = 4;
    let described = dimensions.into_iter().take(SHOWN).map(|own| format!("{} ({})", quoted(&own.name), own.size));
    described.collect::<Vec<_>>().join(" and ")
}

fn refusal(error: Error) -> Refusal {
    const LONGEST_CAUSE: usize = 160;
    let cause = error.to_string().replace(char::is_control, " ");
    Refusal::new(format!(
        "the NetCDF or HDF5 file is cut off or damaged, or uses a feature that is not read ({}). Copy it again, or convert it \
         with `nccopy -k classic`, or to CSV with xarray.",
        &cause[..cause.floor_char_boundary(LONGEST_CAUSE)]
    ))
}
