//! Progress bars on standard error. They show only in a terminal, and clear themselves when dropped.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub(crate) fn bytes(task: &str, total: u64) -> ProgressBar {
    bar(task, total, "{decimal_bytes} of {decimal_total_bytes}")
}

pub(crate) fn steps(task: &str, total: usize) -> ProgressBar {
    bar(task, total as u64, "{human_pos} of {human_len}")
}

#[cfg(feature = "networks")]
pub(crate) fn share(task: &str, total: u64) -> ProgressBar {
    bar(task, total, "{percent}%, {eta} left")
}

fn bar(task: &str, total: u64, count: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{prefix}} {{bar:30}} {count} {{wide_msg}}"));
    let bar = ProgressBar::new(total).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let bar = bar.with_prefix(task.to_owned()).with_finish(ProgressFinish::AndClear);
    bar.tick();
    bar
}
