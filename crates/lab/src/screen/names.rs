//! Plain names for models, ranges and variables. Links, flags and files keep the short ones.

use folsom_charts::{Block, Chart, Scale, TextTable};
use folsom_core::registry::{MODELS, ModelRow};
use folsom_outline::{Input, Picker, Section};

use crate::sheets::score_tables::{ENDO_AND_EXO, ENDO_AND_EXO_OF_POWER};

const RANGES: [(&str, &str); 6] = [
    ("next-day", "All of the next day (next-day)"),
    ("intra-hour", "Up to 30 minutes (intra-hour)"),
    ("intra-day", "Up to 3 hours (intra-day)"),
    ("day-ahead", "Tomorrow (day-ahead)"),
    ("solarnet", "Up to 1 hour (SolarNet)"),
    ("custom", "Custom horizons"),
];
const VARIABLES: [(&str, &str); 4] = [
    ("power", "The plant's power"),
    ("ghi", "Sunlight on level ground (GHI)"),
    ("dni", "The sun's direct beam (DNI)"),
    ("dhi", "Light from the sky alone (DHI)"),
];
/// Phrases that hold a model's id and are plain already.
const PLAIN: [&str; 3] = ["the physical chain", "smart persistence", "persistence ensemble"];
/// A headline is the first thing that a newcomer reads, so it says what its abbreviations stand for.
const SPELLED_OUT: [(&str, &str); 4] = [
    ("forecasts GHI", "forecasts sunlight (GHI)"),
    ("forecasts DNI", "forecasts the sun's beam (DNI)"),
    ("less RMSE", "less error (RMSE)"),
    ("more RMSE", "more error (RMSE)"),
];
/// The columns that a table of scores leads with, by how their headings start.
const LEADING: [&str; 3] = ["RMSE", "Skill", "Over CLIPER"];

struct Name {
    short: String,
    /// In a table, a key or a list.
    label: String,
    /// In the middle of a sentence.
    prose: String,
}

/// The longest first.
pub struct Names(Vec<Name>);

impl Names {
    /// The user's `own` names stay as they are. `outside` is what an `exo` model also sees.
    pub fn new(own: &[String], outside: &str) -> Self {
        let unchanged = |name: &str| Name { short: name.into(), label: name.into(), prose: name.into() };
        let mut names: Vec<Name> = own.iter().map(String::as_str).chain(PLAIN).map(unchanged).collect();
        for model in MODELS {
            let (label, prose) = wording(model);
            for (features, inputs) in
                [("", String::new()), (" (endo)", String::new()), (" (exo)", format!(" with {outside}"))]
            {
                let short = format!("{}{features}", model.id);
                names.push(Name { short, label: format!("{label}{inputs}"), prose: format!("{prose}{inputs}") });
            }
        }
        names.sort_by_key(|name| std::cmp::Reverse(name.short.len()));
        Self(names)
    }

    pub fn apply(&self, sections: &mut [Section]) {
        for section in sections {
            section.pickers.iter_mut().for_each(|picker| self.picker(picker));
            for block in &mut section.blocks {
                match block {
                    Block::Headline(text) => self.headline(text),
                    Block::Table(table) => self.table(table),
                    Block::Chart(chart) => self.chart(chart),
                    Block::Warning(text) => drop_flags(text),
                    _ => {}
                }
            }
        }
    }

    fn label(&self, text: &mut String) {
        if let Some(name) = self.0.iter().find(|name| name.short == *text) {
            text.clone_from(&name.label);
        }
    }

    fn prose(&self, text: &mut String) {
        let is_part_of_word = |letter: char| letter.is_alphanumeric() || "_-/".contains(letter);
        let mut plain = String::new();
        let mut rest = text.as_str();
        while let Some(letter) = rest.chars().next() {
            let after =
                |name: &Name| rest.strip_prefix(&name.short).filter(|after| !after.starts_with(is_part_of_word));
            let mut names = self.0.iter().filter(|name| !name.short.is_empty() && !plain.ends_with(is_part_of_word));
            match names.find_map(|name| Some((name, after(name)?))) {
                Some((name, after)) => {
                    plain += if plain.is_empty() { &name.label } else { &name.prose };
                    rest = after;
                }
                None => {
                    plain.push(letter);
                    rest = &rest[letter.len_utf8()..];
                }
            }
        }
        *text = plain;
    }

    fn headline(&self, text: &mut String) {
        self.prose(text);
        SPELLED_OUT.iter().for_each(|(short, long)| *text = text.replace(short, long));
    }

