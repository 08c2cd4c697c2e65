//! One forecast's skill over three references.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Ink};
use folsom_core::Result;
use folsom_core::settings::View;
use folsom_outline::words::decimal;

use super::{Figure, bars, control, focus, pooled, with_models};
use crate::sheets::cells::percent;

/// In the order of the lesson's answers.
const REFERENCES: [(&str, &str); 3] =
    [("climatology", "Climatology"), ("persistence", "Persistence"), ("cliper", "CLIPER")];

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let (control, chosen) = control(view, "Reference", &REFERENCES, 0);
    let backtest = with_models(backtest, &["climatology", "cliper", "ridge"], false);
    let focus = focus(&backtest, view)?;
    let rmse = |name: &str| pooled(&focus, name).map(|own| own.errors.rmse);
    let own = rmse("ridge (endo)")?;
    let errors = [rmse(REFERENCES[0].0)?, rmse(REFERENCES[1].0)?, rmse(REFERENCES[2].0)?];
    let skills = errors.map(|reference| percent(1.0 - own / reference));

    let id = REFERENCES[chosen].0;
    let rows = [(id, Ink::Model(id.into()), errors[chosen]), ("ridge", Ink::Model("ridge".into()), own)];
    let title = format!("A skill of {}%, {}", skills[chosen], focus.title());
    let chart = bars(title, Axis::linear("RMSE", focus.unit()), &rows, &[errors.as_slice(), &[own]].concat())
        .captioned("Skill is the share of the upper bar that the lower one leaves out.");
    let [over_climatology, over_persistence, over_cliper] = skills;
    let finding = format!(
        "The forecast's RMSE is always {} {}. Its skill is {over_climatology}% over climatology, {over_persistence}% over \
         smart persistence and {over_cliper}% over CLIPER. Ask for the skill over the strongest simple reference.",
        decimal(own, 1),
        focus.unit(),
    );
    let answer = (0..errors.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
    Ok(Figure { control, charts: vec![chart], answer, finding })
}
