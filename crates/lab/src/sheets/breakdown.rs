//! One forecast's scores by month, hour, sun elevation, sky or kt.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::{Forecast, Result};
use folsom_outline::words::thousands;
use folsom_outline::{Input, Picker, Section};
use folsom_verify::{DailyLosses, Interval, Loss, Measures};

use super::cells::{skill_cells, table};
use super::focus::Focus;
use super::groups::Grouping;
use super::rows::Rows;

struct Group {
    name: String,
    rows: usize,
    own: Measures,
    reference: Measures,
    skill: Interval,
}

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let by = Grouping::ALL.into_iter().find(|by| by.key() == focus.view.by).unwrap_or(Grouping::Month);
    let (case, forecast) = (focus.case(), focus.forecast());
    let reference = &case.forecasts[0];
    let score = |(name, rows): (String, Rows)| {
        let [own, theirs] = [forecast, reference].map(|f| Measures::of(&rows.observed(), &rows.of(&f.values)));
        let losses = DailyLosses::new(Loss::Squared, &[rows.squared_errors([reference, forecast])]);
        let skill = losses.skills(focus.backtest.settings().seed)[1];
        Group { name, rows: rows.places.len(), own, reference: theirs, skill }
    };
    let groups: Vec<Group> = by.split(focus, &Rows::common(focus, case)?).into_iter().map(score).collect();

    let what = format!("{}, {}", by.label().to_lowercase(), focus.case_title());
    let mut blocks: Vec<Block> = vec![errors_chart(&groups, by, &what, focus).into()];
    blocks.extend((forecast.name() != reference.name()).then(|| skill_chart(&groups, by, &what, forecast).into()));
    let row = |group: &Group| {
        let errors =
            [group.own.mae, group.own.mbe, group.own.rmse, group.reference.rmse].map(|value| focus.figure(value));
        let cells =
            [group.name.clone(), thousands(group.rows)].into_iter().chain(errors).chain(skill_cells(group.skill));
        Row::from(cells.collect::<Vec<_>>())
    };
    blocks.push(table(
        format!("{} by {what}", forecast.name()),
        format!("{} Errors are in {}; MBE is observed minus forecast.", by.rule(focus), focus.unit()),
        &[by.label(), "Rows", "MAE", "MBE", "RMSE", "Reference's RMSE", "Skill (%)", "95% interval"],
        groups.iter().map(row).collect(),
    ));
    let choices = Grouping::ALL.map(|by| (by.key().into(), by.label().into())).into();
    let pickers = vec![
        Picker::new("by", "Group by", by.key(), Input::Menu(choices)),
        focus.horizon_picker(),
        focus.forecast_picker("model", "Model", forecast),
    ];
    Ok(vec![Section::new(pickers, blocks)])
}

fn axis(groups: &[Group], by: Grouping) -> Axis {
    Axis::categories(by.label(), groups.iter().map(|group| group.name.clone()).collect())
}

fn along(groups: &[Group], value: impl Fn(&Group) -> f64) -> Vec<(f64, f64)> {
    groups.iter().enumerate().map(|(place, group)| (place as f64, value(group))).collect()
}

fn errors_chart(groups: &[Group], by: Grouping, what: &str, focus: &Focus) -> Chart {
    let forecast = focus.forecast();
    let reference = &focus.case().forecasts[0];
    let chart = Chart::new(format!("RMSE by {what}"), axis(groups, by), Axis::linear("RMSE", focus.unit()))
        .captioned("Where the errors are large. Lower is better.")
        .with(reference.name(), Ink::Model(reference.model.clone()), Shape::Bars(along(groups, |g| g.reference.rmse)));
    if forecast.name() == reference.name() {
        return chart;
    }
    chart.with(forecast.name(), Ink::Model(forecast.model.clone()), Shape::Bars(along(groups, |g| g.own.rmse)))
}

fn skill_chart(groups: &[Group], by: Grouping, what: &str, forecast: &Forecast) -> Chart {
    let ink = Ink::Model(forecast.model.clone());
    let interval = |(place, group): (usize, &Group)| (place as f64, 100.0 * group.skill.low, 100.0 * group.skill.high);
    Chart::new(format!("Skill by {what}"), axis(groups, by), Axis::linear("Skill", "%"))
        .captioned("Where the model gains on the reference. Bars are 95% intervals from a bootstrap over days.")
        .with("", Ink::Faint, Shape::Guide(vec![(-0.5, 0.0), (groups.len() as f64 - 0.5, 0.0)]))
        .with("", ink.clone(), Shape::Intervals(groups.iter().enumerate().map(interval).collect()))
        .with(forecast.name(), ink, Shape::Points(along(groups, |group| 100.0 * group.skill.value)))
}
