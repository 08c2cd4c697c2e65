//! The table and the figure of a study that changes one thing.

use folsom_charts::{Axis, Block, Chart, Ink, Row as TableRow, Shape, TextTable};
use folsom_core::Errors;
use folsom_outline::words::decimal;

use super::scoring::{Amounts, Row, Spread, clear_shots, errors, repeats};
use super::variants::{PUBLISHED_ARCHITECTURES, Variant};
use super::{Kind, Study, report_of};
use crate::catalogue::Catalogue;
use crate::experiment::Report;
use crate::job::Outcomes;
use crate::recipe::label_of;

/// One variant's RMSE.
struct Finding<'a> {
    variant: &'a Variant,
    all: Spread,
    cloudy: Spread,
    clear: Spread,
    /// Against the labels with the variant's own shift.
    shifted: Spread,
}

impl Finding<'_> {
    /// What the study is decided by. A shift is right if it makes the labels easiest to tell from the images.
    fn deciding(&self, kind: Kind) -> Spread {
        if kind == Kind::LabelShift { self.shifted } else { self.all }
    }
}

/// What is varied, and what the paper's column is of.
fn words(kind: Kind) -> (&'static str, &'static str) {
    const FOLSOM: &str = "The paper's figures are for ResNet50 on Folsom's 2016, after two years of training images.";
    match kind {
        Kind::Architectures => {
            ("Network", "The paper's figures are for Folsom's 2016, after two years of training images.")
        }
        Kind::Clock => ("Clock", FOLSOM),
        Kind::LabelShift => ("Label shift", FOLSOM),
        Kind::Target => ("Target", FOLSOM),
        Kind::Exposure => {
            ("Exposure", "The paper's figures are for ResNet50 at SIRTA. At NREL it found 62.10 and 62.16.")
        }
        Kind::SampleInterval => {
            ("Interval", "In the paper the error rises steadily from 1 to 10 minutes, most under cloud.")
        }
        _ => ("Input", FOLSOM),
    }
}

pub(super) fn report(study: &Study, variants: &[Variant], catalogue: &Catalogue, outcomes: &Outcomes) -> Report {
    let is_clear = clear_shots(catalogue);
    let find = |variant| {
        let repeats = repeats(study, variant, outcomes);
        let under = |wanted: bool| {
            let is_wanted = |row: &&Row| is_clear.get(row.shot) == Some(&wanted);
            Spread::of(repeats.iter().map(|rows| errors(rows.iter().filter(is_wanted)).rmse))
        };
        let shifted = |rows: &Vec<Row>| Errors::of(rows.iter().map(|row| (row.shifted, row.estimate))).rmse;
        Finding {
            variant,
            all: Spread::of(repeats.iter().map(|rows| errors(rows).rmse)),
            cloudy: under(false),
            clear: under(true),
            shifted: Spread::of(repeats.iter().map(shifted)),
        }
    };
    let findings: Vec<Finding> = variants.iter().map(find).collect();
    if findings.iter().all(|finding| finding.all.count == 0) {
        return Report::default();
    }
    let amounts = Amounts::of(catalogue);
    let mut blocks = vec![Block::Headline(headline(study, &findings, &amounts))];
    blocks.extend(warnings(study, &findings, catalogue).into_iter().map(Block::Warning));
    blocks.push(chart(study.kind, &findings, &amounts).into());
    blocks.push(Block::Table(table(study, &findings, &amounts)));
    let columns = "value,seeds,rmse,rmse_sd,cloudy_rmse,cloudy_rmse_sd,clear_rmse,clear_rmse_sd,shifted_rmse,shifted_rmse_sd,published_rmse";
    let row = |Finding { variant, all, cloudy, clear, shifted }: &Finding| {
        let spreads = [all, cloudy, clear, shifted].into_iter().flat_map(|spread| [spread.mean, spread.deviation]);
        let numbers = [all.count as f64].into_iter().chain(spreads).chain([variant.published.unwrap_or(f64::NAN)]);
        (variant.label.clone(), numbers.collect())
    };
    report_of(blocks, &columns.split(',').collect::<Vec<_>>(), findings.iter().map(row).collect())
}

/// From the lowest error up.
fn ranked<'a>(kind: Kind, findings: &'a [Finding]) -> Vec<&'a Finding<'a>> {
    let mut ranked: Vec<&Finding> = findings.iter().filter(|finding| finding.deciding(kind).mean.is_finite()).collect();
    ranked.sort_by(|one, other| one.deciding(kind).mean.total_cmp(&other.deciding(kind).mean));
    ranked
}

fn headline(study: &Study, findings: &[Finding], amounts: &Amounts) -> String {
    let kind = study.kind;
    let ranked = ranked(kind, findings);
    let [best, others @ ..] = &ranked[..] else { return "Every run diverged. Use a lower learning rate.".into() };
    let so_far = if findings.iter().any(|finding| finding.all.count < study.seeds as usize) { " so far" } else { "" };
    let lead = format!(
        "The lowest RMSE{so_far} is {}, for “{}”.",
        amounts.with_unit(&best.deciding(kind)),
        best.variant.label
    );
    let alike = others.iter().filter(|other| !best.deciding(kind).differs_from(&other.deciding(kind))).count();
    let doubt = match alike {
        _ if others.is_empty() => String::new(),
        _ if best.all.count < 2 => " One seed cannot tell whether that is chance.".into(),
        0 => " Its lead is more than the seeds' spread explains.".into(),
        _ if alike == others.len() => " The seeds' spread could explain its lead.".into(),
        _ => format!(" The seeds' spread could explain its lead over {alike} of the other {}.", others.len()),
    };
    lead + &doubt
}

