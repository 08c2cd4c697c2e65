//! Each lesson's answer and figures, worked out again from its charts alone.

use folsom_backtest::Backtest;
use folsom_charts::{Block, Chart, Shape};
use folsom_core::settings::Link;
use folsom_outline::Input;
use folsom_outline::course::COURSE;
use folsom_outline::words::decimal;

use crate::{AT_FOLSOM, backtest, between, quarter_hours};

/// A lesson with its control in every position.
struct Taught {
    charts: Vec<Vec<Chart>>,
    answer: String,
    finding: String,
    warnings: Vec<String>,
}

fn teach(backtest: &Backtest, key: &str) -> Taught {
    let mut link = COURSE.iter().find(|lesson| lesson.key == key).unwrap().link_from(&Link::default());
    let first = folsom_lab::screen::of_station(backtest, &link.view);
    let [.., figure, reveal] = &first[..] else { panic!("{key}: {first:?}") };
    let [Block::Heading(answer), Block::Text(finding)] = &reveal.blocks[..] else { panic!("{key}: {first:?}") };
    let Input::Buttons(choices) = &figure.pickers[0].input else { panic!("{key}") };
    let mut charts = Vec::new();
    for (value, _) in choices {
        link.set(&figure.pickers[0].key, value).unwrap();
        let mut sections = folsom_lab::screen::of_station(backtest, &link.view);
        assert_eq!(sections.pop().as_ref(), Some(reveal), "{key}: the answer follows the control");
        let chart = |block| if let Block::Chart(chart) = block { *chart } else { panic!("{key}") };
        charts.push(sections.pop().unwrap().blocks.into_iter().map(chart).collect());
    }
    let warning = |block: &Block| if let Block::Warning(text) = block { Some(text.clone()) } else { None };
    let warnings = first.iter().flat_map(|section| &section.blocks).filter_map(warning).collect();
    Taught { charts, answer: answer.clone(), finding: finding.clone(), warnings }
}

impl Taught {
    fn bars(&self, position: usize) -> Vec<f64> {
        let bars = |shape: &Shape| if let Shape::Bars(bars) = shape { bars.clone() } else { Vec::new() };
        self.charts[position][0].marks.iter().flat_map(|mark| bars(&mark.shape)).map(|bar| bar.0).collect()
    }

    fn points(&self, position: usize, label: &str) -> Vec<(f64, f64)> {
        let mark =
            self.charts[position].iter().flat_map(|chart| &chart.marks).find(|mark| mark.label == label).unwrap();
        let (Shape::Line(points) | Shape::Points(points)) = &mark.shape else { panic!("{label}") };
        points.iter().copied().filter(|point| point.1.is_finite()).collect()
    }

    fn claims(&self, phrase: String) {
        assert!(self.finding.contains(&phrase), "“{}” does not say “{phrase}”", self.finding);
    }

