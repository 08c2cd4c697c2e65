//! What the network made of the frame in the sky viewer.

use folsom_charts::{Block, Ink, Mark, Shape, TextTable};
use folsom_cnn_messages::Report;
use folsom_core::time::{HOUR, Time, format_time};
use folsom_outline::words::decimal;
use leptos::prelude::*;

use crate::blocks::Blocks;
use crate::sky::Sky;

thread_local! {
    /// The viewer can open before the Networks tab does.
    static SHOWN: ArcRwSignal<Option<Report>> = ArcRwSignal::new(None);
}

/// Puts a report in the viewer, unless its network has shown no skill.
pub fn show(sky: Sky, report: Option<Report>) {
    let report = report.filter(|report| report.has_skill);
    let nowcast = |report: &Report| {
        let values = &report.horizons.iter().find(|horizon| horizon.minutes == 0)?.cnn;
        let points = report.times.iter().zip(values).map(|(&time, &value)| (time as f64, value.into())).collect();
        Some(Mark { label: "cnn".into(), ink: Ink::Model("cnn".into()), shape: Shape::Line(points) })
    };
    sky.marks.set(report.as_ref().and_then(nowcast).into_iter().collect());
    SHOWN.with(|shown| shown.set(report));
}

#[component]
pub fn AtFrame(#[prop(into)] time: Signal<Option<Time>>) -> impl IntoView {
    let shown = SHOWN.with(Clone::clone);
    let blocks =
        Memo::new(move |_| shown.with(|report| table(report.as_ref()?, time.get()?)).into_iter().collect::<Vec<_>>());
    view! { <Blocks blocks/> }
}

/// Of the nearest image that the network was run on.
fn table(report: &Report, time: Time) -> Option<Block> {
    let after = report.times.partition_point(|&own| own < time);
    let near = (after.saturating_sub(1)..report.times.len()).take(2);
    let image =
        near.min_by_key(|&at| (report.times[at] - time).abs()).filter(|&at| (report.times[at] - time).abs() < HOUR)?;
    let decimals = if report.unit == "W/m²" { 0 } else { 2 };
    let row = |name: &str, pick: fn(&folsom_cnn_messages::Horizon) -> &[f32]| {
        let cells = report.horizons.iter().map(|horizon| decimal(pick(horizon)[image].into(), decimals));
        std::iter::once(name.to_owned()).chain(cells).collect::<Vec<_>>().into()
    };
    let heading = |minutes: u32| if minutes == 0 { "Now".into() } else { format!("+{minutes} min") };
    Some(Block::Table(TextTable {
        title: format!("The network's {} {}", report.column, report.unit).trim_end().into(),
        caption: format!("From the image of {} UTC, the nearest that it was run on.", format_time(report.times[image])),
        columns: std::iter::once("Source".into())
            .chain(report.horizons.iter().map(|own| heading(own.minutes)))
            .collect(),
        text_columns: 1,
        rows: vec![row("cnn", |horizon| &horizon.cnn), row("Observed", |horizon| &horizon.observed)],
    }))
}
