//! The page's views.

use folsom_core::settings::Group;

pub struct ViewInfo {
    /// The link's `view`.
    pub key: &'static str,
    /// The tab that holds it; empty for a view that stands outside the workbench.
    pub tab: &'static str,
    /// Its name within the tab.
    pub label: &'static str,
}

const fn view(key: &'static str, tab: &'static str, label: &'static str) -> ViewInfo {
    ViewInfo { key, tab, label }
}

const BEST: &str = "Which is best?";
const FORECASTS: &str = "What do they say?";
const MISSES: &str = "When do they miss?";
const WORKINGS: &str = "How do they work?";
const DATA: &str = "Is the data sound?";
const CAMERA: &str = "Do images help?";

/// In the order of the page. The first is the default.
pub static VIEWS: &[ViewInfo] = &[
    view("scores", BEST, "Ranking"),
    view("compare", BEST, "Is the lead real?"),
    view("brought", BEST, "Your forecasts"),
    view("day", FORECASTS, "On a past day"),
    view("latest", FORECASTS, "From the latest measurement"),
    view("tomorrow", FORECASTS, "Today and tomorrow"),
    view("verify", MISSES, "Errors"),
    view("breakdown", MISSES, "By condition"),
    view("uncertainty", MISSES, "Uncertainty bands"),
    view("kt", WORKINGS, "The clear sky"),
    view("plant", WORKINGS, "Your plant"),
    view("features", WORKINGS, "What they see"),
    view("weights", WORKINGS, "What they learned"),
    view("record", DATA, "The whole record"),
    view("quality", DATA, "Quality"),
    view("weather", DATA, "Weather"),
    view("files", DATA, "Files"),
    view("audit", DATA, "Audit"),
    view("sky", CAMERA, "Sky camera"),
    view("sky-day", CAMERA, "A day in pictures"),
    view("gain", CAMERA, "What they add"),
    view("networks", CAMERA, "Networks"),
    view("train", CAMERA, "Train a network"),
    view("studies", CAMERA, "The papers' studies"),
    view("start", "", "Folsom Lab"),
    view("gallery", "", "Try real data"),
    view("bring", "", "Check my forecast or station"),
    view("lessons", "", "Learn"),
    view("device", "", "Check this device"),
];

/// The view with this key; the default for the empty key.
pub fn view_named(key: &str) -> Option<&'static ViewInfo> {
    VIEWS.iter().find(|view| view.key == key || key.is_empty())
}

impl ViewInfo {
    /// Whether it is a way into the workbench, and shows no results.
    pub fn is_entrance(&self) -> bool {
        self.tab.is_empty()
    }

    /// Whether the workers of images draw it, and not the engine.
    pub fn is_of_images(&self) -> bool {
        self.tab == CAMERA && !self.is_of_models()
    }

    /// Whether it shows the forecasts of the test period.
    pub fn is_of_models(&self) -> bool {
        [BEST, MISSES].contains(&self.tab) || ["day", "weights", "gain"].contains(&self.key)
    }

    /// The groups of settings that bear on it, beside those of the data itself.
    pub fn settings(&self) -> &'static [Group] {
        match self.key {
            _ if self.is_of_models() => &[Group::Models, Group::Ranges, Group::Fitting, Group::ClearSky],
            "tomorrow" => &[Group::Ranges, Group::ClearSky],
            "latest" | "features" | "audit" => &[Group::Ranges, Group::Fitting, Group::ClearSky],
            "kt" | "plant" | "record" | "quality" => &[Group::ClearSky],
            _ => &[],
        }
    }
}
