//! Feng and Zhang's comparison: a network for each horizon, on one image, against six models of the measurements.

use folsom_charts::{Axis, Block, Chart, Ink, Row as TableRow, Shape, TextTable};
use folsom_core::Errors;
use folsom_nowcast::{HORIZONS, quantity_of};
use folsom_outline::words::decimal;
use folsom_verify::{box_plot, mean};

use super::scoring::{Amounts, Row, Spread, errors, rows};
use super::variants::Variant;
use super::{Study, report_of};
use crate::catalogue::Catalogue;
use crate::experiment::Report;
use crate::job::Outcomes;
use crate::recipe::Recipe;
use crate::rivals::{Rival, rounds};
use crate::watch::loss_chart;

const NETWORK: &str = "Network on one image";
/// Skill over smart persistence at NREL in percent, by horizon, and over all horizons.
const PUBLISHED_SKILLS: [f64; 6] = [10.9, 25.5, 25.6, 22.4, 32.4, 34.0];
const PUBLISHED_SOLARNET: f64 = 25.14;
const PUBLISHED_FOREST: f64 = 21.23;
/// The upper ends of the groups by observed clear-sky index, but for the last.
const INDEX_GROUPS: [f64; 4] = [0.3, 0.5, 0.7, 0.9];

fn horizons() -> &'static [u32] {
    &HORIZONS[1..]
}

fn models() -> impl Iterator<Item = (Option<Rival>, &'static str)> {
    [(None, NETWORK)].into_iter().chain(Rival::ALL.map(|(rival, label)| (Some(rival), label)))
}

fn variant(study: &Study, (rival, label): (Option<Rival>, &str), minutes: u32) -> Variant {
    Variant { rival, ..Variant::new(label, &Recipe { horizons: vec![minutes], ..study.recipe.clone() }, None) }
}

pub(super) fn variants(study: &Study) -> Vec<Variant> {
    horizons().iter().flat_map(|&minutes| models().map(move |model| variant(study, model, minutes))).collect()
}

/// One model at one horizon with one seed, on the rows that persistence has too.
struct Scored {
    rows: Vec<Row>,
    errors: Errors,
    /// Percent.
    skill: f64,
}

/// One model: for each horizon, for each seed.
struct Model {
    label: &'static str,
    scored: Vec<Vec<Option<Scored>>>,
}

impl Model {
    fn at(&self, horizon: usize, of: fn(&Scored) -> f64) -> Spread {
        Spread::of(self.scored[horizon].iter().flatten().map(of))
    }

    /// The mean skill over the horizons, for the seeds that have them all.
    fn overall(&self) -> Spread {
        let of_seed = |seed: usize| {
            self.scored.iter().map(|seeds| Some(seeds[seed].as_ref()?.skill)).collect::<Option<Vec<f64>>>()
        };
        Spread::of((0..self.scored[0].len()).filter_map(of_seed).map(mean))
    }
}

pub(super) fn report(study: &Study, catalogue: &Catalogue, outcomes: &Outcomes) -> Report {
    let (times, measurements) = (catalogue.times(), catalogue.measurements());
    let targets: Vec<_> = horizons().iter().map(|&minutes| measurements.targets(&times, minutes)).collect();
    let score = |mut rows: Vec<Row>, persistence: &[f64]| {
        rows.retain(|row| (row.estimate + row.observed + persistence.get(row.shot).unwrap_or(&f64::NAN)).is_finite());
        let reference = Errors::of(rows.iter().map(|row| (row.observed, persistence[row.shot])));
        let errors = errors(&rows);
        Scored { rows, errors, skill: 100.0 * errors.skill(&reference) }
    };
    let of_model = |model: (Option<Rival>, &'static str)| {
        let at = |horizon: usize| {
            let variant = variant(study, model, horizons()[horizon]);
            let of_seed = |repeat| Some(score(rows(study, &variant, repeat, outcomes)?, &targets[horizon].persistence));
            (0..study.seeds).map(of_seed).collect()
        };
        Model { label: model.1, scored: (0..horizons().len()).map(at).collect() }
    };
    let models: Vec<Model> = models().map(of_model).collect();
    let Some(first) = &models[0].scored[0][0] else { return Report::default() };

    let amounts = Amounts::of(catalogue);
    let quantity = quantity_of(catalogue.measured.name());
    let mut blocks = vec![Block::Headline(headline(&models))];
    blocks.push(by_horizon(&models, "Skill over smart persistence", "%", |scored| scored.skill).into());
    blocks.push(Block::Table(table(study, &models)));
    blocks.push(by_horizon(&models, "RMSE", amounts.unit, |scored| scored.errors.rmse).into());
    blocks.push(by_horizon(&models, "MAE", amounts.unit, |scored| scored.errors.mae).into());
    blocks.push(by_horizon(&models, "Forecast less observed (MBE)", amounts.unit, |scored| -scored.errors.mbe).into());
    blocks.push(against_observed(&first.rows, &quantity, amounts.unit).into());
    blocks.push(by_index(&first.rows, &targets[0].clear, amounts.unit, study.wish.is_of_power).into());
    blocks.push(losses(study, outcomes).into());
    let csv_row = |model: &Model, horizon: usize| {
        let figures: [fn(&Scored) -> f64; 4] =
            [|own| own.skill, |own| own.errors.rmse, |own| own.errors.mae, |own| own.errors.mbe];
        let spreads = figures.map(|of| model.at(horizon, of));
        let start = [horizons()[horizon].into(), spreads[0].count as f64];
        (
            model.label.into(),
            start.into_iter().chain(spreads.iter().flat_map(|own| [own.mean, own.deviation])).collect(),
        )
    };
    let csv_rows = models.iter().flat_map(|model| (0..horizons().len()).map(move |horizon| csv_row(model, horizon)));
    let columns = [
        "model",
        "minutes",
        "seeds",
        "skill_percent",
        "skill_percent_sd",
        "rmse",
        "rmse_sd",
        "mae",
        "mae_sd",
        "mbe",
        "mbe_sd",
    ];
    report_of(blocks, &columns, csv_rows.collect())
}