    fn picker(&self, picker: &mut Picker) {
        let (Input::Buttons(choices) | Input::Menu(choices)) = &mut picker.input else { return };
        let (question, known) = match picker.key.as_str() {
            "show" => ("How far ahead?", &RANGES[..]),
            "of" => ("Forecast what?", &VARIABLES[..]),
            "model" | "against" | "reference" => return choices.iter_mut().for_each(|(_, label)| self.label(label)),
            _ => return,
        };
        for (value, label) in choices.iter_mut() {
            known.iter().filter(|(own, _)| own == value).for_each(|(_, plain)| *label = plain.to_string());
        }
        picker.input = Input::Menu(std::mem::take(choices));
        picker.label = question.into();
    }

    fn chart(&self, chart: &mut Chart) {
        self.prose(&mut chart.title);
        chart.marks.iter_mut().for_each(|mark| self.label(&mut mark.label));
        if let Scale::Categories(names) = &mut chart.y.scale {
            names.iter_mut().for_each(|name| self.label(name));
        }
    }

    fn table(&self, table: &mut TextTable) {
        if table.columns.get(1).is_some_and(|heading| heading == "Inputs") {
            lead_with_rank(table);
        }
        self.prose(&mut table.title);
        table.columns.iter_mut().for_each(|heading| self.label(heading));
        for row in table.rows.iter_mut().filter(|row| row.model.is_some()) {
            row.cells.iter_mut().take(1).for_each(|name| self.label(name));
        }
    }
}

/// A model's name as a label, with the abbreviation that papers use, and in a sentence.
fn wording(model: &ModelRow) -> (String, String) {
    let name = model.plain_name;
    match model.id {
        "ols" => (format!("{name} (OLS)"), name.to_lowercase()),
        "cliper" => (format!("{name} (CLIPER)"), "CLIPER".into()),
        "nam" => (name.into(), format!("the {name}")),
        "chain" => (name.into(), format!("the {}", name.to_lowercase())),
        _ => (name.into(), name.to_lowercase()),
    }
}

/// Joins the column of inputs to the names, and puts the figures that rank the rows next to those.
fn lead_with_rank(table: &mut TextTable) {
    for row in &mut table.rows {
        let features = row.cells[1].split(':').next().unwrap_or_default();
        if !features.is_empty() {
            row.cells[0] = format!("{} ({features})", row.cells[0]);
        }
    }
    let mut order: Vec<usize> = (2..table.columns.len()).collect();
    // A heading in lower case, such as the paper's figure, belongs to the one before it.
    let heading = |column: usize| table.columns[..=column].iter().rfind(|own| own.starts_with(char::is_uppercase));
    order.sort_by_key(|&column| !heading(column).is_some_and(|own| LEADING.iter().any(|start| own.starts_with(start))));
    order.insert(0, 0);
    let rows = table.rows.iter_mut().flat_map(|row| row.details.iter_mut().chain([&mut row.cells]));
    for cells in rows.chain([&mut table.columns]) {
        *cells = order.iter().map(|&column| cells.get(column).cloned().unwrap_or_default()).collect();
    }
    table.text_columns = 1;
    table.caption = table.caption.replace(ENDO_AND_EXO, "").replace(ENDO_AND_EXO_OF_POWER, "").trim_end().into();
}

/// Takes out the command's flags, such as ` (--lat, --lon)`. One with a value stays, since the value is advice.
fn drop_flags(text: &mut String) {
    let mut parts = text.split(" (--");
    let mut plain = String::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.split_once(')').filter(|(flags, _)| flags.split(", ").all(|flag| !flag.contains(' '))) {
            Some((_, rest)) => plain += rest,
            None => plain += &format!(" (--{part}"),
        }
    }
    *text = plain;
}

#[test]
fn a_warning_loses_its_bare_flags() {
    let mut text = "Enter the site (--lat, --lon), or a zone (--for FILE:tz=UTC) (really).".into();
    drop_flags(&mut text);
    assert_eq!(text, "Enter the site, or a zone (--for FILE:tz=UTC) (really).");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_models_get_plain_names_and_the_users_own_keep_theirs() {
        let names = Names::new(&["my ridge".into()], "sky images");
        let mut text = "gbdt (exo) beats my ridge, ridge_2, ridge (endo) and smart persistence.".to_string();
        names.prose(&mut text);
        assert_eq!(
            text,
            "Boosted trees with sky images beats my ridge, ridge_2, ridge regression and smart persistence."
        );
    }

    #[test]
    fn a_table_leads_with_rmse_and_the_columns_that_go_with_it() {
        let words = |text: &str| text.split(',').map(String::from).collect::<Vec<_>>();
        let mut table = TextTable {
            columns: words("Model,Inputs,MAE,paper,RMSE,paper"),
            rows: vec![words("ols,exo: + sky,1,2,3,4").into()],
            ..TextTable::default()
        };
        lead_with_rank(&mut table);
        assert_eq!(table.columns, words("Model,RMSE,paper,MAE,paper"));
        assert_eq!(table.rows[0].cells, words("ols (exo),3,4,1,2"));
    }
}
