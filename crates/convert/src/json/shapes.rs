//! The ways in which programs lay out a table in JSON. The names in brackets are those of pandas' `orient`.

use std::collections::HashMap;

use super::value::{Members, Value, member};
use crate::limits::{Budget, MAX_CELL_BYTES, check_shape};
use crate::refusal::{Refusal, Result, quoted};
use crate::table::{Column, FEWEST_ROWS_OF_DATA, text_cell};

/// Objects inside a record give columns such as `main.temp`, down to this depth.
const MAX_RECORD_DEPTH: usize = 3;
/// A key as long as `20160201` may be a time. Shorter numbers count rows.
const SHORTEST_TIME: usize = 8;

/// `[{"time": …, "ghi": …}, …]` (records)
pub fn records(records: &[Value], budget: &mut Budget) -> Result<Vec<Column>> {
    let mut found = Records::default();
    for (row, &record) in records.iter().enumerate() {
        found.add(record, row, "", 0, budget)?;
    }
    check_shape(records.len() as u64, found.columns.len())?;
    found.columns.iter_mut().try_for_each(|column| column.pad(records.len(), budget))?;
    Ok(found.columns)
}

#[derive(Default)]
struct Records {
    columns: Vec<Column>,
    places: HashMap<String, usize>,
}

impl Records {
    fn add(&mut self, record: Value, row: usize, prefix: &str, depth: usize, budget: &mut Budget) -> Result<()> {
        for (key, value) in record.members()? {
            let header = format!("{prefix}{}", &key[..key.floor_char_boundary(MAX_CELL_BYTES)]);
            if value.is_object() && depth < MAX_RECORD_DEPTH {
                self.add(value, row, &format!("{header}."), depth + 1, budget)?;
            } else if value.is_scalar() {
                let at = *self.places.entry(header).or_insert_with_key(|header| {
                    self.columns.push(Column::new(header));
                    self.columns.len() - 1
                });
                check_shape(row as u64, self.columns.len())?;
                let column = &mut self.columns[at];
                if column.len() > row {
                    return Err(repeated_key(&key));
                }
                column.pad(row, budget)?;
                column.push(&value.cell(), budget)?;
            }
        }
        Ok(())
    }
}

/// `[["time", "ghi"], […, …], …]` (values). Without `headers`, the first row stands for them.
pub fn rows(headers: Option<&[Value]>, rows: &[Value], budget: &mut Budget) -> Result<Vec<Column>> {
    let (headers, rows) = match (headers, rows) {
        (Some(headers), _) => (headers.to_vec(), rows),
        (None, [first, rest @ ..]) => (first.items()?, rest),
        (None, []) => return Ok(Vec::new()),
    };
    check_shape(rows.len() as u64, headers.len())?;
    let mut columns: Vec<Column> = headers.iter().map(|header| Column::new(&header.text())).collect();
    for row in rows {
        let mut cells = row.items()?.into_iter().map(Value::cell);
        columns.iter_mut().try_for_each(|column| column.push(&cells.next().unwrap_or_default(), budget))?;
    }
    Ok(columns)
}

/// The columns of an object that is a table, or none. `name` is the object's own key.
pub fn of_object(members: &Members, name: &str, budget: &mut Budget) -> Result<Vec<Column>> {
    if let Some((headers, data)) = member(members, "columns").zip(member(members, "data")) {
        // `{"columns": ["ghi"], "index": […], "data": [[…], …]}` (split)
        let columns = rows(Some(&headers.items()?), &data.items()?, budget)?;
        let index = member(members, "index").map_or(Ok(Vec::new()), Value::items)?;
        return with_index(index.iter().map(|key| key.text()), columns, budget);
    } else if !is_indexed(members) {
        let columns = indexed_columns(members, budget)?;
        return if columns.is_empty() { listed_columns(members, budget) } else { Ok(columns) };
    }
    let values: Vec<Value> = members.iter().map(|&(_, value)| value).collect();
    let columns = if values.iter().all(|value| value.is_scalar()) {
        // `{"2016-02-01 13:05": 512, …}`
        vec![column_of(if name.is_empty() { "value" } else { name }, &values, budget)?]
    } else {
        // `{"2016-02-01 13:05": {"ghi": …}, …}` (index)
        records(&values, budget)?
    };
    with_index(members.iter().map(|(key, _)| key), columns, budget)
}

