//! How sure each skill is, and whether one model is really better than another.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::case::Case;
use folsom_core::{Forecast, Result};
use folsom_outline::words::{counted, decimal, thousands};
use folsom_outline::{Input, Picker, Section};
use folsom_verify::{Comparison, DailyLosses, Interval, Loss, RESAMPLES};

use super::cells::spaced;
use super::cells::{forecast_row, percent, skill_cells, table};
use super::focus::Focus;
use super::rows::{Rows, named};
use super::summary::Summary;

/// A forecast's mean skill over the horizons that it has, and its skill at each.
struct Ranked<'a> {
    forecast: &'a Forecast,
    skill: Interval,
    horizons: Vec<(&'a Case, Interval)>,
}

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    Rows::common(focus, focus.case())?;
    if focus.summaries.len() < 2 {
        return Ok(vec![Block::Text("There is only the reference, and nothing yet to compare it with.".into()).into()]);
    }
    let ranked = rank(focus);
    let called = |name: &str| {
        let forecasts = || ranked.iter().map(|own| own.forecast);
        forecasts().find(|own| own.name() == name).or_else(|| forecasts().find(|own| own.model == name))
    };
    let first = called(&focus.view.model).unwrap_or(ranked[0].forecast);
    let runner_up = || ranked.iter().map(|own| own.forecast).find(|other| other.name() != first.name());
    let second = called(&focus.view.against).or_else(runner_up).unwrap_or(first);
    let choices = || ranked.iter().map(|own| (own.forecast.name(), own.forecast.name())).collect();
    let picker = |key, label, chosen: &Forecast| Picker::new(key, label, chosen.name(), Input::Menu(choices()));
    let pickers = vec![picker("model", "Model", first), picker("against", "Against", second)];
    Ok(vec![
        Section::new(pickers, duel(focus, first, second)),
        vec![chart(focus, &ranked).into(), ranking_table(focus, &ranked)].into(),
    ])
}

/// Every forecast by skill, with its interval and a test against the best.
pub fn ranking(focus: &Focus) -> Block {
    ranking_table(focus, &rank(focus))
}

/// `better by 2.1 ± 0.6 points`, of the first model compared.
fn verdict(comparison: Comparison) -> String {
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

/// The reference's losses and those of these forecasts, at the horizons among `cases` that have them all.
fn losses(focus: &Focus, cases: &[Case], forecasts: &[&Forecast]) -> DailyLosses {
    let of_case = |case: &Case| {
        let own: Vec<&Forecast> =
            forecasts.iter().map(|forecast| named(case, &forecast.name())).collect::<Option<_>>()?;
        Some(Rows::common(focus, case).ok()?.squared_errors([&case.forecasts[0]].into_iter().chain(own)))
    };
    DailyLosses::new(Loss::Squared, &cases.iter().filter_map(of_case).collect::<Vec<_>>())
}

/// The best first.
fn rank<'a>(focus: &'a Focus) -> Vec<Ranked<'a>> {
    let ranked = |summary: &Summary| {
        let forecast = focus.cases.iter().find_map(|case| named(case, &summary.name))?;
        let skill = |cases| losses(focus, cases, &[forecast]).skills(focus.backtest.settings().seed).get(1).copied();
        let horizons = focus.cases.iter().filter_map(|case| Some((case, skill(std::slice::from_ref(case))?))).collect();
        Some(Ranked { forecast, skill: skill(&focus.cases)?, horizons })
    };
    let mut ranked: Vec<Ranked> = focus.summaries.iter().filter_map(ranked).collect();
    ranked.sort_by(|a, b| b.skill.value.max(f64::MIN).total_cmp(&a.skill.value.max(f64::MIN)));
    ranked
}

fn duel(focus: &Focus, first: &Forecast, second: &Forecast) -> Vec<Block> {
    let compare = |cases: &[Case]| Some(losses(focus, cases, &[first, second])).filter(|losses| losses.days() > 0);
    let (first_name, second_name) = (first.name(), second.name());
    let Some(all) = compare(&focus.cases) else {
        return vec![Block::Warning(format!("{first_name} and {second_name} have no horizon in common."))];
    };
    let whole = all.compare(1, 2);
    let headline = match verdict(whole).split_once(" by ") {
        Some((side, size)) => format!("{first_name} is {side} than {second_name} by {size} of skill."),
        None if whole.p_value.is_nan() => format!("There are too few days to tell {first_name} from {second_name}."),
        None => format!("There is no clear difference between {first_name} and {second_name}."),
    };
    let row = |label: String, found: Comparison| {
        let p_value = if found.p_value < 0.001 { "< 0.001".into() } else { decimal(found.p_value, 3) };
        Row::from(vec![
            label,
            decimal(100.0 * found.lead, 2),
            decimal(100.0 * found.margin, 2),
            p_value,
            verdict(found),
        ])
    };
    let at = |case: &Case| Some(row(spaced(&case.label), compare(std::slice::from_ref(case))?.compare(1, 2)));
    let mut rows: Vec<Row> = focus.cases.iter().filter_map(at).collect();
    if rows.len() > 1 {
        rows.push(Row { best: true, ..row("Mean".into(), whole) });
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

fn chart(focus: &Focus, ranked: &[Ranked]) -> Chart {
    let models = Axis::categories("Model", ranked.iter().map(|own| own.forecast.name()).collect());
    let chart = Chart::new(format!("Mean skill, {}", focus.title()), Axis::linear("Skill", "%"), models).captioned(
        "Lines are 95% intervals. They share the same weather, so two can overlap although one model is clearly better.",
    );
    ranked.iter().enumerate().fold(chart, |chart, (place, Ranked { forecast, skill, .. })| {
        let (ink, place) = (Ink::Model(forecast.model.clone()), place as f64);
        let interval = Shape::Intervals(vec![(place, 100.0 * skill.low, 100.0 * skill.high)]);
        chart.with("", ink.clone(), interval).with("", ink, Shape::Points(vec![(100.0 * skill.value, place)]))
    })
}

fn ranking_table(focus: &Focus, ranked: &[Ranked]) -> Block {
    let row = |(place, own): (usize, &Ranked)| {
        let against_best = || verdict(losses(focus, &focus.cases, &[own.forecast, ranked[0].forecast]).compare(1, 2));
        let standing = if place == 0 { "best".into() } else { against_best() };
        let detail = |(case, skill): &(&Case, Interval)| {
            [spaced(&case.label)].into_iter().chain(skill_cells(*skill)).chain([String::new()]).collect()
        };
        let details = if focus.cases.len() > 1 { own.horizons.iter().map(detail).collect() } else { Vec::new() };
        Row {
            best: place == 0,
            details,
            ..forecast_row(own.forecast, skill_cells(own.skill).into_iter().chain([standing]))
        }
    };
    table(
        format!("Ranking by skill over {}, {}", focus.summaries[0].name, focus.title()),
        format!(
            "Skill is the mean over horizons. Intervals come from {} resamples of whole days, since the errors of one day \
             are alike. The last column is a Diebold-Mariano test, whose margin also counts how much the \
             errors' size varies from day to day, and so can be wider.",
            thousands(RESAMPLES)
        ),
        &["Model", "Skill (%)", "95% interval", "Against the best"],
        ranked.iter().enumerate().map(row).collect(),
    )
}