fn warnings(study: &Study, findings: &[Finding], catalogue: &Catalogue) -> Vec<String> {
    let diverged = findings.iter().filter(|finding| finding.all.count > 0 && finding.all.mean.is_nan());
    let mut warnings: Vec<String> = diverged
        .map(|finding| format!("Training diverged for “{}”. Use a lower learning rate.", finding.variant.label))
        .collect();
    let labels = catalogue.measurements().labels;
    let step = labels.step();
    let on_a_sample = catalogue.shots.iter().filter(|shot| !labels.between(shot.time - 3, shot.time + 2).0.is_empty());
    if study.kind == Kind::LabelShift && step > 10 && 2 * on_a_sample.count() > catalogue.shots.len() {
        warnings.push(format!(
            "The measurements are {step} s apart, and most images fall on one. Any shift then blends two samples, which \
             smooths the labels and lowers their error by itself. Judge by the column for all skies, whose labels are \
             not shifted."
        ));
    }
    if catalogue.measurements().ghi.is_none() {
        warnings.push("No GHI is loaded, so the split into clear and cloudy times is rough.".into());
    }
    warnings
}

fn table(study: &Study, findings: &[Finding], amounts: &Amounts) -> TextTable {
    let kind = study.kind;
    let (varied, paper) = words(kind);
    let best = ranked(kind, findings).first().map(|best| best.variant.label.clone());
    let shifted = |cell: String| (kind == Kind::LabelShift).then_some(cell);
    let published = |variant: &Variant| decimal(variant.published.unwrap_or(f64::NAN), 2);
    let row = |finding: &Finding| {
        let mut cells = vec![finding.variant.label.clone()];
        cells.extend(shifted(finding.shifted.text(amounts.decimals)));
        cells.extend([finding.all, finding.cloudy, finding.clear].map(|spread| spread.text(amounts.decimals)));
        cells.extend([finding.all.count.to_string(), published(finding.variant)]);
        TableRow { best: Some(&finding.variant.label) == best.as_ref(), ..cells.into() }
    };
    let mut rows: Vec<TableRow> = findings.iter().map(row).collect();
    let mut columns = vec![varied.to_owned()];
    columns.extend(shifted("Shifted labels".into()));
    columns.extend(["All skies", "Cloudy", "Clear", "Seeds", "Paper, W/m²"].map(String::from));
    if kind == Kind::Architectures {
        columns.extend(["Paper, cloudy", "Paper, clear"].map(String::from));
        rows.iter_mut().for_each(|row| row.cells.extend(["–".into(), "–".into()]));
        for (id, published) in PUBLISHED_ARCHITECTURES {
            let label = label_of(id);
            let mut cells = rows.extract_if(.., |row| row.cells[0] == label).next();
            let row = cells.get_or_insert_with(|| [label, "not run", "–", "–", "0"].map(String::from).to_vec().into());
            row.cells.truncate(5);
            row.cells.extend(published.map(|rmse| decimal(rmse, 2)));
            rows.extend(cells);
        }
    }
    let method = match kind {
        Kind::LabelShift => {
            " The shift is added to the measurements' times. The first column scores each network on labels with its own \
             shift, and so finds the camera's lag. The others score it on unshifted labels, as the paper does."
        }
        _ => "",
    };
    TextTable {
        title: amounts.title("RMSE on held-out days"),
        caption: format!(
            "Each figure is the mean and the standard deviation over seeds. That spread leaves out the luck of which days \
             there are, and the best of several is a little flattered by being picked.{method} {paper}"
        ),
        columns,
        text_columns: 1,
        rows,
    }
}

fn chart(kind: Kind, findings: &[Finding], amounts: &Amounts) -> Chart {
    let (varied, _) = words(kind);
    let place = |(at, finding): (usize, &Finding)| finding.variant.value.unwrap_or(at as f64);
    let points =
        |of: &dyn Fn(&Finding) -> Spread| findings.iter().enumerate().map(|own| (place(own), of(own.1).mean)).collect();
    let spreads = findings.iter().enumerate().map(|own| {
        let Spread { mean, deviation, .. } = own.1.deciding(kind);
        (place(own), mean - deviation, mean + deviation)
    });
    let error = Axis::linear("RMSE", amounts.unit);
    let title = format!("Error by {}", varied.to_lowercase());
    let deciding: Vec<(f64, f64)> = points(&|finding| finding.deciding(kind));
    let chart = match kind {
        Kind::LabelShift => Chart::new(title, Axis::linear(varied, "s"), error)
            .with("Shifted labels", Ink::Series(0), Shape::Line(deciding))
            .with("Unshifted labels", Ink::Series(1), Shape::Dashed(points(&|finding| finding.all))),
        Kind::SampleInterval => Chart::new(title, Axis::linear("Between training images", "min"), error)
            .with("All skies", Ink::Series(0), Shape::Line(deciding))
            .with("Cloudy", Ink::Series(1), Shape::Dashed(points(&|finding| finding.cloudy)))
            .with("Clear", Ink::Series(2), Shape::Dashed(points(&|finding| finding.clear))),
        _ => {
            let lengths = deciding.into_iter().map(|(place, rmse)| (rmse, place)).collect();
            let names = findings.iter().map(|finding| finding.variant.label.clone()).collect();
            Chart::new(title, error, Axis::categories("", names)).with("", Ink::Series(0), Shape::Bars(lengths))
        }
    };
    chart
        .with("", Ink::Strong, Shape::Intervals(spreads.collect()))
        .captioned("Lower is better. A whisker spans one standard deviation over seeds to each side.")
}