    fn answers(&self, answer: &str, is_true: bool) {
        assert_eq!(self.answer == answer, is_true, "“{}” against: {}", self.answer, self.finding);
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    folsom_verify::mean(values)
}

fn one(value: f64) -> String {
    decimal(value, 1)
}

fn check_claims(data: &Backtest) {
    let lesson = teach(data, "clear-sky");
    let [clean, hazy] = [0, 1].map(|at| mean(lesson.points(at, "kt").into_iter().map(|point| point.1)));
    lesson.claims(format!("{} for clean air and {} for hazy", decimal(clean, 2), decimal(hazy, 2)));
    lesson.answers("It rises", hazy > clean);

    let lesson = teach(data, "persistence");
    let [near, far] = [0, 2].map(|at| {
        let observed = lesson.points(at, "observed");
        let error = |(time, value): (f64, f64)| Some(observed.iter().find(|own| own.0 == time)?.1 - value);
        mean(lesson.points(at, "Smart persistence").into_iter().filter_map(error).map(|error| error * error)).sqrt()
    });
    lesson.claims(format!("RMSE is {} W/m²", decimal(near, 0)));
    lesson.claims(format!("{} times the error, for 6 times", one(far / near)));
    lesson.answers("It grows, but more slowly than the horizon", near < far && far < 6.0 * near);

    let lesson = teach(data, "shrinkage");
    let [ols, ridge, lasso] = [0, 1, 2].map(|at| lesson.bars(at));
    let grown = ols.iter().zip(&ridge).filter(|(before, after)| after.abs() > before.abs()).count();
    let [before, after] = [&ols, &ridge].map(|bars| mean(bars.iter().map(|bar| bar * bar)));
    lesson.claims(format!(
        "is {}% of what it was, and {grown} of the {} weights",
        one(100.0 * after / before),
        ols.len()
    ));
    lesson.claims(format!("sets {} of them to zero", lasso.iter().filter(|bar| **bar == 0.0).count()));
    lesson.answers("No, some grow", grown > 0);

    let lesson = teach(data, "camera");
    let [blind, seeing] = lesson.bars(1)[..] else { panic!() };
    lesson.claims(format!("from {}% to {}%", one(blind), one(seeing)));
    lesson.answers("More than 5", seeing - blind > 5.0);

    let lesson = teach(data, "overfitting");
    let (few, all) = (lesson.bars(0), lesson.bars(3));
    lesson.claims(format!("{} W/m² on them and {} on the test", one(few[0]), one(few[1])));
    lesson.claims(format!("the two are {} and {}", one(all[0]), one(all[1])));
    lesson.answers("On those examples", few[0] < 0.9 * few[1]);

    let lesson = teach(data, "leakage");
    let [fair, flattered, real] = lesson.bars(2)[..] else { panic!() };
    lesson.claims(format!("from {}% to {}%. At work, the same model has {}%", one(fair), one(flattered), one(real)));
    lesson.answers("No better than the honest model", real <= fair);
    assert!(flattered > fair + 1.0);

    let lesson = teach(data, "reference");
    let skills = [0, 1, 2].map(|at| lesson.bars(at)).map(|bars| 100.0 * (1.0 - bars[1] / bars[0]));
    let [climatology, persistence, cliper] = skills.map(one);
    lesson.claims(format!("{climatology}% over climatology, {persistence}% over smart persistence and {cliper}% over"));
    lesson.answers("CLIPER", skills[2] < skills[0].min(skills[1]));

    let lesson = teach(data, "significance");
    let (clear, unclear) = (lesson.points(0, "clear"), lesson.points(0, "not clear"));
    let behind = clear.iter().chain(&unclear).filter(|week| week.1 < 0.0).count();
    lesson.claims(format!(
        "in {} of {} weeks, and CLIPER is ahead in {behind}.",
        clear.len(),
        clear.len() + unclear.len()
    ));
    let whole = [lesson.points(2, "clear"), lesson.points(2, "not clear")].concat();
    lesson.claims(format!("is {} ±", one(whole[0].1)));
    lesson.answers("In under half of the weeks", clear.len() < unclear.len());

    let lesson = teach(data, "bands");
    let (fixed, following) = (lesson.bars(0), lesson.bars(1));
    lesson.claims(format!(
        "{}% of all outcomes, but {}% after a calm sky and {}%",
        one(fixed[0]),
        one(fixed[1]),
        one(fixed[3])
    ));
    lesson.claims(format!("that last figure is {}%", one(following[3])));
    lesson.answers("Under 75% of the time", fixed[3] < 75.0);
}

#[test]
fn every_claim_holds_on_the_sample() {
    check_claims(&backtest(Vec::new(), ""));
}

#[test]
#[ignore = "needs ../shared"]
fn every_claim_holds_on_a_real_station() {
    let bondville = backtest(crate::load("surfrad/bon_15min_qc.csv.gz"), "lat=40.05192 lon=-88.37309");
    check_claims(&bondville);
    assert_eq!(teach(&bondville, "bands").charts[0][0].stamp, None);
}

#[test]
fn the_sample_stands_in_for_data_that_does_not_suit_and_is_labelled() {
    let few_days = backtest(between(&quarter_hours(), "2016-03-01", "2016-03-04"), AT_FOLSOM);
    for key in ["camera", "significance"] {
        let lesson = teach(&few_days, key);
        assert!(lesson.warnings[0].ends_with("So this lesson uses the simulated sample."), "{key}");
        assert_eq!(lesson.charts[0][0].stamp.as_deref(), Some("simulated data"));
    }
}

#[test]
fn the_sample_stands_in_for_a_plant_that_is_forecast_a_day_ahead() {
    let roof = backtest(Vec::new(), "sample-roof=on");
    assert!(teach(&roof, "leakage").warnings[0].starts_with("The loaded data is forecast a day ahead"));
}
