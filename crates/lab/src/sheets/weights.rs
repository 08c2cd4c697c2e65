//! What a model learned: its coefficients, the lasso's path, its features' importance and what training chose.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Scale, Shape};
use folsom_core::{Forecast, Insight, Result};
use folsom_outline::Section;
use folsom_outline::words::{counted, decimal};

use super::cells::table;
use super::focus::Focus;

/// The most bars of a chart. The paper's 18 features of irradiance all fit.
const MOST_BARS: usize = 20;
/// The lines of the lasso path that get a colour and a name.
const NAMED_LINES: usize = 6;

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let has_features = |forecast: &&Forecast| !forecast.insight.feature_names.is_empty();
    let best = Some(focus.forecast()).filter(has_features);
    let any = || focus.case().forecasts.iter().rfind(has_features);
    let forecast = focus.named(&focus.view.model).or(best).or_else(any).unwrap_or(focus.forecast());
    let (insight, what) = (&forecast.insight, format!("{}, {}", forecast.name(), focus.case_title()));
    let ink = Ink::Model(forecast.model.clone());

    let mut blocks = Vec::new();
    if !insight.coefficients.is_empty() {
        blocks.push(Block::Headline(weights_headline(forecast)));
        let axis = Axis::linear("Change of kt for one standard deviation", "");
        blocks.push(bars(format!("Weights of {what}"), axis, insight, &insight.coefficients, &ink).into());
    }
    blocks.extend(path(&what, insight).map(Block::from));
    if !insight.importance.is_empty() {
        let shares: Vec<f32> = insight.importance.iter().map(|share| 100.0 * share).collect();
        let axis = Axis::linear("Share of the training error removed", "%");
        blocks.push(bars(format!("Feature importance in {what}"), axis, insight, &shares, &ink).into());
    }
    if !insight.choices.is_empty() {
        let rows = insight.choices.iter().map(|(name, value)| Row::from(vec![name.clone(), figure(*value)])).collect();
        let caption = "Each was chosen on training rows alone.";
        blocks.push(table(format!("What training chose for {what}"), caption, &["Choice", "Value"], rows));
    }
    blocks.extend(all_features(&what, insight));
    if blocks.is_empty() {
        let is_coming = focus.backtest.scheduler().is_training(focus.panel);
        let rest = if is_coming { "Other models are still training." } else { "Choose a model that is trained here." };
        blocks.push(Block::Text(format!("{} has no weights to show. {rest}", forecast.name())));
    }
    Ok(vec![Section::new(vec![focus.horizon_picker(), focus.forecast_picker("model", "Model", forecast)], blocks)])
}

fn weights_headline(forecast: &Forecast) -> String {
    let weights = &forecast.insight.coefficients;
    let used = weights.iter().filter(|&&weight| weight != 0.0).count();
    let total: f32 = weights.iter().map(|weight| weight.abs()).sum();
    let (name, features) = (forecast.name(), counted(weights.len(), "feature"));
    format!(
        "{name} gives weight to {used} of its {features}; the weights' sizes add up to {}.",
        decimal(total.into(), 3)
    )
}

/// Three significant digits, or a whole number.
fn figure(value: f64) -> String {
    if value.fract() == 0.0 {
        decimal(value, 0)
    } else {
        decimal(value, (2.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize)
    }
}

/// A name that several features share, such as `sat`, gets each one's number.
fn feature_name(insight: &Insight, feature: usize) -> String {
    let names = &insight.feature_names;
    let count = |among: &[String]| among.iter().filter(|other| **other == names[feature]).count();
    if count(names) > 1 { format!("{} {}", names[feature], count(&names[..feature])) } else { names[feature].clone() }
}

fn largest_first(values: &[f32]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].abs().total_cmp(&values[a].abs()));
    order
}

/// With few features, they keep their order, so that two models can be compared bar by bar.
fn bars(title: String, axis: Axis, insight: &Insight, values: &[f32], ink: &Ink) -> Chart {
    let is_cut = values.len() > MOST_BARS;
    let largest = || largest_first(values).into_iter().take(MOST_BARS).filter(|&feature| values[feature] != 0.0);
    let shown: Vec<usize> = if is_cut { largest().collect() } else { (0..values.len()).collect() };
    let features = Axis::categories("Feature", shown.iter().map(|&feature| feature_name(insight, feature)).collect());
    let bars = shown.iter().enumerate().map(|(place, &feature)| (values[feature].into(), place as f64)).collect();
    let cut = if is_cut { format!("The {} largest of {}. ", shown.len(), values.len()) } else { String::new() };
    let caption = format!("{cut}Features that say much the same share their credit, so no single bar is a cause.");
    Chart::new(title, axis, features).captioned(caption).with("", ink.clone(), Shape::Bars(bars))
}

fn path(what: &str, insight: &Insight) -> Option<Chart> {
    let alpha = insight.choices.iter().find(|(name, _)| name == "alpha").filter(|_| !insight.path.is_empty())?.1;
    let x = Axis { scale: Scale::Log, ..Axis::linear("Penalty alpha", "") };
    let mut chart = Chart::new(format!("Lasso path of {what}"), x, Axis::linear("Weight", "")).captioned(
        "Each line is one feature's weight. As the penalty grows, one after another falls to zero. The upright rule marks \
         the penalty that cross-validation chose.",
    );
    let line = |feature: usize| {
        insight.path.iter().rev().map(|(alpha, weights)| (f64::from(*alpha), weights[feature].into())).collect()
    };
    let order = largest_first(&insight.coefficients);
    let ever_used = |&&feature: &&usize| insight.path.iter().any(|(_, weights)| weights[feature] != 0.0);
    for &feature in order.iter().skip(NAMED_LINES).filter(ever_used) {
        chart = chart.with("", Ink::Faint, Shape::Guide(line(feature)));
    }
    for (rank, &feature) in order.iter().take(NAMED_LINES).enumerate() {
        chart = chart.with(feature_name(insight, feature), Ink::Series(rank), Shape::Line(line(feature)));
    }
    Some(chart.with("", Ink::Strong, Shape::Span(alpha, alpha)))
}

/// The features that the chart leaves out, folded into one row.
fn all_features(what: &str, insight: &Insight) -> Option<Block> {
    let (values, heading, unit) = if insight.importance.is_empty() {
        (&insight.coefficients, "Weight", 1.0)
    } else {
        (&insight.importance, "Importance (%)", 100.0)
    };
    let cells = |feature: usize| vec![feature_name(insight, feature), decimal(unit * f64::from(values[feature]), 4)];
    (values.len() > MOST_BARS).then(|| {
        let details = largest_first(values).into_iter().map(cells).collect();
        let row = Row { details, ..vec![format!("All {}", values.len()), String::new()].into() };
        table(format!("Every feature of {what}"), "The largest first.", &["Feature", heading], vec![row])
    })
}
