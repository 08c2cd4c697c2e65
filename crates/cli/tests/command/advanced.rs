//! `folsom score` and `folsom forecast`.

use folsom_testkit::shared;

use crate::support::{Desk, scores, small_record};

#[test]
#[ignore = "needs ../shared"]
fn a_published_forecast_scores_as_published() {
    let folder = shared("data/surfrad");
    let (station, forecast) = (folder.join("bon_15min_qc.csv.gz"), folder.join("bon_forecast_2024_tabpfn.csv.gz"));
    let words = "score --lat 40.05192 --lon -88.37309 --format csv --column pred_GHI_tabpfn_csky \
                 --column pred_DNI_tabpfn_csky --forecast";
    let outcome = Desk::new().folsom(words, &[&forecast, &station]).ok();
    let found = scores(&outcome.out);
    for (row, published) in [("ghi,15min,pred_GHI_tabpfn_csky", 69.59), ("dni,15min,pred_DNI_tabpfn_csky", 117.12)] {
        assert!((found[&format!("custom,{row},none")][3] / published - 1.0).abs() < 0.005, "{found:?}");
    }
    assert!(found.contains_key("custom,ghi,15min,lasso,endo") && !outcome.out.contains("direct"));
    assert!(outcome.messages.contains("left out"), "{}", outcome.messages);
}

#[test]
fn a_file_without_a_forecast_is_refused_with_the_reason() {
    let desk = Desk::new();
    desk.write("station.csv", small_record(1));
    desk.write("copy.csv", small_record(1));
    desk.folsom("score station.csv --forecast copy.csv", &[]).fails_with(&["ghi repeats the observations", "--column"]);
    desk.folsom("score station.csv --forecast copy.csv --column mine", &[]).fails_with(&["“mine”", "ghi"]);
    let forced = desk.folsom("score station.csv --forecast copy.csv --column ghi", &[]).ok();
    assert!(
        forced.messages.contains("too good to be true") && forced.out.contains("copy is number 1"),
        "{}",
        forced.out
    );
}

#[test]
fn brought_scores_keep_their_simulated_label_and_link_to_their_files() {
    let desk = Desk::new();
    desk.write("Simulated_station.csv", small_record(1));
    desk.write("copy.csv", small_record(1).replace("time,ghi", "valid,ghi_forecast"));
    let score =
        |format: &str| desk.folsom(&format!("score Simulated_station.csv --forecast copy.csv --format {format}"), &[]);
    assert!(score("csv").ok().messages.contains("These scores are for simulated data."));
    let json: serde_json::Value = serde_json::from_str(&score("json").ok().out).unwrap();
    let link = json["link"].as_str().unwrap();
    assert!(link.contains("file=Simulated_station.csv~") && link.contains("file=copy.csv~"), "{link}");
}

#[test]
fn the_latest_forecast_lies_past_the_record_within_its_bands() {
    let desk = Desk::new();
    let record = small_record(1);
    desk.write("station.csv", record.split("2016-01-28 19:30").next().unwrap());
    let out = desk.folsom("forecast station.csv --range intra-day --format csv", &[]).ok().out;
    let rows: Vec<Vec<&str>> = out.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0][..9], ["issued", "valid", "range", "variable", "horizon", "model", "forecast", "clear", "q02"]);
    assert_eq!((rows.len(), rows[1][0], rows[6][1]), (7, "2016-01-28 19:00:00", "2016-01-28 22:00:00"));
    for row in &rows[1..] {
        let figures: Vec<f64> = row[6..].iter().map(|cell| cell.parse().unwrap()).collect();
        assert!(figures[2..].is_sorted() && (figures[2]..figures[12]).contains(&figures[0]), "{row:?}");
    }

    desk.write("brief.csv", record.split("2015-01-01 21:00").next().unwrap());
    desk.folsom("forecast brief.csv", &[]).fails_with(&["too short"]);
}
