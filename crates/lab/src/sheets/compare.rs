//! How sure each skill is, and whether one model is really better than another.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape, TextTable};
use folsom_core::Result;
use folsom_core::case::Case;
use folsom_outline::words::{counted, decimal, thousands};
use folsom_outline::{Input, Picker, Section};
use folsom_verify::{Comparison, DailyLosses, Loss, RESAMPLES};

use super::cells::{p_value, percent, skill_cells, table};
use super::focus::Focus;
use super::rows::{Rows, named, pooled_losses};
use crate::verdict::{Standing, Verdict};

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let Some(verdict) = Verdict::of(focus) else { return Rows::common(focus, focus.case()).map(|_| Vec::new()) };
    if verdict.standings.len() < 2 {
        return Ok(vec![Block::Text("There is only the reference, and nothing yet to compare it with.".into()).into()]);
    }
    let ranked: Vec<&Standing> = verdict.ranked().into_iter().map(|place| &verdict.standings[place]).collect();
    let called = |name: &str| verdict.standing(name).or_else(|| ranked.iter().copied().find(|own| own.model == name));
    let first = &called(&focus.view.model).unwrap_or(ranked[0]).name;
    let runner_up = || ranked.iter().copied().find(|other| other.name != *first);
    let second = called(&focus.view.against).or_else(runner_up).map_or(first, |own| &own.name);
    let choices = || ranked.iter().map(|own| (own.name.clone(), own.name.clone())).collect();
    let picker = |key, label, chosen: &str| Picker::new(key, label, chosen, Input::Menu(choices()));
    let pickers = vec![picker("model", "Model", first), picker("against", "Against", second)];
    Ok(vec![
        Section::new(pickers, duel(focus, first, second)),
        vec![interval_chart(&verdict).into(), Block::Table(ranking_table(&verdict))].into(),
    ])
}

/// Every forecast by RMSE, with its skill's interval and its tests; `None` if they have no row in common.
pub fn ranking(focus: &Focus) -> Option<Block> {
    Verdict::of(focus).map(|verdict| Block::Table(ranking_table(&verdict)))
}

/// `better by 2.1 ± 0.6 points`, of the first model compared.
fn in_words(comparison: Comparison) -> String {
    let size = format!("{} ± {} points", percent(comparison.lead.abs()), percent(comparison.margin));
    match comparison {
        Comparison { p_value, .. } if p_value.is_nan() => "too few days to tell".into(),
        _ if !comparison.is_clear() => "no clear difference".into(),
        Comparison { lead, .. } if lead.abs() < 5e-4 => {
            format!("{} by under 0.1 points", if lead > 0.0 { "better" } else { "worse" })
        }
        Comparison { lead, .. } => format!("{} by {size}", if lead > 0.0 { "better" } else { "worse" }),
    }
}

/// The losses of the reference and of the forecasts with these names, pooled over `cases`.
fn losses(focus: &Focus, cases: &[&Case], names: [&str; 2]) -> Option<DailyLosses> {
    let of_case = |case: &&Case| {
        let forecasts = [&case.forecasts[0], named(case, names[0])?, named(case, names[1])?];
        Some(Rows::common(focus, case).ok()?.squared_errors(forecasts))
    };
    let losses = DailyLosses::new(Loss::Squared, &[pooled_losses(cases.iter().filter_map(of_case))]);
    (losses.days() > 0).then_some(losses)
}

