//! A study as sentences, a table and charts.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape, TextTable};
use folsom_core::time::{HOUR, format_date};
use folsom_outline::words::{decimal, thousands};
use folsom_verify::{box_plot, hexagons};

use crate::study::{Horizon, JOINED, Sky, Study};

/// The headline, the warnings and the score table.
pub fn score_blocks(study: &Study) -> Vec<Block> {
    let mut blocks = vec![Block::Headline(headline(study))];
    blocks.extend(study.warnings.iter().cloned().map(Block::Warning));
    blocks.push(Block::Table(table(study)));
    blocks
}

/// Error against horizon, and three charts of the horizon of this index.
pub fn chart_blocks(study: &Study, horizon: usize) -> Vec<Block> {
    let Some(horizon) = study.horizons.get(horizon) else { return Vec::new() };
    let across = (study.horizons.len() > 1).then(|| by_horizon(study));
    let charts = [day(study, horizon), Some(binned(study, horizon)), Some(by_index(study, horizon)), across];
    let stamp = study.simulated.then(|| "simulated data".to_owned());
    charts.into_iter().flatten().map(|chart| Chart { stamp: stamp.clone(), ..chart }.into()).collect()
}

fn name(horizon: &Horizon) -> String {
    if horizon.minutes == 0 { "Nowcast".into() } else { format!("{} min ahead", horizon.minutes) }
}

/// A measured column's unit, where its name tells it; otherwise empty.
pub fn unit_of(column: &str) -> &'static str {
    let name = column.to_lowercase();
    match name.rsplit(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty()) {
        Some("ghi" | "dni" | "dhi") => "W/m²",
        Some("kw") => "kW",
        Some("mw") => "MW",
        Some("w") => "W",
        _ => "",
    }
}

/// A measured column's name in a sentence.
pub fn quantity_of(column: &str) -> String {
    if unit_of(column) == "W/m²" { column.to_uppercase() } else { column.into() }
}

fn quantity(study: &Study) -> String {
    quantity_of(&study.column)
}

fn amount(study: &Study, value: f64) -> String {
    decimal(value, if study.unit() == "W/m²" { 1 } else { 2 })
}

fn headline(study: &Study) -> String {
    let sentence = |horizon: &Horizon| {
        let (model, words) = match horizon.minutes {
            0 => ("sun", "the sun's direction alone"),
            _ => ("persistence", "smart persistence"),
        };
        let rmse = |model| Some(format!("{} {}", amount(study, horizon.error_of(model, Sky::All)?.rmse), study.unit()));
        let subject = match horizon.minutes {
            0 => format!("From the image alone, the network tells {}", quantity(study)),
            minutes => format!("{minutes} minutes ahead, it forecasts {}", quantity(study)),
        };
        let against = rmse(model).map(|rmse| format!(", against {} for {words}", rmse.trim_end())).unwrap_or_default();
        format!("{subject} with an RMSE of {}{against}.", rmse("cnn").unwrap_or_default().trim_end())
    };
    let nowcast = study.horizons.iter().find(|horizon| horizon.minutes == 0);
    let forecast = study.horizons.iter().find(|horizon| horizon.minutes > 0);
    let ahead = study.joined_verdict().or(forecast.map(sentence));
    let sentences: Vec<String> = nowcast.map(sentence).into_iter().chain(ahead).collect();
    let sentences = sentences.join(" ");
    let sentences = if nowcast.is_none() { sentences.replacen(", it ", ", the network ", 1) } else { sentences };
    if study.simulated { format!("Simulated skies. {sentences}") } else { sentences }
}

fn table(study: &Study) -> TextTable {
    let mut rows = Vec::new();
    for horizon in &study.horizons {
        let [all, clear, cloudy] = [Sky::All, Sky::Clear, Sky::Cloudy].map(|sky| horizon.errors(sky));
        let least = all.iter().map(|(_, errors)| errors.rmse).fold(f64::INFINITY, f64::min);
        let reference = horizon.error_of(horizon.reference(), Sky::All);
        for (at, &(model, errors)) in all.iter().enumerate() {
            let skill = reference.map_or(f64::NAN, |reference| 100.0 * errors.skill(&reference));
            let mut cells = vec![format!("{} min", horizon.minutes), model.into(), thousands(errors.n)];
            cells.extend([errors.rmse, errors.mae, errors.mbe].map(|value| amount(study, value)));
            cells.push(decimal(skill, 1));
            for errors in [clear[at].1, cloudy[at].1] {
                cells.extend([thousands(errors.n), amount(study, errors.rmse), amount(study, errors.mae)]);
            }
            rows.push(Row { cells, model: Some(model.into()), best: errors.rmse == least, details: Vec::new() });
        }
    }
    let columns = "Horizon,Model,Images,RMSE,MAE,MBE,Skill %,Clear images,Clear RMSE,Clear MAE,Cloudy images,Cloudy RMSE,\
                   Cloudy MAE";
    let unit = if study.unit().is_empty() { String::new() } else { format!(" in {}", study.unit()) };
    TextTable {
        title: format!("Errors of {}{unit}{}", quantity(study), if study.simulated { " (simulated)" } else { "" }),
        caption: format!(
            "{} Skill is the share of RMSE saved over persistence, and at 0 min over sun, which is a ridge \
             regression on the sun's direction alone. cnn sees one image, history the last hour's measurements, and \
             joined both. MBE is \
             observed less forecast. Clear times are those of Reno and Hansen's detector. A forecast is of the ten \
             minutes that end at its horizon.",
            study.method
        ),
        columns: columns.split(',').map(Into::into).collect(),
        text_columns: 2,
        rows,
    }
}

