//! Tables in JSON and JSON Lines, at the top of the file or under a few keys.

mod shapes;
mod value;

use std::collections::{HashMap, HashSet};

use crate::limits::{Budget, MAX_CELL_BYTES, MAX_JSON_BYTES, check_table_count, too_many_bytes};
use crate::refusal::{Refusal, Result};
use crate::site::Site;
use crate::table::{Column, FEWEST_ROWS_OF_DATA, Table};
use value::{Members, Value, member};

/// How many keys deep a table is looked for.
const MAX_DEPTH: usize = 5;
/// The keys of objects that describe the station.
const SITE_KEYS: [&str; 7] = ["location", "site", "station", "meta", "metadata", "coord", "coordinates"];

pub fn tables(mut bytes: Vec<u8>, budget: &mut Budget) -> Result<Vec<Table>> {
    if bytes.len() > MAX_JSON_BYTES {
        return Err(too_many_bytes(MAX_JSON_BYTES, "for JSON"));
    }
    quote_non_numbers(&mut bytes);
    let text = String::from_utf8_lossy(&bytes);
    let mut search = Search { tables: Vec::new(), budget };
    match value::parse(text.trim_start_matches('\u{feff}'))?.as_slice() {
        &[whole] => search.look_in(whole, &Context::default())?,
        lines => search.look_in_list(lines, &Context::default())?,
    }
    if search.tables.is_empty() {
        return Err(Refusal::new(
            "no table was found in this JSON. Write a list of records, such as [{\"time\": \"2016-02-01 13:05\", \
             \"ghi\": 512}], or export it as CSV.",
        ));
    }
    Ok(search.tables)
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. Each becomes an empty string of the same length in bytes.
fn quote_non_numbers(bytes: &mut [u8]) {
    let mut in_string = false;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' if in_string => at += 1,
            b'"' => in_string = !in_string,
            b'N' | b'I' | b'-' if !in_string => {
                let words = ["NaN", "Infinity", "-Infinity"];
                if let Some(word) = words.iter().find(|word| bytes[at..].starts_with(word.as_bytes())) {
                    bytes[at..at + word.len()].fill(b' ');
                    bytes[at..at + 2].fill(b'"');
                    at += 1;
                }
            }
            _ => {}
        }
        at += 1;
    }
}

/// What the objects around a value say about it.
#[derive(Clone, Default)]
struct Context<'a> {
    keys: Vec<String>,
    site: Site,
    /// An object with a unit for each column.
    units: Option<Value<'a>>,
}

struct Search<'b> {
    tables: Vec<Table>,
    budget: &'b mut Budget,
}

impl Search<'_> {
    fn look_in<'a>(&mut self, value: Value<'a>, context: &Context<'a>) -> Result<()> {
        if value.is_array() {
            return self.look_in_list(&value.items()?, context);
        }
        let members = value.members()?;
        let site = site_of(&members)?.or(&context.site);
        let context = Context { site, units: member(&members, "units").or(context.units), ..context.clone() };
        let name = context.keys.last().map_or("", String::as_str);
        let columns = shapes::of_object(&members, name, self.budget)?;
        let is_whole_table = shapes::is_indexed(&members) || member(&members, "columns").is_some();
        let is_done = (is_whole_table && !columns.is_empty()) || context.keys.len() >= MAX_DEPTH;
        let mut used: HashSet<String> = columns.iter().map(|column| column.header.clone()).collect();
        self.add(columns, &context)?;
        if is_done {
            return Ok(());
        }
        // pandas lists a table's columns under this key.
        used.extend(member(&members, "data").map(|_| "schema".into()));
        let inner = members.iter().filter(|(key, value)| !value.is_scalar() && !used.contains(key.as_ref()));
        for (count, (key, value)) in inner.enumerate() {
            check_table_count(count)?;
            let units = member(&members, &format!("{key}_units")).or(context.units);
            self.look_in(*value, &Context { units, ..context.under(key) })?;
        }
        Ok(())
    }

    fn look_in_list<'a>(&mut self, items: &[Value<'a>], context: &Context<'a>) -> Result<()> {
        let columns = match items {
            // A few objects may each wrap a table, as a list of stations does.
            [first, ..] if first.is_object() => {
                let before = self.tables.len();
                if items.len() < FEWEST_ROWS_OF_DATA && context.keys.len() < MAX_DEPTH {
                    for (at, &item) in items.iter().enumerate() {
                        self.look_in(item, &context.under(&(at + 1).to_string()))?;
                    }
                }
                if self.tables[before..].iter().any(|table| table.rows > items.len()) {
                    return Ok(());
                }
                self.tables.truncate(before);
                shapes::records(items, self.budget)?
            }
            [first, ..] if first.is_array() => shapes::rows(None, items, self.budget)?,
            _ => Vec::new(),
        };
        self.add(columns, context)
    }

    fn add(&mut self, columns: Vec<Column>, context: &Context) -> Result<()> {
        // A single record under a key describes something, such as the station.
        let fewest_rows = if context.keys.is_empty() { 1 } else { 2 };
        if columns.iter().all(|column| column.len() < fewest_rows) {
            return Ok(());
        }
        let units: HashMap<_, _> = context.units.map_or(Ok(Vec::new()), Value::members)?.into_iter().collect();
        let with_unit = |column: Column| match units.get(column.header.as_str()) {
            Some(unit) => column.with_unit(&unit.text()),
            None => column,
        };
        let table = Table::of_columns(columns.into_iter().map(with_unit).collect());
        self.tables.push(Table { label: context.keys.join("/"), site: context.site.clone(), ..table });
        check_table_count(self.tables.len())
    }
}

impl Context<'_> {
    fn under(&self, key: &str) -> Self {
        let mut inner = self.clone();
        inner.keys.push(key[..key.floor_char_boundary(MAX_CELL_BYTES)].into());
        inner
    }
}

fn site_of(members: &Members) -> Result<Site> {
    let mut site = Site::default();
    let mut note = |members: &Members| members.iter().for_each(|(key, value)| site.note(key, &value.text(), ""));
    note(members);
    for object in SITE_KEYS.iter().filter_map(|key| member(members, key)) {
        note(&object.members()?);
    }
    Ok(site)
}

/// The site that a JSON object states, if `text` is one.
pub fn site_in(text: &str) -> Site {
    let members = value::parse(text).ok().and_then(|values| values.first()?.members().ok());
    site_of(&members.unwrap_or_default()).unwrap_or_default()
}
