//! Tables that are computed from images, and the form in which they are sent and stored.
//!
//! A derived table can also be downloaded as CSV. It has the numbers, size and MD5 of that CSV file, so a link or a
//! result is the same whether the table was computed or its download was loaded.

use md5::{Digest, Md5};

use crate::time::format_time;
use crate::{DataFile, Error, Kind, LoadedFile, Origin, Result, Table};

/// The decimals of a derived table's numbers.
pub const DECIMALS: usize = 4;

/// Starts an encoded table. The version follows as one byte, and then a [`DataFile`] and its [`Origin`] in the
/// postcard format. The zero byte keeps any text file from starting so.
pub const MAGIC: &[u8] = b"\0folsom-table";
const VERSION: u8 = 1;

/// A computed `table` as a file. `csv` is its download, whose first column holds the table's times.
///
/// Numbers are rounded to [`DECIMALS`]. Unless the table holds forecasts, only the first row of each time is kept.
pub fn file(name: &str, kind: Kind, table: &Table, csv: &[u8], origin: Origin) -> LoadedFile {
    let is_repeat = |row: usize| kind != Kind::Forecasts && row > 0 && table.times[row] == table.times[row - 1];
    let (repeats, rows): (Vec<usize>, Vec<usize>) = (0..table.len()).partition(|&row| is_repeat(row));
    let mut kept = Table::new(rows.iter().map(|&row| table.times[row]).collect::<Vec<_>>());
    for (name, values) in table.iter() {
        kept.push(name, rows.iter().map(|&row| as_written(values[row])).collect::<Vec<_>>());
    }
    let warning = repeats.first().map(|&first| {
        let time = format_time(table.times[first]);
        format!(
            "Images that share their second with an earlier one are left out: {}, first at {time} UTC.",
            repeats.len()
        )
    });
    let header = csv.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let data = DataFile {
        name: name.into(),
        kind,
        table: kept,
        mapping: Vec::new(),
        headers: String::from_utf8_lossy(header).split(',').map(Into::into).collect(),
        position: None,
        bytes: csv.len() as u64,
        md5: format!("{:x}", Md5::digest(csv)),
        warnings: warning.into_iter().collect(),
    };
    LoadedFile::new(data, origin)
}

/// The number that is read back from a CSV cell with [`DECIMALS`] decimals.
fn as_written(value: f64) -> f64 {
    let scale = 10f64.powi(DECIMALS as i32);
    // Adding zero turns -0 into 0, which is how it is written.
    if value.is_finite() { (value * scale).round_ties_even() / scale + 0.0 } else { f64::NAN }
}

/// The bytes that [`decode`] reads.
pub fn encode(file: &LoadedFile) -> Vec<u8> {
    // Postcard fails only on a sequence of unknown length, and a file has none.
    postcard::to_extend(&(&*file.data, file.origin), [MAGIC, &[VERSION]].concat()).unwrap_or_default()
}

/// Reads what [`encode`] wrote. Anything else is an error.
pub fn decode(bytes: &[u8]) -> Result<LoadedFile> {
    let damaged = || Error::new("The stored table is damaged.", "Remove it, and compute it from the images again.");
    let (&version, body) = bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first).ok_or_else(damaged)?;
    if version != VERSION {
        let cause = format!("The stored table has version {version}, and this program reads version {VERSION}.");
        return Err(Error::new(cause, "Reload the page to get the newer program."));
    }
    let ((data, origin), rest): ((DataFile, Origin), _) = postcard::take_from_bytes(body).map_err(|_| damaged())?;
    let table = &data.table;
    let is_whole = rest.is_empty()
        && table.times.is_sorted()
        && table.names.len() == table.columns.len()
        && table.columns.iter().all(|column| column.len() == table.len());
    if is_whole { Ok(LoadedFile::new(data, origin)) } else { Err(damaged()) }
}
