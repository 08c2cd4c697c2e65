//! What a teacher's link hides, and what follows from that.

use folsom_core::settings::{Link, SETTINGS, Setting, Settings, View};

/// The parts of the page that can be hidden, with their labels.
pub const PARTS: [(&str, &str); 7] = [
    ("data", "Data"),
    ("settings", "Settings"),
    ("tabs", "Tabs"),
    ("downloads", "Downloads"),
    ("lessons", "Other lessons"),
    ("header", "Header"),
    ("teach", "The teacher's button"),
];

/// Whether the link names this part, setting or picker.
pub fn names(view: &View, key: &str) -> bool {
    view.hide.iter().any(|hidden| hidden == key)
}

/// Whether a button must not change this key of the link: its control is hidden, by name or with its part.
pub fn withholds(view: &View, key: &str) -> bool {
    let is_with_part = match key {
        "view" => names(view, "tabs"),
        _ => Setting::named(key).is_some() && names(view, "settings"),
    };
    names(view, key) || is_with_part
}

/// The link's settings after "Reset": the defaults, but for those that it withholds and those of single files.
pub fn reset(link: &Link) -> Settings {
    let mut settings = Settings::default();
    for setting in SETTINGS.iter().filter(|setting| withholds(&link.view, setting.key)) {
        // A value that one link holds is valid in another.
        drop((setting.set)(&mut settings, &(setting.get)(&link.settings)));
    }
    settings.per_path.clone_from(&link.settings.per_path);
    settings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reset_leaves_what_the_student_cannot_see() {
        let (link, _) = Link::parse("v=1&linke=6&test-year=2015&hide=test-year");
        assert_eq!(reset(&link).changes(), [("test-year", "2015".to_string())]);
        let (link, _) = Link::parse("v=1&hide=settings");
        assert!(withholds(&link.view, "protocol") && !withholds(&link.view, "day"));
    }
}
