use std::fs;

use folsom_testkit::shared;

use crate::support::Desk;

const FRAME: &str = "data/folsom/20140101_190706.jpg";
const ARCHIVE: &str = "data/stanford/Stanford_sky_images.tar.bz2";

fn numbers(line: &str, skipped: usize) -> Vec<f64> {
    line.split(',').skip(skipped).map(|cell| cell.parse().unwrap()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_folsom_frame_gives_the_expected_features_in_the_datasets_layout() {
    let frame = shared(FRAME);
    let table = shared("data/folsom/20140101_190706_features.csv");
    let table = fs::read_to_string(table).unwrap();
    let lines: Vec<&str> = table.lines().collect();
    for (flags, expected) in [("", lines[1]), ("--radius 750 --clock name --format csv", lines[2])] {
        let run = Desk::new().folsom(&format!("images {flags}"), &[&frame]).ok();
        let (header, row) = run.out.trim_end().split_once('\n').unwrap();
        assert_eq!(header, lines[0].replace("radius,pixels", "timestamp"));
        assert!(row.starts_with("2014-01-01 19:07:06,"), "{row}");
        for (index, (found, expected)) in numbers(row, 1).iter().zip(numbers(expected, 2)).enumerate() {
            let tolerance = if index % 3 == 2 { 0.03 } else { (0.005 * expected.abs()).max(0.002) };
            assert!((found - expected).abs() <= tolerance, "{flags}: feature {index} is {found}, not {expected}");
        }
        assert_eq!(run.messages.contains("The name gives the time of 1 of 1"), flags.is_empty());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_folder_with_bad_files_keeps_the_good_and_names_the_rest() {
    let frame = shared(FRAME);
    let (desk, good) = (Desk::new(), fs::read(frame).unwrap());
    desk.write("sky/cam 2014-01-01 11.07.jpg", &good);
    desk.write("sky/20140101_190806.jpg", &good[..50_000]);
    desk.write("sky/notes.txt", "cleaned the dome");
    let run = desk.folsom("images sky --name-tz America/Los_Angeles --out features.csv", &[]).ok();
    assert!(desk.read("features.csv").contains("\n2014-01-01 19:07:00,136."));
    for part in ["1 truncated image (sky/20140101_190806.jpg", "1 stray file (sky/notes.txt", "Read 1 image"] {
        assert!(run.messages.contains(part), "{part} is not in {}", run.messages);
    }
    desk.folsom("images sky/notes.txt", &[]).fails_with(&["No image", "notes.txt"]);
    desk.folsom("images gone.tar", &[]).fails_with(&["gone.tar"]);
    desk.folsom("images sky --radius 9000", &[]).fails_with(&["radius must be from 2 to 1536"]);
    desk.folsom("images sky --from 2020-01-01", &[]).fails_with(&["within the dates"]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_cut_archive_fails_after_writing_what_it_held() {
    let archive = shared(ARCHIVE);
    let desk = Desk::new();
    desk.write("cut.tar.bz2", &fs::read(archive).unwrap()[..1_500_000]);
    let run = desk.folsom("images cut.tar.bz2", &[]).fails_with(&["cut.tar.bz2", "ends in the middle"]);
    assert!((200..500).contains(&run.out.lines().count()) && run.messages.contains("1 cut archive"));
}

#[test]
#[ignore = "needs ../shared"]
fn an_export_has_one_labelled_input_for_each_row() {
    let archive = shared(ARCHIVE);
    let power = shared("data/stanford/Stanford_pv.csv");
    let desk = Desk::new();
    let words = "images --every 20 --size 32 --lat 37.4241 --lon -122.1742 --export out";
    desk.folsom(&format!("{words} --sun-mask --camera none"), &[&archive, &power]).fails_with(&["--camera"]);
    desk.folsom(&format!("{words} --target wind"), &[&archive, &power]).fails_with(&["wind", "the columns are"]);
    let found = desk.folsom(&format!("{words} --sun-mask"), &[&archive, &power]).ok();
    assert!(found.messages.contains("The lens was found"), "{}", found.messages);
    assert_eq!(desk.list("out"), ["export.json", "images.npy", "labels.csv"]);

    let (labels, measured) = (desk.read("out/labels.csv"), fs::read_to_string(power).unwrap());
    let rows: Vec<Vec<&str>> = labels.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert!((120..=134).contains(&rows.len()) && rows.is_sorted_by_key(|row| row[0]));
    for row in &rows {
        let line = measured.lines().find(|line| line.starts_with(row[0])).unwrap();
        assert!((row[5].parse::<f64>().unwrap() - numbers(line, 1)[0]).abs() < 1e-4, "{row:?} against {line}");
    }
    let array = fs::read(desk.path("out/images.npy")).unwrap();
    let (header, pixels) = array.split_at(array.len() - rows.len() * 32 * 32 * 4);
    assert!(
        String::from_utf8_lossy(header).contains(&format!("({}, 32, 32, 4, )", rows.len())) && header.ends_with(b"\n")
    );
    for input in pixels.chunks(32 * 32 * 4) {
        assert!(input[..3] == [0; 3] && input.iter().skip(3).step_by(4).any(|&mask| mask == 255));
    }
}

#[test]
fn on_the_sample_the_late_clock_of_the_names_costs_skill() {
    let run = Desk::new().folsom("images --compare-clocks --every 2 --from 2015-01-01", &[]).ok();
    assert!(run.out.contains("simulated") && run.messages.contains("simulated images"));
    let row = run.out.lines().find(|line| line.trim_start().starts_with("lasso")).unwrap();
    let skills: Vec<f64> = row.split_whitespace().skip(1).map(|cell| cell.parse().unwrap()).collect();
    assert!(skills.len() == 3 && skills[1] > skills[2], "{row}");
}
