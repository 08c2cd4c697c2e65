//! The page's views.

pub struct ViewInfo {
    /// The link's `view`.
    pub key: &'static str,
    /// The tab that holds it.
    pub tab: &'static str,
    /// Its name within the tab.
    pub label: &'static str,
}

const fn view(key: &'static str, tab: &'static str, label: &'static str) -> ViewInfo {
    ViewInfo { key, tab, label }
}

/// In the order of the page. The first is the default.
pub static VIEWS: &[ViewInfo] = &[
    view("scores", "Scores", "Scores"),
    view("day", "Explore", "A day's forecasts"),
    view("kt", "Explore", "Clear sky and kt"),
    view("features", "Explore", "B, L and V features"),
    view("weights", "Explore", "Weights"),
    view("latest", "Explore", "Latest forecast"),
    view("compare", "Verify", "Which is better"),
    view("verify", "Verify", "Errors"),
    view("breakdown", "Verify", "By condition"),
    view("uncertainty", "Verify", "Uncertainty"),
    view("brought", "Verify", "Your forecasts"),
    view("quality", "Data", "Quality"),
    view("weather", "Data", "Weather"),
    view("files", "Data", "Files"),
    view("audit", "Data", "Audit"),
    view("sky", "Sky camera", "Sky camera"),
    view("networks", "Networks", "Networks"),
];

/// The view with this key; the default for the empty key.
pub fn view_named(key: &str) -> Option<&'static ViewInfo> {
    VIEWS.iter().find(|view| view.key == key || key.is_empty())
}
