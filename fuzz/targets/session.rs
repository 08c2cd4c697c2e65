//! A link on the first line, then files separated by form feeds: every view and the report are drawn without a panic.
#![no_main]

use folsom_backtest::Backtest;
use folsom_core::LoadedFile;
use folsom_core::settings::Link;
use folsom_lab::{file_card, html_report, outline, sheets};

/// Longer records only slow the search down.
const MOST_STEPS: i64 = 5000;

fn is_short(file: &LoadedFile) -> bool {
    let file = &file.data;
    let steps = |(first, last): (i64, i64)| (last - first) / file.table.step().unwrap_or(60).min(3600);
    file.table.span().map_or(0, steps) < MOST_STEPS
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((fragment, files)) = text.split_once('\n') else { return };
    let (link, _) = Link::parse(fragment);
    let read = |text: &str| folsom_read::load_stream("a.csv", text.as_bytes(), &link.settings, &mut |_| true);
    let files: Vec<_> = files.split('\x0c').filter_map(|text| read(text).ok()).filter(is_short).collect();
    let starts = || files.iter().map(|file| file.data.table.times[0]);
    if starts().max().zip(starts().min()).is_none_or(|(last, first)| last - first > 30 * 86_400) {
        return;
    }
    files.iter().for_each(|file| drop(file_card(file, &Default::default())));
    let backtest = Backtest::new(files.into(), link.settings.clone(), None);
    outline(&backtest);
    let mut view = link.view.clone();
    for known in folsom_outline::VIEWS {
        view.tab = known.key.into();
        for section in sheets::sheet(&backtest, &view) {
            folsom_charts::blocks_to_html(&section.blocks);
        }
    }
    html_report(&backtest, &link, "");
});
