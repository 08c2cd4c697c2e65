//! The Bayesian search of Varaschin and Silva: each trial is chosen by what the earlier ones scored.

use folsom_autodiff::Random;
use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape, TextTable};
use folsom_outline::words::{counted, decimal, thousands};

use super::scoring::{Amounts, Spread, errors, repeats, rows};
use super::surrogate::Surrogate;
use super::variants::Variant;
use super::{Study, report_of};
use crate::catalogue::Catalogue;
use crate::experiment::Report;
use crate::job::{Job, Outcomes, Selection};
use crate::recipe::{Recipe, Rule, number};

pub(super) const BATCHES: [usize; 2] = [64, 128];
const RULES: [(Rule, &str); 3] = [(Rule::Sgd, "sgd"), (Rule::Adam, "adam"), (Rule::AdamW, "adamw")];
const TRIALS: usize = 30;
/// The first trials are drawn at random.
const RANDOM_TRIALS: usize = 8;
/// A later one is the most promising of this many random ones.
const CANDIDATES: usize = 500;
/// The paper trains each trial on a tenth of its images. A tenth of a few days would be a step or two an epoch.
const FEWEST_IMAGES: usize = 512;
/// The paper gives only the dropout's range. The others are this project's.
const RATE_POWERS: [f64; 2] = [-5.0, -2.0];
const MOST_DECAY: f64 = 1e-3;
const MOST_DROPOUT: f64 = 0.7;

struct Trial {
    point: Vec<f64>,
    variant: Variant,
    /// The held-out RMSE once it is finished; NaN if it diverged.
    rmse: Option<f64>,
}

fn trial_count(study: &Study) -> usize {
    number(&study.wish.settings, "trials").unwrap_or(TRIALS)
}

fn images(study: &Study, catalogue: &Catalogue) -> usize {
    let training = catalogue.shots.len() * (study.wish.folds - 1) / study.wish.folds;
    (training / 10).max(FEWEST_IMAGES).min(training)
}

/// The rate, the decay, the dropout, the batch, the first weights, and a place for each optimiser. The rate counts
/// double, since it matters most.
fn draw(random: &mut Random, may_be_pretrained: bool) -> Vec<f64> {
    let mut unit = || f64::from(random.unit());
    let mut point =
        vec![2.0 * unit(), unit() / 2.0, unit(), unit().round() / 2.0, unit().round() * f64::from(may_be_pretrained)];
    let rule = random.below(RULES.len());
    point.extend((0..RULES.len()).map(|own| f64::from(own == rule)));
    point
}

/// To two digits, so that the table's values are the ones that were tried.
fn rounded(value: f64) -> f32 {
    format!("{value:.1e}").parse().unwrap_or_default()
}

fn variant_of(study: &Study, catalogue: &Catalogue, label: String, recipe: &Recipe) -> Variant {
    let selection = Selection { most_images: Some(images(study, catalogue)), ..Selection::default() };
    Variant { selection, ..Variant::new(label, recipe, None) }
}

fn recipe_at(base: &Recipe, point: &[f64]) -> Recipe {
    let rate = rounded(libm::pow(10.0, RATE_POWERS[0] + (RATE_POWERS[1] - RATE_POWERS[0]) * point[0] / 2.0));
    let is_pretrained = point[4] > 0.0;
    Recipe {
        rate,
        final_rate: rate / 10.0,
        decay: rounded(2.0 * point[1] * MOST_DECAY),
        dropout: rounded(point[2] * MOST_DROPOUT),
        batch: BATCHES[usize::from(point[3] > 0.0)],
        is_pretrained,
        frozen: if is_pretrained { base.frozen } else { 0 },
        rule: RULES[point[5..].iter().position(|&place| place > 0.0).unwrap_or(0)].0,
        ..base.clone()
    }
}

/// Those that are known, which is up to the first that waits for an unfinished one.
fn trials(study: &Study, catalogue: &Catalogue, outcomes: &Outcomes) -> Vec<Trial> {
    let mut trials: Vec<Trial> = Vec::new();
    for number in 0..trial_count(study) {
        let mut random = Random::new(study.recipe.seed, number as u32);
        let mut candidates = std::iter::repeat_with(|| draw(&mut random, study.recipe.is_pretrained));
        let point = if number < RANDOM_TRIALS {
            candidates.next()
        } else {
            let Some(errors) = trials.iter().map(|trial| trial.rmse).collect::<Option<Vec<f64>>>() else { break };
            let worst = errors.iter().fold(f64::MIN_POSITIVE, |worst, rmse| worst.max(*rmse));
            let losses: Vec<f64> =
                errors.iter().map(|rmse| libm::log(rmse.min(worst).max(f64::MIN_POSITIVE))).collect();
            let points: Vec<Vec<f64>> = trials.iter().map(|trial| trial.point.clone()).collect();
            let surrogate = Surrogate::fit(&points, &losses);
            let scored = candidates.take(CANDIDATES).map(|point| (surrogate.expected_improvement(&point), point));
            scored.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, point)| point)
        };
        let Some(point) = point else { break };
        let variant = variant_of(study, catalogue, (number + 1).to_string(), &recipe_at(&study.recipe, &point));
        let rmse = rows(study, &variant, 0, outcomes).map(|rows| errors(&rows).rmse);
        trials.push(Trial { point, variant, rmse });
    }
    trials
}

fn best(trials: &[Trial]) -> Option<(&Trial, f64)> {
    let scored = trials.iter().filter_map(|trial| Some((trial, trial.rmse.filter(|rmse| rmse.is_finite())?)));
    scored.min_by(|one, other| one.1.total_cmp(&other.1))
}

