//! Several tables of one kind as one.

use std::collections::BTreeMap;

use crate::Table;

pub struct Merged {
    pub table: Table,
    /// The values on which the tables disagree.
    pub conflicts: usize,
    /// Columns.
    pub left_out: usize,
}

/// A column's name, and how often that has come before in its table.
type Key<'a> = (&'a str, usize);

/// The union of rows and columns; the first table with a value gives it. Past `most_cells`, columns that under half
/// the rows have are left out, so that a short, wide table cannot multiply the size of a long one.
pub fn merge(tables: &[&Table], most_cells: u64) -> Merged {
    if let [only] = tables {
        return Merged { table: (*only).clone(), conflicts: 0, left_out: 0 };
    }
    let mut times: Vec<_> = tables.iter().flat_map(|table| table.times.iter().copied()).collect();
    times.sort();
    times.dedup();
    let mut rows_with = BTreeMap::<Key, usize>::new();
    tables.iter().for_each(|table| keys(table).for_each(|key| *rows_with.entry(key).or_default() += table.len()));
    let has_room = times.len() as u64 * rows_with.len() as u64 <= most_cells;

    let (mut columns, mut places) = (Vec::<(&str, Vec<f64>)>::new(), BTreeMap::<Key, usize>::new());
    let mut conflicts = 0;
    for table in tables {
        let rows: Vec<usize> = table.times.iter().map(|time| times.partition_point(|other| other < time)).collect();
        let is_kept = |(key, _): &(Key, _)| has_room || 2 * rows_with[key] >= times.len();
        for (key, values) in keys(table).zip(&table.columns).filter(is_kept) {
            let place = *places.entry(key).or_insert_with(|| {
                columns.push((key.0, vec![f64::NAN; times.len()]));
                columns.len() - 1
            });
            for (&row, &value) in rows.iter().zip(values.iter()) {
                let cell = &mut columns[place].1[row];
                if cell.is_nan() {
                    *cell = value;
                } else if (*cell - value).abs() > 1e-6 {
                    conflicts += 1;
                }
            }
        }
    }
    let (mut table, left_out) = (Table::new(times), rows_with.len() - columns.len());
    columns.into_iter().for_each(|(name, values)| table.push(name, values));
    Merged { table, conflicts, left_out }
}

fn keys(table: &Table) -> impl Iterator<Item = Key<'_>> {
    let mut seen = BTreeMap::<&str, usize>::new();
    table.names.iter().map(move |name| (name.as_str(), *seen.entry(name).and_modify(|count| *count += 1).or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(times: std::ops::Range<i64>, names: &[&str]) -> Table {
        let mut table = Table::new(times.collect::<Vec<_>>());
        names.iter().for_each(|name| table.push(*name, vec![1.0; table.len()]));
        table
    }

    #[test]
    fn a_short_wide_table_loses_its_own_columns_only_past_the_limit() {
        let (wide, long) = (table(0..2, &["ghi", "x", "x", "y"]), table(2..100, &["ghi", "dni"]));
        let within = merge(&[&wide, &long], 500);
        assert_eq!((within.table.names.join(","), within.left_out), ("ghi,x,x,y,dni".into(), 0));
        let past = merge(&[&wide, &long], 499);
        assert_eq!((past.table.names.join(","), past.left_out), ("ghi,dni".into(), 3));
        assert_eq!(*past.table.columns[0], [1.0; 100]);
    }
}
