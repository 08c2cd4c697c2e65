//! The quality of a record, at a glance.

use std::cmp::Reverse;

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape, TextTable};
use folsom_core::Record;
use folsom_core::time::{DAY, format_date, format_time};
use folsom_outline::words::thousands;

use crate::figures::{duration, share};
use crate::heat_map::heat_map;
use crate::{Component, Flag, Quality};

const CHECKS: [(Flag, &str); 4] = [
    (Flag::Missing, "Missing"),
    (Flag::Impossible, "Beyond physical limits"),
    (Flag::Stuck, "Stuck"),
    (Flag::Closure, "Closure failure"),
];
const GAPS_SHOWN: usize = 5;

impl Quality {
    /// The view of `record` as it was checked, before any blanking. `left_out` says whether the run blanks it.
    pub fn blocks(&self, record: &Record, left_out: bool) -> Vec<Block> {
        let measured: Vec<Component> = Component::ALL.into_iter().filter(|own| own.of(record).is_some()).collect();
        let mut blocks = vec![Block::Headline(self.headline(record, &measured))];
        if self.flagged() > 0 {
            blocks.push(Block::Text(match left_out {
                true => "The flagged values are left out of every forecast and score.".into(),
                false => "The flagged values are used as they are, as in the paper.".into(),
            }));
        }
        blocks.push(heat_map(record, Component::Ghi).into());
        blocks.push(Block::Table(self.counts(record, &measured)));
        blocks.extend(self.timeline(record, &measured).map(Block::from));
        blocks.extend(self.gaps(record).map(Block::Table));
        blocks.extend(measured.iter().skip(1).map(|&component| heat_map(record, component).into()));
        blocks
    }

    fn headline(&self, record: &Record, measured: &[Component]) -> String {
        let values = record.len() * measured.len();
        let missing: usize = measured.iter().map(|&component| self.count(component, Flag::Missing)).sum();
        let part = |part: usize| if part == 0 { "none".into() } else { share(part, values) };
        let (first, last) = (format_date(record.start), format_date(record.end()));
        let when = if first == last { format!("on {first}") } else { format!("from {first} to {last}") };
        format!(
            "Of {} values {when}, {} are missing and {} fail a check.",
            thousands(values),
            part(missing),
            part(self.flagged())
        )
    }

    fn counts(&self, record: &Record, measured: &[Component]) -> TextTable {
        let cell = |flag: Flag, component: Component| match self.count(component, flag) {
            _ if flag == Flag::Closure && measured.len() < 3 => "not tested".into(),
            0 => "0".into(),
            found => format!("{} ({})", thousands(found), share(found, record.len())),
        };
        let row = |(flag, name): (Flag, &str)| {
            Row::from(
                [name.to_string()].into_iter().chain(measured.iter().map(|&own| cell(flag, own))).collect::<Vec<_>>(),
            )
        };
        TextTable {
            title: format!("Checks of {} samples, {} apart", thousands(record.len()), duration(record.step)),
            caption:
                "Physical limits are QCRad's: under −4 W/m², or more than the sun can give at its height. A value \
                      is stuck once it has not changed for an hour (DHI: three) and six samples. Closure needs all \
                      three components: GHI must be within 8% (15% at low sun) of its direct and diffuse parts. The \
                      checks rest on the site and time zone being right."
                    .into(),
            columns: ["Check"].into_iter().chain(measured.iter().map(|own| own.label())).map(String::from).collect(),
            text_columns: 1,
            rows: CHECKS.map(row).into(),
        }
    }

    /// When the faults happened; `None` without any, or for a few days only.
    fn timeline(&self, record: &Record, measured: &[Component]) -> Option<Chart> {
        let days = (record.end() - record.start) / DAY;
        let (period, name) = match days {
            ..3 => return None,
            3..120 => (DAY, "day"),
            120..1500 => (7 * DAY, "week"),
            _ => (30 * DAY, "month"),
        };
        let length = (period / record.step).max(1) as usize;
        let mut chart =
            Chart::new("When values are missing or flagged", Axis::time("Date"), Axis::linear("Samples", "%"))
                .captioned(format!("The share of each {name}'s samples in which some component has the fault."));
        for (index, (flag, label)) in CHECKS.into_iter().enumerate() {
            let has_flag = |&sample: &usize| measured.iter().any(|&own| self.flags(own)[sample] == flag);
            let point = |start: usize| {
                let samples = start..(start + length).min(record.len());
                let percent = 100.0 * samples.clone().filter(has_flag).count() as f64 / samples.len() as f64;
                (record.time(start) as f64, percent)
            };
            let points: Vec<(f64, f64)> = (0..record.len()).step_by(length).map(point).collect();
            if points.iter().any(|&(_, percent)| percent > 0.0) {
                chart = chart.with(label, Ink::Series(index), Shape::Line(points));
            }
        }
        (!chart.marks.is_empty()).then_some(chart)
    }

    fn gaps(&self, record: &Record) -> Option<TextTable> {
        let (mut gaps, mut start) = (Vec::new(), 0);
        for run in self.flags(Component::Ghi).chunk_by(|a, b| a == b) {
            gaps.extend((run[0] == Flag::Missing).then_some((Reverse(run.len()), start)));
            start += run.len();
        }
        gaps.sort_unstable();
        let row = |&(Reverse(length), start): &(Reverse<usize>, usize)| {
            let [first, last] = [start, start + length - 1].map(|sample| format_time(record.time(sample)));
            Row::from(vec![first, last, duration(length as i64 * record.step)])
        };
        Some(TextTable {
            title: match gaps.len() {
                0 => return None,
                1..=GAPS_SHOWN => "Gaps in GHI".into(),
                all => format!("The longest of {} gaps in GHI", thousands(all)),
            },
            caption: String::new(),
            columns: ["First missing (UTC)", "Last missing", "Length"].map(String::from).into(),
            text_columns: 2,
            rows: gaps.iter().take(GAPS_SHOWN).map(row).collect(),
        })
    }
}
