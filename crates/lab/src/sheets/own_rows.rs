//! Each external forecast on all the rows that it has, with the days on which it did worst.

use std::collections::BTreeMap;

use folsom_backtest::external::Candidate;
use folsom_charts::{Block, Row, TextTable};
use folsom_core::Errors;
use folsom_core::time::{Time, format_date};
use folsom_outline::Action;
use folsom_outline::words::{decimal, thousands};

use super::cells::percent;
use super::external::scored;
use super::focus::Focus;
use super::pooled::simple_reference;

const WORST_DAYS: usize = 3;

pub struct OwnRows {
    pub model: String,
    errors: Errors,
    /// Over persistence, or NAM.
    skill: f64,
    /// The local dates on which it lost most against that reference, the worst first, each with that loss as a sum
    /// of squares and with its RMSE.
    worst_days: Vec<(Time, f64, f64)>,
    decimals: usize,
}

impl OwnRows {
    pub fn all(focus: &Focus) -> Vec<Self> {
        scored(focus).map(|own| Self::of(focus, own)).collect()
    }

    fn of(focus: &Focus, own: &Candidate) -> Self {
        let days = focus.solar_days();
        let mut by_day = BTreeMap::<Time, Vec<[f64; 3]>>::new();
        for (case, forecast) in focus.cases.iter().filter_map(|case| Some((case, own.in_case(case)?))) {
            let reference = simple_reference(case);
            for row in 0..case.issued.len() {
                let values = [case.observed[row], forecast.values[row], reference.values[row]].map(f64::from);
                if values.iter().all(|value| value.is_finite()) {
                    by_day.entry(days.day_of(case.valid(row))).or_default().push(values);
                }
            }
        }
        let of_day = |(day, rows): (&Time, &Vec<[f64; 3]>)| {
            let [own, reference] = [1, 2].map(|side| Errors::of(rows.iter().map(|row| (row[0], row[side]))).rmse);
            (*day, rows.len() as f64 * (own.powi(2) - reference.powi(2)), own)
        };
        let mut worst_days: Vec<_> = by_day.iter().map(of_day).collect();
        worst_days.sort_by(|a, b| b.1.total_cmp(&a.1));
        worst_days.truncate(WORST_DAYS);
        let [errors, reference] =
            [1, 2].map(|side| Errors::of(by_day.values().flatten().map(|row| (row[0], row[side]))));
        let decimals = focus.target().decimals();
        Self { model: own.model.clone(), errors, skill: errors.skill(&reference), worst_days, decimals }
    }

    /// Its cells under [`columns`].
    pub fn cells(&self) -> Vec<String> {
        let day = |(day, _, rmse): &(Time, f64, f64)| {
            format!("{} ({})", format_date(*day), decimal(*rmse, self.decimals - 1))
        };
        let worst = self.worst_days.iter().map(day).collect::<Vec<_>>().join(", ");
        vec![
            self.model.clone(),
            worst,
            decimal(self.errors.rmse, self.decimals),
            percent(self.skill),
            thousands(self.errors.n),
        ]
    }
}

pub fn columns(unit: &str) -> Vec<String> {
    ["Forecast", "Worst days, with their RMSE", &format!("RMSE ({unit})"), "Skill (%)", "Rows"].map(String::from).into()
}

pub const CAPTION: &str = "Here each forecast keeps the rows that others lack, so these scores do not compare with each \
                           other. Skill is over persistence, or NAM, and the worst days are those on which it lost most \
                           against that.";

pub fn table(focus: &Focus) -> Option<Block> {
    let row = |own: &OwnRows| Row { model: Some(own.model.clone()), ..own.cells().into() };
    let rows: Vec<Row> = OwnRows::all(focus).iter().map(row).collect();
    (!rows.is_empty()).then(|| {
        Block::Table(TextTable {
            title: format!("Each forecast on its own rows, {}", focus.title()),
            caption: CAPTION.into(),
            columns: columns(focus.unit()),
            text_columns: 2,
            rows,
        })
    })
}

/// A button to the chart of the worst day of any forecast.
pub fn worst_day_action(focus: &Focus) -> Option<Action> {
    let all = OwnRows::all(focus);
    let worst = all.iter().filter_map(|own| Some((&own.model, own.worst_days.first()?)));
    let (model, (day, ..)) = worst.max_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
    let day = format_date(*day);
    Some(Action::new(format!("See {model} on {day}"), &[("view", "day"), ("model", model), ("day", &day)]))
}
