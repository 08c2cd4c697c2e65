//! The same comparison, repeated on short stretches of the test period.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Chart, Ink, Shape};
use folsom_core::Result;
use folsom_core::settings::View;
use folsom_outline::words::counted;
use folsom_verify::{Comparison, DailyLosses, Loss};

use super::{Figure, control, focus, too_little_data, with_models};
use crate::sheets::cells::percent;
use crate::sheets::rows::Rows;

const CHOICES: [(&str, &str); 3] = [("7", "A week"), ("30", "30 days"), ("all", "The whole test")];

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let (control, chosen) = control(view, "Each trial lasts", &CHOICES, 0);
    let backtest = with_models(backtest, &["cliper", "ridge"], false);
    let focus = focus(&backtest, view)?;
    let rivals = focus.named("cliper").zip(focus.named("ridge")).ok_or_else(too_little_data)?;
    let rows = Rows::common(&focus, focus.case())?;
    let days: Vec<&[usize]> = rows.places.chunk_by(|&a, &b| rows.midnight(a) == rows.midnight(b)).collect();
    let compare = |days: &[&[usize]]| {
        let losses = rows.only(days.concat()).squared_errors([rivals.0, rivals.1]);
        DailyLosses::new(Loss::Squared, &[losses]).compare(1, 0)
    };
    let trials: [Vec<Comparison>; 3] =
        CHOICES.map(|(length, _)| days.chunks_exact(length.parse().unwrap_or(days.len())).map(compare).collect());
    let [weeks, _, whole] = &trials;
    let whole = whole.first().filter(|_| trials.iter().all(|own| !own.is_empty())).ok_or_else(too_little_data)?;

    let clear = weeks.iter().filter(|week| week.is_clear()).count();
    let finding = format!(
        "The result is clear in {clear} of {}, and CLIPER is ahead in {}. Over all {}, the lead of ridge regression is \
         {} ± {} points, which is {}. A short trial says little, whoever wins it.",
        counted(weeks.len(), "week"),
        weeks.iter().filter(|week| week.lead < 0.0).count(),
        counted(days.len(), "day"),
        percent(whole.lead),
        percent(whole.margin),
        if whole.is_clear() { "clear" } else { "still not clear" },
    );
    let answer = usize::from(2 * clear >= weeks.len()) + usize::from(clear == weeks.len());
    Ok(Figure { control, charts: vec![chart(&focus.case_title(), &trials[chosen], weeks)], answer, finding })
}

/// Its axis has room for the `weeks`, whichever `trials` it shows.
fn chart(task: &str, trials: &[Comparison], weeks: &[Comparison]) -> Chart {
    let reach = weeks.iter().map(|week| 100.0 * (week.lead.abs() + week.margin)).fold(0.0, f64::max);
    let end = trials.len() as f64 + 1.0;
    let x = Axis::linear("Trial", "").between(0.0, end);
    let y = Axis::linear("Lead in skill", "points").between(-reach, reach);
    let mut chart = Chart::new(format!("The lead of ridge over CLIPER, {task}"), x, y)
        .captioned("Each line is the 95% interval of one trial. Above zero, ridge regression is ahead.");
    for (label, ink, is_clear) in [("clear", Ink::Series(0), true), ("not clear", Ink::Series(1), false)] {
        let numbered = || (1..).map(f64::from).zip(trials).filter(|(_, trial)| trial.is_clear() == is_clear);
        let interval =
            |(x, own): (f64, &Comparison)| (x, 100.0 * (own.lead - own.margin), 100.0 * (own.lead + own.margin));
        let leads = Shape::Points(numbered().map(|(x, own)| (x, 100.0 * own.lead)).collect());
        chart =
            chart.with("", ink.clone(), Shape::Intervals(numbered().map(interval).collect())).with(label, ink, leads);
    }
    chart
}
