//! Settings of one file or folder, and `folsom read`.

use crate::support::{Desk, small_record};

const NOON: &str = "2024-06-01 12:00,500\n2024-06-01 13:00,600\n";

fn rows(desk: &Desk, words: &str) -> Vec<String> {
    desk.folsom(&format!("read --format csv {words}"), &[]).ok().out.lines().map(String::from).collect()
}

#[test]
fn read_prints_watts_at_each_intervals_end_in_utc() {
    let desk = Desk::new();
    desk.write("a.csv", "Zeit;GHI [kW/m2];=Wind\n13.06.2024 12:00;0,5;3\n13.06.2024 13:00;;4,25\n");
    let expected = ["timestamp,ghi,dni,dhi,'=Wind", "2024-06-13 11:00:00,500,,,3", "2024-06-13 12:00:00,,,,4.25"];
    assert_eq!(rows(&desk, "a.csv --tz Europe/Berlin --label start")[1..], expected[1..]);
    assert!(rows(&desk, "a.csv")[0].starts_with("timestamp,ghi,dni,dhi,"));
    let shown = desk.folsom("read a.csv --for a.csv:tz=+02:00", &[]).ok().out;
    assert!(shown.contains("+02:00 (as set for this file)") && shown.contains("2024-06-13 10:00"), "{shown}");
}

#[test]
fn a_files_own_setting_beats_what_it_states_which_beats_a_general_one() {
    let desk = Desk::new();
    desk.write("a.csv", format!("period start (UTC),GHI [W/m2]\n{NOON}"));
    assert_eq!(rows(&desk, "a.csv --tz +03:00 --unit J/cm2 --label middle")[1], "2024-06-01 13:00:00,500,,");
    let own = "a.csv --for a.csv:tz=+03:00 --for ./a.csv:unit=kJ/m2 --for a.csv:label=end";
    assert_eq!(rows(&desk, own)[1], "2024-06-01 09:00:00,138.888889,,");
}

#[test]
fn a_folders_setting_holds_for_its_files_alone_and_yields_to_theirs() {
    let desk = Desk::new();
    for (path, day) in [("all/old/data.csv", "01"), ("all/old/more.csv", "02"), ("all/new/data.csv", "03")] {
        desk.write(path, format!("time,ghi\n{}", NOON.replace("06-01", &format!("06-{day}"))));
    }
    let times = |words: &str| -> Vec<String> {
        rows(&desk, words)[1..].iter().step_by(2).map(|row| row[8..13].into()).collect()
    };
    assert_eq!(times("all --for all/old/:tz=+01:00"), ["01 11", "02 11", "03 12"]);
    assert_eq!(times("all --for all/old/data.csv:tz=+02:00 --for all:tz=+01:00"), ["01 10", "02 11", "03 11"]);
    // As a link from the page names them.
    assert_eq!(times("all --for new/data.csv:tz=+02:00"), ["01 12", "02 12", "03 10"]);
    desk.folsom("read all --for older:tz=+01:00", &[]).fails_with(&["older:tz", "none of the files"]);
    desk.folsom("read all --for all:zone=UTC", &[]).fails_with(&["PATH:KEY=VALUE", "date-order"]);
    desk.folsom("read all --for all:label=late", &[]).fails_with(&["end, start, middle"]);
}

#[test]
fn a_link_keeps_a_files_own_settings_under_its_short_name() {
    let desk = Desk::new();
    desk.write("deep/down/station.csv", small_record(3).replace("time,ghi", "time,sensor"));
    let run = |words: &str| -> serde_json::Value {
        serde_json::from_str(&desk.folsom(&format!("run deep --format json {words}"), &[]).ok().out).unwrap()
    };
    let first = run("--range intra-day --models ridge --for deep/down/station.csv:ghi-column=sensor");
    let link = first["link"].as_str().unwrap();
    assert!(link.contains("&for=station.csv:ghi-column%3Dsensor&"), "{link}");
    assert_eq!(run(&format!("--link {link}"))["scores"], first["scores"]);
}

#[test]
fn a_refusal_lists_the_columns_to_choose_from() {
    let desk = Desk::new();
    desk.write("a.csv", "when,this,that\nnoon,500,3\nlater,600,4\n");
    desk.folsom("read a.csv", &[]).fails_with(&["“when”, “this” and “that”", "--time-column"]);
}

/// `small_record` with each value changed by `change`, which also gets the row's number.
fn altered(change: impl Fn(usize, f64) -> f64) -> String {
    let record = small_record(3);
    let row = |(row, line): (usize, &str)| {
        let (time, value) = line.split_once(',').unwrap();
        format!("{time},{:.1}\n", change(row, value.parse().unwrap()))
    };
    format!("time,ghi\n{}", record.lines().skip(1).enumerate().map(row).collect::<String>())
}

#[test]
fn a_forecast_headed_like_measurements_never_takes_their_place() {
    let desk = Desk::new();
    let measured = altered(|row, value| value * if row % 2 == 0 { 0.8 } else { 1.1 });
    desk.write("roof.csv", &measured);
    let persistence = |words: &str| {
        let outcome =
            desk.folsom(&format!("run {words} --range intra-day --models persistence --format csv"), &[]).ok();
        let cells = outcome.out.lines().find(|line| line.contains(",persistence,")).unwrap().to_string();
        (cells, outcome.messages)
    };
    let (alone, _) = persistence("roof.csv");
    desk.write("a.csv", small_record(3));
    let (beside, messages) = persistence("a.csv roof.csv");
    assert!(beside == alone && messages.contains("a.csv: Taken for a forecast"), "{beside} {alone} {messages}");

    desk.write("a.csv", altered(|row, value| value * if row % 2 == 0 { 1.1 } else { 0.8 }));
    desk.folsom("run a.csv roof.csv", &[]).fails_with(&["roof.csv", "other GHI than a.csv", ":role="]);
    for role in ["a.csv:role=forecast", "roof.csv:role=measurements"] {
        assert_eq!(persistence(&format!("a.csv roof.csv --for {role}")).0, alone);
    }
    desk.write("a.csv", &measured);
    assert!(!persistence("a.csv roof.csv").1.contains("forecast"));
}

#[test]
fn a_role_overrules_the_headers() {
    let desk = Desk::new();
    desk.write("a.csv", "valid,ghi,air_temp\n2024-06-01 12:00,500,20\n2024-06-01 13:00,600,21\n");
    let kind = |role: &str| desk.folsom(&format!("read a.csv --for a.csv:role={role}"), &[]).ok().out;
    assert!(kind("measurements").contains("Irradiance: GHI"));
    assert!(kind("forecast").contains("Forecasts:"));
    assert!(kind("input").contains("Weather:"));
    desk.write("b.csv", format!("time,ghi\n{NOON}"));
    assert!(!desk.folsom("read b.csv --for b.csv:role=input", &[]).ok().out.contains("Irradiance: GHI"));
}

#[test]
fn a_saved_model_reads_new_files_as_its_own_were_read() {
    let desk = Desk::new();
    let record = small_record(3).replace("time,ghi", "time,sensor");
    desk.write("past.csv", &record);
    desk.write("now.csv", record.lines().take(1 + 20 * 48 + 40).collect::<Vec<_>>().join("\n"));
    desk.folsom("fit past.csv --for past.csv:ghi-column=sensor --range intra-day --models ridge --save m", &[]).ok();
    assert!(desk.folsom("forecast now.csv --model m --format csv", &[]).ok().out.contains("ridge"));
}
