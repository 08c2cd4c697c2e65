//! The user's own forecasts: which columns are scored, on how many rows, and how they rank.

use folsom_charts::{Block, Row, TextTable};
use folsom_outline::words::{counted, decimal, listed, thousands};
use folsom_outline::{Action, Input, Picker, Section};

use super::{compare, table};
use crate::Session;
use crate::brought::{Candidate, NO_COLUMN};
use crate::views::Focus;

const EXAMPLES: &str = "valid,my_ghi_forecast\n2024-06-01 12:15,712\n\n\
                        issued,ghi_15min,ghi_30min\n2024-06-01 12:00,712,705\n\n\
                        issued,valid,variable,model,forecast\n2024-06-01 12:00,2024-06-01 12:15,ghi,mine,712";

/// How to bring a forecast, if none is scored, and what each column was taken for, with the means to correct that.
pub fn columns(session: &Session) -> Vec<Section> {
    let brought = session.brought();
    let text = "Load a CSV of your forecasts, in W/m², beside the measurements. Each forecast in it is ranked with the \
                built-in models on the rows that all of them have. Any of these layouts will do:";
    let help =
        brought.chosen().next().is_none().then(|| vec![Block::Text(text.into()), Block::Code(EXAMPLES.into())].into());
    help.into_iter().chain((!brought.candidates.is_empty()).then(|| choice(session))).collect()
}

fn choice(session: &Session) -> Section {
    let brought = session.brought();
    let row = |own: &Candidate| {
        let taken = match (own.is_chosen, own.objection) {
            (true, _) => format!("{} forecast: {}", own.variable.label(), own.reach()),
            (false, Some(objection)) => format!("Not scored: it {objection}"),
            (false, None) => "Not scored, by choice".into(),
        };
        Row { model: own.is_chosen.then(|| own.model.clone()), ..vec![own.key.clone(), own.file.clone(), taken].into() }
    };
    let table = TextTable {
        title: "Columns that might be forecasts".into(),
        caption: "A plain time column is taken for the valid time, or for the issue time where the file has several \
                  horizons. Name it “issued” or “valid” to settle that."
            .into(),
        columns: ["Column", "File", "Taken for"].map(String::from).into(),
        text_columns: 3,
        rows: brought.candidates.iter().map(row).collect(),
    };
    let chosen: Vec<&str> = brought.chosen().map(|own| own.key.as_str()).collect();
    let choices = brought.candidates.iter().map(|own| (own.key.clone(), own.key.clone())).collect();
    let picker = Picker::new("column", "Forecast columns", chosen.join(","), Input::Ticks(choices));
    let mut section = Section::new(vec![picker], vec![Block::Table(table)]);
    section.actions.extend(
        (!session.experiment.forecast_columns.is_empty()).then(|| Action::new("Guess again", &[("column", "")])),
    );
    section.actions.extend((!chosen.is_empty()).then(|| Action::new("Score none", &[("column", NO_COLUMN)])));
    section
}

/// The ranking in one range and variable, with its doubts and the account of the rows.
pub fn ranking(focus: &Focus) -> Vec<Section> {
    let (session, panel) = (focus.session, focus.panel);
    let doubts = session.brought().panel_doubts(session, panel, &focus.cases);
    let mut blocks: Vec<Block> = headline(focus).into_iter().chain(doubts.into_iter().map(Block::Warning)).collect();
    if scored(focus).next().is_some() {
        blocks.push(compare::ranking(focus));
        blocks.extend(rows_table(focus));
        blocks.extend(session.untrained(panel).map(|error| Block::Warning(error.to_string())));
    } else if blocks.is_empty() {
        blocks.push(Block::Text(format!("No brought forecast is for {}.", focus.title())));
    }
    vec![blocks.into()]
}

/// The brought forecasts that have rows in this range and variable.
pub fn scored<'a>(focus: &'a Focus) -> impl Iterator<Item = &'a Candidate> {
    focus.session.brought().chosen().filter(|own| focus.cases.iter().any(|case| own.in_case(case).is_some()))
}

/// Where the best brought forecast ranks.
pub fn headline(focus: &Focus) -> Option<Block> {
    let is_brought = |model: &str| scored(focus).any(|own| own.model == model);
    let brought = focus.summaries.iter().filter(|summary| is_brought(&summary.model) && summary.skill().is_finite());
    let best = brought.max_by(|a, b| a.skill().total_cmp(&b.skill()))?;
    let place = 1 + focus.summaries.iter().filter(|other| other.skill() > best.skill()).count();
    Some(Block::Headline(format!(
        "{} is number {place} of {} at {}, with an RMSE of {} W/m² and a skill of {}% over {}.",
        best.name,
        focus.summaries.len(),
        focus.panel.variable.label(),
        decimal(best.figures()[2].0, 2),
        decimal(best.skill(), 1),
        focus.summaries[0].name,
    )))
}

/// How many of each brought forecast's values were scored, and why the others were not.
pub fn rows_table(focus: &Focus) -> Option<Block> {
    let row = |own: &Candidate| {
        let tally = own.tally(focus.range(), &focus.cases);
        let counts = [tally.values, tally.scored, tally.left_out(), tally.uncommon, tally.missing].map(thousands);
        Row {
            model: Some(own.model.clone()),
            ..[own.model.clone()].into_iter().chain(counts).collect::<Vec<_>>().into()
        }
    };
    let rows: Vec<Row> = scored(focus).map(row).collect();
    let unstated: Vec<&str> = scored(focus).filter(|own| !own.states_horizon()).map(|own| own.model.as_str()).collect();
    let assumed = match (unstated.as_slice(), focus.cases.as_slice()) {
        ([_, ..], [only]) => format!(
            " No horizon is stated for {}, so it is taken to be {}; set the custom horizons if it is another.",
            listed(&unstated),
            counted(only.horizon as usize, "minute"),
        ),
        _ => String::new(),
    };
    let caption = format!(
        "Values are left out at night, outside {}, at other horizons, without an observation, or where another forecast \
         lacks the row. Test rows that one forecast lacks, and horizons that all lack, are left out for every model.{assumed}",
        focus.session.period.label()
    );
    let columns = ["Forecast", "Values", "Scored", "Left out", "Of those, as another lacks them", "Test rows it lacks"];
    (!rows.is_empty()).then(|| table(format!("Rows left out, {}", focus.title()), caption, &columns, rows))
}
