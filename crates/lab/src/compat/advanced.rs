//! The further views of a [`Session`](super::Session).

use folsom_charts::Block;

use super::views::Focus;
use crate::sheets;

pub fn extra_tables(focus: &Focus) -> Vec<Block> {
    focus.opened(sheets::extra_tables)
}

/// A module with the `view` of the sheet of the same name, and any further items.
macro_rules! view_module {
    ($name:ident $($item:item)*) => {
        pub mod $name {
            use super::{Focus, sheets};

            pub fn view(focus: &Focus) -> folsom_core::Result<Vec<folsom_outline::Section>> {
                focus.opened(sheets::$name::view)
            }

            $($item)*
        }
    };
}

view_module!(breakdown);
view_module!(verify);
view_module!(weights);
view_module!(compare
    pub fn ranking(focus: &Focus) -> folsom_charts::Block {
        focus.opened(sheets::compare::ranking).unwrap_or(folsom_charts::Block::Warning("The forecasts have no row in common.".into()))
    }
);
view_module!(uncertainty
    pub use sheets::uncertainty::BandScore;

    pub struct Bands<'a> {
        pub forecasts: Vec<folsom_core::Forecast>,
        focus: &'a Focus<'a>,
    }

    impl<'a> Bands<'a> {
        pub fn of(focus: &'a Focus) -> Option<Self> {
            let forecasts = focus.opened(|focus| Some(sheets::uncertainty::Bands::of(focus)?.forecasts))?;
            Some(Self { forecasts, focus })
        }

        pub fn scores(&self) -> Vec<BandScore> {
            self.focus.opened(|focus| Some(sheets::uncertainty::Bands::of(focus)?.scores())).unwrap_or_default()
        }

        pub fn table(&self, focus: &Focus) -> folsom_charts::Block {
            let table = |own: &sheets::Focus| {
                focus.opened(|named| Some(sheets::uncertainty::Bands::of(own)?.table(named)))
            };
            self.focus.opened(table).unwrap_or_else(|| folsom_charts::Block::Table(Default::default()))
        }
    }
);

pub mod brought {
    use folsom_outline::Section;

    use super::{Block, Focus, sheets};
    use crate::compat::Session;
    use crate::compat::brought::Candidate;

    pub fn columns(session: &Session) -> Vec<Section> {
        sheets::external::columns(&session.backtest)
    }

    pub fn ranking(focus: &Focus) -> Vec<Section> {
        focus.opened(sheets::external::ranking)
    }

    pub fn scored<'a>(focus: &'a Focus) -> impl Iterator<Item = &'a Candidate> {
        focus.session.brought().chosen().filter(|own| focus.cases.iter().any(|case| own.in_case(case).is_some()))
    }

    pub fn headline(focus: &Focus) -> Option<Block> {
        focus.opened(sheets::external::headline)
    }

    pub fn rows_table(focus: &Focus) -> Option<Block> {
        focus.opened(sheets::external::rows_table)
    }
}

pub mod latest {
    use folsom_core::{Case, Result};
    use folsom_outline::Section;

    use super::{Block, sheets};
    use crate::compat::{Panel, Session, opened};
    use crate::sheets::latest_rows::{self, LatestRow};

    pub fn view(session: &Session, panel: Panel) -> Result<Vec<Section>> {
        sheets::latest::view(&session.backtest, &crate::compat::as_released(&Default::default()), session.opened(panel))
    }

    pub fn doubt(session: &Session) -> Option<String> {
        sheets::latest::warning(&session.backtest)
    }

    pub fn blocks(session: &Session, panel: Panel, cases: &[Case]) -> Vec<Block> {
        sheets::latest::blocks(&session.backtest, session.opened(panel), &opened(cases))
    }

    pub fn words(case: &Case) -> [(&'static str, String); 6] {
        LatestRow::first(&case.into()).words()
    }

    pub fn figures(case: &Case) -> Vec<(String, f64)> {
        LatestRow::first(&case.into()).figures()
    }

    pub fn csv(cases: &[Case]) -> Vec<u8> {
        latest_rows::csv(&opened(cases))
    }
}
