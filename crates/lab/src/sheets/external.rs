//! The user's own forecasts: which columns are scored, on how many rows, and how they rank.

use folsom_charts::{Block, Row, TextTable};
use folsom_outline::words::{counted, decimal, listed, thousands};
use folsom_outline::{Action, Input, Picker, Section};

use super::cells::{percent, table};
use super::focus::Focus;
use super::{compare, own_rows, scores};
use folsom_backtest::Backtest;
use folsom_backtest::external::{Candidate, NO_COLUMN};

const EXAMPLES: &str = "valid,my_ghi_forecast\n2024-06-01 12:15,712\n\n\
                        issued,ghi_15min,ghi_30min\n2024-06-01 12:00,712,705\n\n\
                        issued,valid,variable,model,forecast\n2024-06-01 12:00,2024-06-01 12:15,ghi,mine,712";

/// How to bring a forecast, if none is scored, and what each column was taken for, with the means to correct that.
pub fn columns(backtest: &Backtest) -> Vec<Section> {
    let external = backtest.external();
    let power = backtest.station.power_scale();
    let text = format!(
        "Load a CSV of your forecasts, in {}, beside the measurements. Each forecast in it is ranked with the \
         built-in models on the rows that all of them have. Any of these layouts will do:",
        power.map_or("W/m²", |scale| &scale.target.unit)
    );
    let examples = EXAMPLES.replace("ghi", if power.is_some() { "power" } else { "ghi" });
    let help = external.chosen().next().is_none().then(|| vec![Block::Text(text), Block::Code(examples)].into());
    help.into_iter().chain((!external.candidates.is_empty()).then(|| choice(backtest))).collect()
}

fn choice(backtest: &Backtest) -> Section {
    let external = backtest.external();
    let row = |own: &Candidate| {
        let taken = match (own.is_chosen, own.objection) {
            (true, _) => format!("{} forecast “{}”: {}", own.target.label, own.model, own.reach()),
            (false, Some(objection)) => format!("Not scored: it {objection}"),
            (false, None) => "Not scored, by choice".into(),
        };
        Row {
            model: own.is_chosen.then(|| own.model.clone()),
            ..vec![own.key.clone(), own.whereabouts(), taken].into()
        }
    };
    let table = TextTable {
        title: "Columns that might be forecasts".into(),
        caption: "A plain time column is taken for the valid time, or for the issue time where the file has several \
                  horizons. Name it “issued” or “valid” to settle that. Forecasts are renamed under “Fitting and scoring”."
            .into(),
        columns: ["Column", "File", "Taken for"].map(String::from).into(),
        text_columns: 3,
        rows: external.candidates.iter().map(row).collect(),
    };
    let chosen: Vec<&str> = external.chosen().map(|own| own.key.as_str()).collect();
    let choices = external.candidates.iter().map(|own| (own.key.clone(), own.key.clone())).collect();
    let picker = Picker::new("column", "Forecast columns", chosen.join(","), Input::Ticks(choices));
    let mut section = Section::new(vec![picker], vec![Block::Table(table)]);
    section.actions.extend(
        (!backtest.settings().forecast_columns.is_empty()).then(|| Action::new("Guess again", &[("column", "")])),
    );
    section.actions.extend((!chosen.is_empty()).then(|| Action::new("Score none", &[("column", NO_COLUMN)])));
    section
}

/// The ranking in one range and variable, with its warnings and the account of the rows.
pub fn ranking(focus: &Focus) -> Vec<Section> {
    let Focus { backtest, panel, .. } = *focus;
    let warnings = backtest.external().panel_warnings(&backtest.plan, backtest.station.dataset(), panel, &focus.cases);
    let mut blocks: Vec<Block> = headline(focus).into_iter().chain(warnings.into_iter().map(Block::Warning)).collect();
    if scored(focus).next().is_some() {
        blocks.extend(compare::ranking(focus));
        blocks.extend(own_rows::table(focus));
        blocks.extend(rows_table(focus));
        blocks.extend(backtest.untrained(panel).map(|error| Block::Warning(error.to_string())));
    } else if blocks.is_empty() {
        blocks.push(Block::Text(format!("No brought forecast is for {}.", focus.title())));
    }
    let mut section = Section::new(Vec::from_iter(reference_picker(focus)), blocks);
    section.actions.extend(own_rows::worst_day_action(focus));
    vec![section]
}

/// The choice of what skill is measured against, where there are external forecasts to choose.
pub fn reference_picker(focus: &Focus) -> Option<Picker> {
    let external: Vec<(String, String)> = scored(focus).map(|own| (own.model.clone(), own.model.clone())).collect();
    let built_in = [("persistence", "Persistence, or NAM"), ("cliper", "The built-in CLIPER")];
    let choices =
        built_in.map(|(value, label)| (value.into(), label.into())).into_iter().chain(external.clone()).collect();
    let chosen = Some(focus.summaries[0].model.as_str()).filter(|model| *model != "nam").unwrap_or("persistence");
    (!external.is_empty()).then(|| Picker::new("reference", "Skill against", chosen, Input::Menu(choices)))
}

/// The external forecasts that have rows in this range and variable.
pub fn scored<'a>(focus: &'a Focus) -> impl Iterator<Item = &'a Candidate> {
    focus.backtest.external().chosen().filter(|own| focus.cases.iter().any(|case| own.in_case(case).is_some()))
}

/// Where the best external forecast ranks.
pub fn headline(focus: &Focus) -> Option<Block> {
    let pool = focus.pool();
    let ranked = pool.ranked();
    let is_reference = |name: &str| name == focus.summaries[0].name;
    let is_external = |model: &str| scored(focus).any(|own| own.model == model) && !is_reference(model);
    let place = ranked.iter().position(|own| is_external(&own.summary.model) && own.skill.is_finite())?;
    let best = ranked[place];
    let over_cliper =
        scores::over_cliper(focus, &pool, best).map(|gain| format!(" and {}% over CLIPER", percent(gain)));
    Some(Block::Headline(format!(
        "{} is number {} of {} at {}, with an RMSE of {} {} and a skill of {}% over {}{}.",
        best.summary.name,
        place + 1,
        ranked.len(),
        focus.target().label,
        decimal(best.errors.rmse, focus.target().decimals().max(2)),
        focus.unit(),
        percent(best.skill),
        focus.summaries[0].name,
        over_cliper.unwrap_or_default(),
    )))
}

/// How many of each external forecast's values were scored, and why the others were not.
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
        focus.backtest.plan.period.label()
    );
    let columns = ["Forecast", "Values", "Scored", "Left out", "Of those, as another lacks them", "Test rows it lacks"];
    (!rows.is_empty()).then(|| table(format!("Rows left out, {}", focus.title()), caption, &columns, rows))
}
