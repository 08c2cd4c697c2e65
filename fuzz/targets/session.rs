//! A link on the first line, then files separated by form feeds: every view and the report are drawn without a panic.
#![no_main]

use std::sync::Arc;

use folsom_core::DataFile;
use folsom_core::link::{Link, View};
use folsom_lab::{Session, card, report, views};

/// Longer records only slow the search down.
const MOST_STEPS: i64 = 5000;

fn is_short(file: &DataFile) -> bool {
    let steps = |(first, last): (i64, i64)| (last - first) / file.table.step().unwrap_or(60).min(3600);
    file.table.span().map_or(0, steps) < MOST_STEPS
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((fragment, files)) = text.split_once('\n') else { return };
    let (link, _) = Link::parse(fragment);
    let read = |text: &str| folsom_read::read_stream("a.csv", text.as_bytes(), &link.experiment.read, &mut |_| true);
    let files: Vec<_> = files.split('\x0c').filter_map(|text| read(text).ok()).filter(is_short).map(Arc::new).collect();
    let starts = || files.iter().map(|file| file.table.times[0]);
    if starts().max().zip(starts().min()).is_none_or(|(last, first)| last - first > 30 * 86_400) {
        return;
    }
    files.iter().for_each(|file| drop(card(file, &Default::default())));
    let session = Session::new(files, link.experiment.clone(), Default::default(), None);
    session.outline();
    for known in folsom_outline::VIEWS {
        for section in views::sheet(&session, &View { tab: known.key.into(), ..link.view.clone() }) {
            folsom_charts::blocks_to_html(&section.blocks);
        }
    }
    report(&session, &link, "");
});
