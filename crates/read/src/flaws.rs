//! Weighs the flaws met in the rows: a few are mended and reported, and many refuse the file.

use folsom_core::{Kind, ReadSettings};

use crate::aliases::FORECAST_WORDS;
use crate::error::{counted, quoted};
use crate::layout::Layout;
use crate::plan::{Content, Plan};
use crate::rows::{Rows, Values};
use crate::units::{self, Conversion};
use crate::{ReadError, codes};

/// Settles thousands marks and missing-value codes in place.
pub fn review(
    rows: &mut Rows,
    layout: &Layout,
    plan: &Plan,
    options: &ReadSettings,
    warnings: &mut Vec<String>,
) -> Result<(), ReadError> {
    review_lines(rows, warnings)?;
    settle_marks(rows, layout.separator, options.decimal, warnings)?;
    let (mut codes, mut flawed_columns) = (None, 0);
    for (column, values) in plan.columns.iter().zip(&mut rows.columns) {
        let (header, bad) = (quoted(&layout.headers[column.at].text), &values.unreadable);
        if bad.count > 0 && is_mostly_text(values) && column.content != Content::Other {
            let error = ReadError::new(format!(
                "{} under {header} is not a number, nor are most cells there. Leave only numbers in that column.",
                bad.example
            ));
            let setting = crate::aliases::IRRADIANCE_COLUMNS
                .contains(&&*column.name)
                .then(|| column.name.replace('_', "-") + "-column");
            return Err(ReadError { setting, ..error.at(bad.line) });
        } else if bad.count > 0 && !is_mostly_text(values) && flawed_columns < 5 {
            flawed_columns += 1;
            let cells = counted(bad.count, "cell");
            warnings.push(format!("Took {cells} under {header} as missing, for want of a number ({}).", bad.first()));
        }
        if matches!(column.content, Content::Known | Content::Other) && codes::has_extremes(&values.numbers) {
            rows.has_extremes = true;
            let bounded = plan.kind == Kind::Forecasts
                || layout.headers[column.at].has(FORECAST_WORDS)
                || (column.content == Content::Known && !column.name.starts_with("press"));
            let can_be_large = units::conversion(column, layout, plan, options).is_some_and(Conversion::is_in_joules);
            let can_be_large = can_be_large
                || crate::names_power(&layout.headers[column.at].text)
                || column.name == crate::power::NAME;
            if let Some((count, code)) = codes::blank_codes(&mut values.numbers, bounded && !can_be_large) {
                codes.get_or_insert((0, code)).0 += count;
            }
        }
        if column.name == "ghi" && values.numbers.iter().all(|value| value.is_nan()) {
            warnings.push(format!("The column {header} has no values."));
        }
    }
    if let Some((count, code)) = codes {
        let code = if code.abs() < 1e9 { code.to_string() } else { format!("{code:e}") };
        warnings.push(format!("Took {} such as {code} as missing.", counted(count, "code")));
    }
    Ok(())
}

/// Whether a column holds remarks rather than numbers.
pub fn is_mostly_text(values: &Values) -> bool {
    let count = values.unreadable.count;
    count > 0 && count > values.numbers.iter().filter(|value| !value.is_nan()).count()
}

fn review_lines(rows: &Rows, warnings: &mut Vec<String>) -> Result<(), ReadError> {
    let count = rows.times.first().map_or(0, |times| times.local.len());
    let (untimed, notes, short) = (&rows.untimed, &rows.notes, &rows.short);
    if count == 0 || (untimed.count > 5 && untimed.count * 20 > count) {
        let first = if untimed.count > 0 { untimed } else { notes };
        let cause =
            format!("{} has no time that can be read, like {} in all", first.example, counted(first.count, "row"));
        let way_out = "Write times like 2016-02-01 13:05, or choose the time column (--time-column).";
        return Err(ReadError::new(format!("{cause}. {way_out}")).at(first.line).resolved_by("time-column"));
    }
    if untimed.count > 0 {
        warnings.push(format!(
            "Left out {} without a time that can be read ({}).",
            counted(untimed.count, "row"),
            untimed.first()
        ));
    }
    if notes.count > 0 {
        warnings.push(format!("Passed over {} of text ({}).", counted(notes.count, "line"), notes.first()));
    }
    if short.count > 0 {
        warnings.push(format!(
            "Took the last cells of {} as missing ({}).",
            counted(short.count, "short row"),
            short.first()
        ));
    }
    Ok(())
}

/// Decides numbers such as `1,234` by the file's other numbers, or else by the setting.
fn settle_marks(
    rows: &mut Rows,
    separator: u8,
    setting: Option<char>,
    warnings: &mut Vec<String>,
) -> Result<(), ReadError> {
    let [point, comma] = &rows.marks;
    if point.is_decimal && comma.is_decimal {
        warnings
            .push("Some numbers have a decimal point and others a decimal comma; both were read as decimals.".into());
    }
    for (mark, own, other) in [('.', point, comma), (',', comma, point)] {
        let groups_thousands = match setting {
            _ if own.is_decimal || own.unsure.is_empty() => false,
            _ if other.is_decimal => true,
            Some(decimal) => decimal != mark,
            // Where the comma is decimal, it does not separate cells.
            None if mark == '.' && separator != b';' => false,
            None => {
                let message = format!(
                    "{} can be a decimal or a number of thousands, and no other number in the file tells which. Set \
                     the decimal mark (--decimal point or comma).",
                    own.first_unsure.example
                );
                return Err(ReadError::new(message).at(own.first_unsure.line).resolved_by("decimal"));
            }
        };
        if groups_thousands {
            warnings.push(format!("Took \"{mark}\" to separate thousands ({}).", own.first_unsure.first()));
            for (column, unsure) in rows.columns.iter_mut().zip(&own.unsure) {
                let values = column.numbers.iter_mut().zip(unsure).filter(|(_, is_unsure)| **is_unsure);
                values.for_each(|(value, _)| *value = (*value * 1000.0).round());
            }
        }
    }
    Ok(())
}
