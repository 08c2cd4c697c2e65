//! Seeded, so that a failure repeats. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer run of it.

use std::sync::LazyLock;

use folsom_core::time::format_time;
use folsom_sky::native::block_on;
use folsom_sky::*;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use zip::write::SimpleFileOptions;

use crate::build::*;

static MEMBERS: LazyLock<Members> = LazyLock::new(|| images(6));
static FILES: LazyLock<[(&str, Vec<u8>); 6]> = LazyLock::new(|| {
    [
        ("a.tar.bz2", tar(&MEMBERS).chunks(9000).flat_map(bzip2).collect()),
        ("a.zip", zip(&MEMBERS, SimpleFileOptions::default(), false)),
        ("b.zip", zip(&MEMBERS, SimpleFileOptions::default().large_file(true), true)),
        ("a.tar", tar(&MEMBERS)),
        ("a.jpg", jpeg(0)),
        ("a.png", png(&Picture::new(9, 9, noise(1, 243)).unwrap())),
    ]
});

fn config() -> ProptestConfig {
    let mut config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(4);
    }
    config
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn damaged_files_never_panic_or_hang(
        kind in 0..6usize,
        edits in prop::collection::vec((any::<Index>(), any::<u8>(), any::<bool>()), 0..6),
        cut in any::<Option<Index>>(),
    ) {
        let (name, mut bytes) = FILES[kind].clone();
        for (place, value, in_header) in edits {
            let place = place.index(if in_header { bytes.len().min(200) } else { bytes.len() });
            bytes[place] = value;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        let files = one(name, &bytes);
        let (frames, skips) = read(&files);
        prop_assert!(!frames.is_empty() || !skips.groups.is_empty());
        block_on(survey(&files, &Inline));
        if kind == 0 {
            assert_genuine(&frames, &MEMBERS);
            prop_assert!(frames.len() == MEMBERS.len() || !skips.groups.is_empty());
        }
    }

    #[test]
    fn any_split_into_bzip2_streams_reads_the_same(cuts in prop::collection::vec(any::<Index>(), 0..4)) {
        let plain = tar(&MEMBERS[..2]);
        let mut cuts: Vec<usize> = cuts.iter().map(|cut| cut.index(plain.len())).chain([0, plain.len()]).collect();
        cuts.sort_unstable();
        let files = one("a.tar.bz2", &cuts.windows(2).flat_map(|cut| bzip2(&plain[cut[0]..cut[1]])).collect::<Vec<_>>());
        let (frames, skips) = read(&files);
        prop_assert_eq!((frames.len(), causes(&skips)), (2, vec![]));
        let again = block_on(Fetcher::new(&files, &Inline).fetch(frames[1].locator)).unwrap();
        prop_assert_eq!(&again.bytes, &MEMBERS[1].1);
    }

    #[test]
    fn a_time_is_read_back_from_any_spelling(
        time in 946_684_800..4_000_000_000i64,
        (prefix, date, middle, clock) in ("([a-z]{1,5}[0-9]?_)?", "[-_.]?", "[_T -]?", "[-_.:]?"),
    ) {
        let text = format_time(time);
        let name = format!("{prefix}{}{middle}{}.jpg", text[..10].replace('-', &date), text[11..].replace(':', &clock));
        prop_assert_eq!(time_in_name(&name), Some(time));
    }

    #[test]
    fn any_name_gives_a_plausible_time_or_none(name in "[0-9/_é. apm-]{0,40}") {
        prop_assert!(time_in_name(&name).is_none_or(|time| (315_532_800..4_102_444_800).contains(&time)));
    }

    #[test]
    fn any_circle_gives_the_plain_mean_and_an_input(
        (width, height, side) in (1..40u32, 1..40u32, 1..50u32),
        (x, y, radius) in (-20.0..60.0, -20.0..60.0, 0.1..60.0),
    ) {
        let picture = Picture::new(width, height, noise(7, (width * height * 3) as usize)).unwrap();
        let circle = Circle { x, y, radius };
        let inside = |index: &u32| (f64::from(index % width) + 0.5 - x).hypot(f64::from(index / width) + 0.5 - y) <= radius;
        let greens: Vec<f64> = (0..width * height).filter(inside).map(|index| picture.rgb()[index as usize * 3 + 1].into()).collect();
        let (mean, expected) = (sky_features(&picture, &circle)[3], greens.iter().sum::<f64>() / greens.len() as f64);
        prop_assert!(mean == expected || (mean.is_nan() && greens.is_empty()));
        prop_assert_eq!(cnn_input(&picture, &circle, side).size(), [side, side]);
    }
}
