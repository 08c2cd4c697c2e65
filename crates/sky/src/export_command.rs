//! The command that exports the CNN inputs which the page shows.

use folsom_core::settings::Link;

/// The general settings that an export depends on, beside those of the images.
const GENERAL_KEYS: [&str; 7] = ["lat", "lon", "altitude", "tz", "sample-seed", "cloudiness", "wind"];

/// `folsom images … --export inputs` with a link's settings. The sample's camera needs no paths.
pub fn export_command(link: &Link, images_are_sample: bool) -> String {
    let general = link.settings.changes().into_iter().filter(|(key, _)| GENERAL_KEYS.contains(key));
    let flags: String = link.images.changes().into_iter().chain(general).map(|(key, text)| flag(key, &text)).collect();
    let paths = if images_are_sample { "" } else { " IMAGES MEASUREMENTS" };
    format!("folsom images{paths}{flags} --export inputs")
}

/// A setting as a shell takes it, after a space.
fn flag(key: &str, text: &str) -> String {
    if key == "sun-mask" {
        " --sun-mask".into()
    } else if text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:/+".contains(c)) {
        format!(" --{key} {text}")
    } else {
        format!(" --{key} '{}'", text.replace('\'', "'\\''"))
    }
}