fn headline(models: &[Model]) -> String {
    let rivals =
        models[1..].iter().map(|model| (model.label, model.overall())).filter(|(_, skill)| skill.mean.is_finite());
    let network = models[0].overall();
    match rivals.max_by(|one, other| one.1.mean.total_cmp(&other.1.mean)) {
        Some((label, skill)) if network.count > 0 => format!(
            "From 10 to 60 minutes ahead, the network's skill over smart persistence is {}%. The best model without images, \
             “{label}”, has {}%.",
            network.text(1),
            skill.text(1)
        ),
        _ => "Not every horizon is finished yet.".into(),
    }
}

fn table(study: &Study, models: &[Model]) -> TextTable {
    let row = |model: &Model| -> TableRow {
        let skills =
            (0..horizons().len()).map(|horizon| model.at(horizon, |scored| scored.skill)).chain([model.overall()]);
        [model.label.to_owned()].into_iter().chain(skills.map(|skill| skill.text(1))).collect::<Vec<_>>().into()
    };
    let published = |label: &str, skills: [f64; 6], overall: f64| -> TableRow {
        let skills = skills.into_iter().chain([overall]).map(|skill| decimal(skill, 1));
        [label.to_owned()].into_iter().chain(skills).collect::<Vec<_>>().into()
    };
    let paper = [
        published("Paper: SolarNet", PUBLISHED_SKILLS, PUBLISHED_SOLARNET),
        published("Paper: random forest", [f64::NAN; 6], PUBLISHED_FOREST),
    ];
    let minutes = horizons().iter().map(|minutes| format!("{minutes} min"));
    TextTable {
        title: "Skill over smart persistence on held-out days, in %".into(),
        caption: format!(
            "Each figure is the mean and the standard deviation over seeds. The rivals see the last four hours of the \
             measurements, and have {} trees or epochs each; the paper's have 1,000. The paper's figures are for years of \
             images at NREL, with the whole SolarNet.",
            folsom_outline::words::thousands(rounds(&study.recipe))
        ),
        columns: ["Model".into()].into_iter().chain(minutes).chain(["Mean".into()]).collect(),
        text_columns: 1,
        rows: models.iter().map(row).chain(paper).collect(),
    }
}

fn by_horizon(models: &[Model], name: &str, unit: &str, of: fn(&Scored) -> f64) -> Chart {
    let chart = Chart::new(format!("{name} by horizon"), Axis::linear("Horizon", "min"), Axis::linear(name, unit));
    models.iter().enumerate().fold(chart, |chart, (number, model)| {
        let points =
            horizons().iter().enumerate().map(|(horizon, &minutes)| (minutes.into(), model.at(horizon, of).mean));
        match number.checked_sub(1) {
            None => chart.with(model.label, Ink::Strong, Shape::Line(points.collect())),
            Some(rival) => chart.with(model.label, Ink::Series(rival), Shape::Dashed(points.collect())),
        }
    })
}

fn against_observed(rows: &[Row], quantity: &str, unit: &str) -> Chart {
    let (observed, forecast): (Vec<f32>, Vec<f32>) =
        rows.iter().map(|row| (row.observed as f32, row.estimate as f32)).unzip();
    folsom_nowcast::against_observed(
        "The network 10 minutes ahead against observation",
        quantity,
        unit,
        &observed,
        &forecast,
    )
}

/// For power, the index is scaled so that its highest tenth starts at 1.
fn by_index(rows: &[Row], clear: &[f64], unit: &str, is_of_power: bool) -> Chart {
    let ratio = |row: &Row| row.observed / clear[row.shot];
    let mut ratios: Vec<f64> = rows.iter().map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    let scale = ratios.get(ratios.len() * 9 / 10).copied().filter(|_| is_of_power).unwrap_or(1.0);
    let group_of = |row: &Row| INDEX_GROUPS.partition_point(|&end| end <= ratio(row) / scale);
    let group = |group: usize| {
        let errors: Vec<f32> =
            rows.iter().filter(|row| group_of(row) == group).map(|row| (row.estimate - row.observed) as f32).collect();
        (!errors.is_empty()).then(|| (group as f64, box_plot(&errors)))
    };
    let names = ["Under 0.3", "0.3 to 0.5", "0.5 to 0.7", "0.7 to 0.9", "From 0.9"].map(String::from).into();
    let axes = (Axis::categories("Observed clear-sky index", names), Axis::linear("Forecast less observed", unit));
    Chart::new("The network's errors 10 minutes ahead, by sky", axes.0, axes.1)
        .with("", Ink::Model("cnn".into()), Shape::Boxes((0..=INDEX_GROUPS.len()).filter_map(group).collect()))
        .captioned("Boxes span the quartiles, and whiskers the 5th to 95th percentiles.")
}

/// Those of the first fold and seed.
fn losses(study: &Study, outcomes: &Outcomes) -> Chart {
    let chart = loss_chart("Each horizon's network while it learns", study.recipe.epochs);
    horizons().iter().enumerate().fold(chart, |chart, (horizon, &minutes)| {
        let jobs = study.folds_of(&variant(study, (None, NETWORK), minutes), 0);
        match outcomes.get(&jobs[0].key()).and_then(|outcome| outcome.watch()) {
            Some(watch) => {
                watch.add_losses(chart, &format!("{minutes} min"), [Ink::Series(horizon), Ink::Series(horizon)])
            }
            None => chart,
        }
    })
}
