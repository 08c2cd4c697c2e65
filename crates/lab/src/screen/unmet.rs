//! The values of a link that the data cannot give, so that a view shows something else.

use folsom_backtest::Backtest;
use folsom_core::settings::View;
use folsom_core::time::{DAY, format_date};
use folsom_outline::course::open_lesson;
use folsom_outline::view_named;
use folsom_outline::words::listed;

use crate::sheets::groups::Grouping;
use crate::sheets::{Focus, panel_of};

/// A notice for each. Ask once every model has been trained.
pub fn unmet(backtest: &Backtest, view: &View) -> Vec<String> {
    let info = view_named(&view.tab).filter(|info| !info.is_of_images() && open_lesson(view).is_none());
    let Some((info, panel)) = info.zip(panel_of(backtest, view).ok()).filter(|_| backtest.saved_model.is_none()) else {
        return Vec::new();
    };
    let plan = &backtest.plan;
    let mut notices = Vec::new();
    let mut check = |key: &str, asked: &str, known: Vec<String>| {
        if !asked.is_empty() && !known.iter().any(|own| own == asked) {
            notices.push(notice(key, asked, &format!("this data has {}", listed(&known))));
        }
    };
    check("show", &view.range, plan.ranges().map(|range| range.name.clone()).collect());
    let targets = plan.panels().into_iter().filter(|own| own.range == panel.range);
    let asked = view.target.as_ref().map_or("", |target| &target.name);
    check("of", asked, targets.map(|own| plan.target(own).name.to_string()).collect());
    check("by", &view.by, Grouping::ALL.map(|by| by.key().into()).into());
    let needs_cases = view.horizon.is_some() || !view.model.is_empty() || !view.against.is_empty();
    if let Some(focus) = (needs_cases && info.is_of_models()).then(|| Focus::new(backtest, view, panel).ok()).flatten()
    {
        let length = |minutes: u32| format!("{minutes}min");
        let horizons = focus.cases.iter().map(|case| length(case.horizon)).collect();
        check("ahead", &view.horizon.map(length).unwrap_or_default(), horizons);
        for (key, name) in [("model", &view.model), ("against", &view.against)] {
            if focus.named(name).is_none() && backtest.scheduler().is_complete(panel) {
                check(key, name, focus.summaries.iter().map(|summary| summary.name.clone()).collect());
            }
        }
    }
    if let (Some(day), Some(&first), Some(&last)) = (view.day, plan.days.first(), plan.days.last())
        && !(first - DAY..=last + DAY).contains(&day)
    {
        let span = format!("the record runs from {} to {}", format_date(first), format_date(last));
        notices.push(notice("day", &format_date(day), &span));
    }
    notices
}

fn notice(key: &str, value: &str, cause: &str) -> String {
    let shown: String = value.chars().take(60).collect();
    format!("The link's “{key}={shown}” cannot be used: {cause}.")
}
