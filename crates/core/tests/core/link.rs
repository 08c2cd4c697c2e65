use folsom_core::settings::{Control, SETTINGS};
use folsom_core::settings::{Link, MAX_LINK_LENGTH};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::seeded;

const OTHER_KEYS: [&str; 15] = [
    "zenodo", "url", "file", "view", "show", "of", "ahead", "day", "at", "model", "against", "lesson", "hide", "title",
    "note",
];

/// Texts of every shape that some key takes.
fn text() -> BoxedStrategy<String> {
    prop_oneof![
        "\\PC{0,12}",
        "[ &=#%+,~a-c\n]{0,8}",
        "[0-9]{1,4}",
        (-200.0..200.0f64).prop_map(|number| number.to_string()),
        "[1-9]e-[0-9]{1,2}",
        "[1-9](\\.[0-9])?(,[1-9]){11}",
        "[0-9]{1,3}(min|h)(,[0-9]{1,3}min){0,2}",
        "20[0-9]{2}-0[1-9]-[012][1-8]",
        "https://example\\.org/[a-z &=#%?]{0,9}",
        "\\PC{1,8}~[0-9a-f]{12}",
        "ghi|dni|folsom|intra-day,day-ahead",
    ]
    .boxed()
}

fn change() -> impl Strategy<Value = (&'static str, String)> {
    let setting = (0..SETTINGS.len()).prop_flat_map(|index| {
        let value = match SETTINGS[index].control {
            Control::Choice(choices) => select(choices).prop_map(|(value, _)| value.to_string()).boxed(),
            Control::Several(names) => subsequence(names, 0..=names.len()).prop_map(|names| names.join(",")).boxed(),
            Control::Slider => (0.0..1.0f64).prop_map(|number| number.to_string()).boxed(),
            Control::Switch => "on|off".boxed(),
            _ => text(),
        };
        (Just(SETTINGS[index].key), value)
    });
    prop_oneof![2 => setting, 1 => (select(&OTHER_KEYS[..]), text())]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_link_reads_back_as_it_was_written(changes in vec(change(), 0..80)) {
        let mut link = Link::default();
        for (key, text) in &changes {
            let before = link.clone();
            if link.set(key, text).is_err() {
                prop_assert_eq!(&link, &before);
            }
        }
        prop_assert_eq!(Link::parse(&link.fragment()), (link.clone(), Vec::new()));
        prop_assert_eq!(Link::parse(&format!("https://example.org/lab/#{}", link.fragment())).0, link);
    }
}

#[test]
fn a_bad_part_gets_a_notice_and_the_rest_is_kept() {
    let (link, notices) = Link::parse("v=1&lat=95&lon=12.5&colour=red");
    assert_eq!((link.settings.latitude, link.settings.longitude, notices.len()), (None, Some(12.5), 2));
    assert!(notices[0].contains("lat=95") && notices[0].contains("-90 to 90"));
}

#[test]
fn too_long_a_link_is_refused() {
    let (link, notices) = Link::parse(&format!("v=1&note={}", "x".repeat(MAX_LINK_LENGTH)));
    assert!(link == Link::default() && notices[0].contains("65536"));
}
