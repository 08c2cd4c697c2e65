//! Workbooks, Parquet, JSON and NetCDF files among the paths that are loaded.

use std::fs;
use std::path::Path;

use folsom::Settings;

#[test]
fn a_folder_gives_its_other_formats_and_names_those_that_hold_no_table() -> Result<(), Box<dyn std::error::Error>> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../convert/tests/fixtures/same");
    let folder = tempfile::tempdir()?;
    let stray = folder.path().join("settings.json");
    fs::write(&stray, r#"{"colour": "red"}"#)?;
    let is_refused = |path: &Path| {
        folsom::load(&[path], &Settings::default()).is_err_and(|error| error.to_string().contains("no table was found"))
    };
    assert!(is_refused(folder.path()));

    let names = ["classic.nc", "openpyxl.xlsx", "polars.json", "polars.parquet"];
    for name in names {
        fs::copy(fixtures.join(name), folder.path().join(name))?;
    }
    let tables = folsom::load(&[folder.path()], &Settings::default())?.tables;
    assert!(tables.iter().map(|file| (&*file.data.name, file.data.table.len())).eq(names.map(|name| (name, 48))));
    assert!(matches!(&tables[0].data.warnings[..], [warning] if warning.contains("settings.json: no table")));
    assert!(folsom::load(&[folder.path(), &stray], &Settings::default()).is_err());
    Ok(())
}