/// Once the search has ended: its best and the settings that it set out from, with seeds that chose neither.
fn finalists(study: &Study, catalogue: &Catalogue, trials: &[Trial]) -> Vec<Variant> {
    let has_ended = trials.len() == trial_count(study) && trials.iter().all(|trial| trial.rmse.is_some());
    let Some((best, _)) = best(trials).filter(|_| has_ended) else { return Vec::new() };
    let again = |(label, recipe): (&str, &Recipe)| {
        variant_of(study, catalogue, label.into(), &Recipe { seed: recipe.seed.wrapping_add(1), ..recipe.clone() })
    };
    [("The best trial", &best.variant.recipe), ("Without the search", &study.recipe)].map(again).into()
}

pub(super) fn jobs(study: &Study, catalogue: &Catalogue, outcomes: &Outcomes) -> Vec<Job> {
    let trials = trials(study, catalogue, outcomes);
    let mut jobs: Vec<Job> = trials.iter().flat_map(|trial| study.folds_of(&trial.variant, 0)).collect();
    for variant in finalists(study, catalogue, &trials) {
        jobs.extend((0..study.seeds).flat_map(|repeat| study.folds_of(&variant, repeat)));
    }
    jobs
}

pub(super) fn job_count(study: &Study) -> usize {
    (trial_count(study) + 2 * study.seeds as usize) * study.wish.folds
}

fn rule_of(recipe: &Recipe) -> &'static str {
    RULES.iter().find(|(rule, _)| *rule == recipe.rule).map_or("", |(_, name)| name)
}

pub(super) fn report(study: &Study, catalogue: &Catalogue, outcomes: &Outcomes) -> Report {
    let trials = trials(study, catalogue, outcomes);
    let Some((best, least)) = best(&trials) else { return Report::default() };
    let finished: Vec<(&Variant, f64)> =
        trials.iter().filter_map(|trial| Some((&trial.variant, trial.rmse?))).collect();
    let amounts = Amounts::of(catalogue);
    let Recipe { rate, decay, dropout, batch, .. } = best.variant.recipe;
    let mut blocks = vec![Block::Headline(format!(
        "Of {}, the best has an RMSE of {}: {} at a rate of {rate}, with a decay of {decay}, a dropout of {dropout} and \
         batches of {batch}.",
        counted(finished.len(), "trial"),
        amounts.with_unit(&Spread::of([least])),
        rule_of(&best.variant.recipe),
    ))];
    blocks.push(Block::Warning(
        "These days chose the settings, so their error flatters them. Test them on other days.".into(),
    ));
    for variant in finalists(study, catalogue, &trials) {
        let spread = Spread::of(repeats(study, &variant, outcomes).iter().map(|rows| errors(rows).rmse));
        let seeds = counted(spread.count, "new seed");
        let sentence = || format!("{}, repeated with {seeds}: {}.", variant.label, amounts.with_unit(&spread));
        blocks.extend((spread.count > 0).then(sentence).map(Block::Text));
    }
    blocks.push(chart(&finished, &amounts).into());
    blocks.push(Block::Table(table(&finished, least, images(study, catalogue), &amounts)));
    let row = |&(Variant { recipe, .. }, rmse): &(&Variant, f64)| {
        let settings =
            [recipe.rate, recipe.decay, recipe.dropout].map(|value| value.to_string().parse().unwrap_or(f64::NAN));
        (rule_of(recipe).into(), [&settings[..], &[recipe.batch as f64, recipe.is_pretrained.into(), rmse]].concat())
    };
    report_of(
        blocks,
        &["optimiser", "rate", "decay", "dropout", "batch", "pretrained", "rmse"],
        finished.iter().map(row).collect(),
    )
}

fn chart(finished: &[(&Variant, f64)], amounts: &Amounts) -> Chart {
    let points: Vec<(f64, f64)> = (1..).zip(finished).map(|(number, (_, rmse))| (f64::from(number), *rmse)).collect();
    let lowest = |least: &mut f64, &(number, rmse): &(f64, f64)| {
        *least = least.min(rmse);
        Some((number, *least))
    };
    Chart::new("The search, trial by trial", Axis::linear("Trial", ""), Axis::linear("RMSE", amounts.unit))
        .with("Best so far", Ink::Strong, Shape::Dashed(points.iter().scan(f64::INFINITY, lowest).collect()))
        .with("Trial", Ink::Series(0), Shape::Points(points))
        .captioned(format!("The first {RANDOM_TRIALS} are drawn at random. Each later one is where a Gaussian process expects most gain."))
}

fn table(finished: &[(&Variant, f64)], least: f64, images: usize, amounts: &Amounts) -> TextTable {
    let row = |&(Variant { label, recipe, .. }, rmse): &(&Variant, f64)| {
        let start = if recipe.is_pretrained { "given" } else { "random" };
        let mut cells = vec![label.clone(), rule_of(recipe).into(), start.into()];
        cells.extend([recipe.rate, recipe.decay, recipe.dropout].map(|value| value.to_string()));
        cells.push(recipe.batch.to_string());
        cells.push(if rmse.is_nan() { "diverged".into() } else { decimal(rmse, amounts.decimals) });
        Row { best: rmse == least, ..cells.into() }
    };
    TextTable {
        title: amounts.title("Each trial's RMSE on held-out days"),
        caption: format!(
            "Each fold's network trains on {} images. The paper runs 30 trials of 8 epochs on a tenth of its images, and \
             with the settings that it found, ResNet50 reaches 37.21 W/m² at Folsom.",
            thousands(images)
        ),
        columns: ["Trial", "Optimiser", "First weights", "Rate", "Decay", "Dropout", "Batch", "RMSE"]
            .map(String::from)
            .into(),
        text_columns: 3,
        rows: finished.iter().map(row).collect(),
    }
}