fn duel(focus: &Focus, first_name: &str, second_name: &str) -> Vec<Block> {
    let cases = focus.pool().cases;
    let compare = |cases: &[&Case]| losses(focus, cases, [first_name, second_name]);
    let Some(all) = compare(&cases) else { return Vec::new() };
    let whole = all.compare(1, 2);
    let headline = match in_words(whole).split_once(" by ") {
        Some((side, size)) => format!("{first_name} is {side} than {second_name} by {size} of RMSE skill."),
        None if whole.p_value.is_nan() => format!("There are too few days to tell {first_name} from {second_name}."),
        None => format!("There is no clear difference in RMSE between {first_name} and {second_name}."),
    };
    let row = |label: String, found: Comparison| {
        Row::from(vec![
            label,
            decimal(100.0 * found.lead, 2),
            decimal(100.0 * found.margin, 2),
            p_value(found.p_value),
            in_words(found),
        ])
    };
    let at = |case: &&Case| Some(row(focus.horizon_name(case), compare(&[case])?.compare(1, 2)));
    let mut rows: Vec<Row> = cases.iter().filter_map(at).collect();
    if rows.len() > 1 {
        rows.push(Row { best: true, ..row("Pooled".into(), whole) });
    }
    let caption = format!(
        "A Diebold-Mariano test of squared errors, summed by day over {}. p is the chance of so large a lead between \
         equally good models; under 0.05 counts as clear. Among many tests, one in twenty looks clear by chance.",
        counted(all.days(), "day")
    );
    let title = format!("{first_name} against {second_name}, {}", focus.title());
    vec![
        Block::Headline(headline),
        table(title, caption, &["Horizon", "Lead (points)", "± (95%)", "p", "Verdict"], rows),
    ]
}

/// Each skill with its interval, the best at the top.
pub fn interval_chart(verdict: &Verdict) -> Chart {
    let ranked: Vec<&Standing> = verdict.ranked().into_iter().map(|place| &verdict.standings[place]).collect();
    let models = Axis::categories("Model", ranked.iter().map(|own| own.name.clone()).collect());
    let title = format!("RMSE skill over {}, {}", verdict.standings[0].name, title_of(verdict));
    let chart = Chart::new(title, Axis::linear("Skill", "%"), models).captioned(
        "Lines are 95% intervals. They share the same weather, so two can overlap although one model is clearly better.",
    );
    ranked.into_iter().enumerate().fold(chart, |chart, (place, own)| with_interval(chart, "", own, place as f64))
}

/// Adds a forecast's skill and its interval at a `place` on the chart's axis of names.
pub fn with_interval(chart: Chart, label: &str, own: &Standing, place: f64) -> Chart {
    let ink = Ink::Model(own.model.clone());
    let interval = Shape::Intervals(vec![(place, 100.0 * own.skill.low, 100.0 * own.skill.high)]);
    chart.with("", ink.clone(), interval).with(label, ink, Shape::Points(vec![(100.0 * own.skill.value, place)]))
}

/// `intra-hour GHI`.
pub fn title_of(verdict: &Verdict) -> String {
    format!("{} {}", verdict.range, verdict.target.label)
}

pub fn ranking_table(verdict: &Verdict) -> TextTable {
    let ranked = verdict.ranked();
    let row = |&place: &usize| {
        let own = &verdict.standings[place];
        let is_best = place == ranked[0];
        let mut cells = vec![own.name.clone(), decimal(own.errors.rmse, verdict.target.decimals().max(2))];
        cells.extend(skill_cells(own.skill));
        cells.push(p_value(own.p_value));
        cells.push(if is_best { "best".into() } else { in_words(verdict.compare(place, ranked[0])) });
        Row { cells, model: Some(own.model.clone()), best: is_best, details: Vec::new() }
    };
    let rmse = format!("RMSE ({})", verdict.target.unit);
    TextTable {
        title: format!("Ranking by RMSE, with skill over {}, {}", verdict.standings[0].name, title_of(verdict)),
        caption: format!(
            "Errors are pooled over {} rows. Intervals come from {} resamples of whole days, since the errors of one day \
             are alike. p is a Diebold-Mariano test against the reference, with Holm's correction for the number of \
             models. The last column is that test against the best, uncorrected.",
            thousands(verdict.standings[0].errors.n),
            thousands(RESAMPLES)
        ),
        columns: ["Model", &rmse, "Skill (%)", "95% interval", "p", "Against the best"].map(String::from).into(),
        text_columns: 1,
        rows: ranked.iter().map(row).collect(),
    }
}