/// Whether the keys are times or row numbers.
pub fn is_indexed(members: &Members) -> bool {
    !members.is_empty() && members.iter().all(|(key, _)| key.starts_with(|c: char| c.is_ascii_digit()))
}

/// `{"ghi": {"2016-02-01 13:05": …, …}, …}` (columns)
fn indexed_columns(members: &Members, budget: &mut Budget) -> Result<Vec<Column>> {
    let mut index = Vec::new();
    let mut places = HashMap::new();
    let mut columns = Vec::new();
    for (header, value) in members {
        let cells = value.members()?;
        if !is_indexed(&cells) || !cells.iter().all(|(_, cell)| cell.is_scalar()) {
            continue;
        }
        let mut placed = Vec::new();
        for (key, cell) in cells {
            let row = *places.entry(key).or_insert_with_key(|key| {
                index.push(key.clone());
                index.len() - 1
            });
            placed.push((row, cell));
        }
        check_shape(index.len() as u64, columns.len() + 1)?;
        placed.sort_by_key(|&(row, _)| row);
        let mut column = Column::new(header);
        for (row, cell) in placed {
            if column.len() > row {
                return Err(repeated_key(&index[row]));
            }
            column.pad(row, budget)?;
            column.push(&cell.cell(), budget)?;
        }
        columns.push(column);
    }
    columns.iter_mut().try_for_each(|column| column.pad(index.len(), budget))?;
    with_index(index.iter(), columns, budget)
}

/// `{"time": […], "ghi": […]}`
fn listed_columns(members: &Members, budget: &mut Budget) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for (header, value) in members {
        let cells = value.items()?;
        if cells.len() > 1 && cells.iter().all(|cell| cell.is_scalar()) {
            check_shape(cells.len() as u64, columns.len() + 1)?;
            columns.push(column_of(header, &cells, budget)?);
        }
    }
    // A much shorter list is something else, such as a position. One nearly as long has lost its place among the rows.
    let rows = columns.iter().map(Column::len).max().unwrap_or(0);
    columns.retain(|column| column.len() * 2 > rows);
    match columns.iter().find(|column| column.len() < rows) {
        Some(short) if rows >= FEWEST_ROWS_OF_DATA => Err(Refusal::new(format!(
            "the list {} has {} values where another has {rows}, so their rows cannot be matched. Write null for a \
             missing value.",
            quoted(&short.header),
            short.len()
        ))),
        None if columns.len() > 1 => Ok(columns),
        _ => Ok(Vec::new()),
    }
}

fn column_of(header: &str, values: &[Value], budget: &mut Budget) -> Result<Column> {
    let mut column = Column::new(header);
    values.iter().try_for_each(|value| column.push(&value.cell(), budget))?;
    Ok(column)
}

/// Puts `keys` before the columns, unless they only count the rows.
fn with_index(
    keys: impl Iterator<Item = impl AsRef<str>> + Clone,
    mut columns: Vec<Column>,
    budget: &mut Budget,
) -> Result<Vec<Column>> {
    if !columns.is_empty() && keys.clone().any(|key| key.as_ref().len() >= SHORTEST_TIME) {
        let is_taken = columns.iter().any(|column| column.header == "time");
        let mut index = Column::new(if is_taken { "index" } else { "time" });
        keys.into_iter().try_for_each(|key| index.push(&text_cell(key.as_ref()), budget))?;
        check_shape(index.len() as u64, columns.len() + 1)?;
        columns.insert(0, index);
    }
    Ok(columns)
}

fn repeated_key(key: &str) -> Refusal {
    Refusal::new(format!("the key {} occurs twice in one JSON object. Keep one of its values.", quoted(key)))
}
