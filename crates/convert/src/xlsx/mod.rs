//! Excel workbooks (ECMA-376): each visible sheet is a table, with its rows on the lines of the same numbers.

mod formats;
mod sheet;
mod xml;

use std::io::Cursor;

use crate::limits::{Budget, MAX_CELL_BYTES, MAX_PIECE_BYTES, check_table_count, too_many_bytes};
use crate::refusal::{Refusal, Result, listed};
use crate::table::{Table, text_cell};
use formats::NumberFormat;
use xml::{RichText, Step};

type Package = crate::zip::Archive<Cursor<Vec<u8>>>;

/// What the sheets of a workbook share.
#[derive(Default)]
struct Workbook {
    /// The texts that cells refer to by number, as CSV cells.
    texts: Vec<String>,
    /// For each style that cells refer to by number.
    formats: Vec<NumberFormat>,
    /// Days are counted from 1904, as early Excel for the Mac did.
    counts_from_1904: bool,
}

struct Sheet {
    name: String,
    relationship: String,
    is_hidden: bool,
}

/// A part of the package that another refers to.
struct Relationship {
    id: String,
    /// The last word of its type, such as `worksheet`.
    kind: String,
    path: String,
}

pub fn tables(bytes: Vec<u8>, budget: &mut Budget) -> Result<Vec<Table>> {
    let package = Package::open(Cursor::new(bytes))?;
    let main = main_part(&package, budget)?;
    let parts = relationships(&package, &main, budget)?;
    let part = |kind: &str| parts.iter().find(|part| part.kind == kind);
    let mut workbook = Workbook::default();
    let sheets = list_sheets(&package, &main, &mut workbook, budget)?;
    if let Some(part) = part("sharedStrings").filter(|part| package.has(&part.path)) {
        workbook.texts = shared_texts(&package, &part.path, budget)?;
    }
    if let Some(part) = part("styles") {
        workbook.formats = package.read(&part.path, |part| formats::read(part, budget))?;
    }
    let mut tables = Vec::new();
    let mut hidden = Vec::new();
    for sheet in sheets {
        let part = parts.iter().find(|part| part.id == sheet.relationship).ok_or_else(damaged)?;
        if sheet.is_hidden {
            hidden.push(sheet.name);
        } else if part.kind == "worksheet" {
            let table = package.read(&part.path, |part| sheet::read(part, &workbook, budget))?;
            tables.extend((!table.csv.is_empty()).then_some(Table { label: sheet.name, ..table }));
        }
    }
    if tables.is_empty() {
        return Err(Refusal::new("the workbook's visible sheets are empty. Export it again."));
    } else if !hidden.is_empty() {
        let warning = format!("Passed over the hidden sheets: {}.", listed(&hidden));
        tables.iter_mut().for_each(|table| table.warnings.push(warning.clone()));
    }
    Ok(tables)
}

fn main_part(package: &Package, budget: &mut Budget) -> Result<String> {
    let other = |what: &str| Refusal::new(format!("this is {what}. Save the table as .xlsx or CSV, and use that."));
    if package.has("mimetype") {
        return Err(other("an OpenDocument file, such as .ods"));
    } else if !package.has("_rels/.rels") {
        return Err(Refusal::nested_archive());
    }
    let main = relationships(package, "", budget)?.into_iter().find(|part| part.kind == "officeDocument");
    match main.ok_or_else(damaged)?.path {
        path if path.ends_with(".bin") => Err(other("a binary workbook (.xlsb)")),
        path if path.starts_with("word/") || path.starts_with("ppt/") => Err(other("an office document, no workbook")),
        path => Ok(path),
    }
}

/// The parts that the part at `path` refers to. The package's own path is empty.
fn relationships(package: &Package, path: &str, budget: &mut Budget) -> Result<Vec<Relationship>> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let mut found = Vec::new();
    walk(package, &format!("{folder}_rels/{name}.rels"), budget, |step, budget| {
        let Step::Open("Relationship", attributes) = step else { return Ok(()) };
        let [id, kind, target] = ["Id", "Type", "Target"].map(|name| attributes.get(name).unwrap_or_default());
        let kind = kind.rsplit('/').next().unwrap_or_default().to_string();
        let path = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), String::from);
        budget.spend_csv(id.len() + kind.len() + path.len())?;
        found.push(Relationship { id: id.into(), kind, path });
        // Beside its sheets, a workbook refers to styles, themes and links.
        check_table_count(found.len() / 2)
    })?;
    Ok(found)
}

fn list_sheets(package: &Package, path: &str, workbook: &mut Workbook, budget: &mut Budget) -> Result<Vec<Sheet>> {
    let mut sheets = Vec::new();
    walk(package, path, budget, |step, _| {
        match step {
            Step::Open("workbookPr", attributes) => {
                workbook.counts_from_1904 |= matches!(attributes.get("date1904").as_deref(), Some("1" | "true"));
            }
            Step::Open("sheet", attributes) => sheets.push(Sheet {
                name: shortened(&attributes.get("name").unwrap_or_default()),
                relationship: shortened(&attributes.get("id").unwrap_or_default()),
                is_hidden: attributes.get("state").is_some_and(|state| state != "visible"),
            }),
            _ => {}
        }
        check_table_count(sheets.len())
    })?;
    Ok(sheets)
}

fn shortened(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_CELL_BYTES)].into()
}

fn shared_texts(package: &Package, path: &str, budget: &mut Budget) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    let mut text = RichText::default();
    let mut bytes = 0;
    walk(package, path, budget, |step, _| {
        text.follow(&step);
        if let Step::Close("si", _) = step {
            let cell = text_cell(&text.take());
            bytes += cell.len() + size_of::<String>();
            texts.push(cell);
        }
        if bytes > MAX_PIECE_BYTES { Err(too_many_bytes(MAX_PIECE_BYTES, "of different texts")) } else { Ok(()) }
    })?;
    Ok(texts)
}

fn walk(
    package: &Package,
    path: &str,
    budget: &mut Budget,
    visit: impl FnMut(Step, &mut Budget) -> Result<()>,
) -> Result<()> {
    package.read(path, |part| xml::walk(part, budget, visit))
}

fn damaged() -> Refusal {
    Refusal::damaged("workbook")
}