fn by_horizon(study: &Study) -> Chart {
    let chart = Chart::new("Error against horizon", Axis::linear("Horizon", "min"), Axis::linear("RMSE", study.unit()));
    let with_model = |chart: Chart, model: &str| {
        let point = |horizon: &Horizon| Some((f64::from(horizon.minutes), horizon.error_of(model, Sky::All)?.rmse));
        let mut points: Vec<_> = study.horizons.iter().filter_map(point).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if points.is_empty() { chart } else { chart.with(model, Ink::Model(model.into()), Shape::Line(points)) }
    };
    let caption = "Lower is better. cnn sees one image, persistence the last ten minutes, and joined the image and the last hour.";
    ["sun", "persistence", "cnn", JOINED].into_iter().fold(chart, with_model).captioned(caption)
}

/// The scored day on which the observations vary most.
fn day(study: &Study, horizon: &Horizon) -> Option<Chart> {
    let rows = horizon.rows(Sky::All);
    let days = rows.chunk_by(|&a, &b| study.times[b] - study.times[a] < 4 * HOUR);
    let travel = |rows: &[usize]| -> f64 {
        rows.windows(2).map(|pair| (horizon.observed[pair[1]] - horizon.observed[pair[0]]).abs()).sum()
    };
    let rows = days.max_by(|a, b| travel(a).total_cmp(&travel(b)))?;
    let valid = |row: usize| (study.times[row] + 60 * i64::from(horizon.minutes)) as f64;
    let line = |values: &[f64]| rows.iter().map(|&row| (valid(row), values[row])).collect();
    let title = format!("{} on {}", name(horizon), format_date(study.times[rows[0]]));
    let mut chart = Chart::new(title, Axis::time("Valid time"), Axis::linear(quantity(study), study.unit()));
    for (model, values) in horizon.references.iter().filter(|own| [horizon.reference(), JOINED].contains(&own.0)) {
        let shape = if *model == JOINED { Shape::Line } else { Shape::Dashed };
        chart = chart.with(*model, Ink::Model((*model).into()), shape(line(values)));
    }
    let chart = chart.with("Observed", Ink::Strong, Shape::Line(line(&horizon.observed)));
    let chart = chart.with("cnn", Ink::Model("cnn".into()), Shape::Line(line(&horizon.cnn)));
    Some(chart.captioned("The scored day on which the measurements vary most."))
}

fn binned(study: &Study, horizon: &Horizon) -> Chart {
    let rows = horizon.rows(Sky::All);
    let [observed, forecast] =
        [&horizon.observed, &horizon.cnn].map(|values| rows.iter().map(|&row| values[row] as f32).collect::<Vec<_>>());
    let title = format!("{} against observation", name(horizon));
    against_observed(&title, &quantity(study), study.unit(), &observed, &forecast)
}

/// A network's values against the observed ones, counted in hexagons.
pub fn against_observed(title: &str, quantity: &str, unit: &str, observed: &[f32], forecast: &[f32]) -> Chart {
    let top = f64::from(observed.iter().chain(forecast).copied().fold(1e-6, f32::max));
    let axis = |title: &str| Axis::linear(format!("{title} {quantity}"), unit).between(0.0, 1.03 * top);
    let radius = top / 45.0;
    let chart = Chart::new(title, axis("Observed"), axis("The network's"))
        .with(
            "Images",
            Ink::Model("cnn".into()),
            Shape::Hexagons { radius, cells: hexagons(observed, forecast, radius) },
        )
        .with("", Ink::Faint, Shape::Guide(vec![(0.0, 0.0), (top, top)]))
        .captioned("Each hexagon counts images. A perfect network would keep to the diagonal.");
    Chart { square: true, ..chart }
}

fn by_index(study: &Study, horizon: &Horizon) -> Chart {
    const GROUPS: usize = 5;
    let index = |row: usize| horizon.observed[row] / horizon.clear_sky[row];
    let mut rows = horizon.rows(Sky::All);
    rows.sort_by(|&a, &b| index(a).total_cmp(&index(b)));
    let group = |(at, rows): (usize, &[usize])| {
        let errors: Vec<f32> = rows.iter().map(|&row| (horizon.observed[row] - horizon.cnn[row]) as f32).collect();
        (at as f64, box_plot(&errors))
    };
    let boxes = rows.chunks(rows.len().div_ceil(GROUPS).max(1)).enumerate().map(group).collect();
    let names = ["Dullest", "2nd", "3rd", "4th", "Brightest"].map(String::from).to_vec();
    let axes = (
        Axis::categories("Fifths by observed clear-sky index", names),
        Axis::linear("Observed less cnn", study.unit()),
    );
    Chart::new(format!("{}: errors by sky", name(horizon)), axes.0, axes.1)
        .with("cnn", Ink::Model("cnn".into()), Shape::Boxes(boxes))
        .captioned("Boxes span the quartiles, and whiskers the 5th to 95th percentiles.")
}
