//! Forecasts as people keep them: each layout scores as the plain one does.

use folsom::time::{HOUR, MINUTE, format_date, format_time, parse_date};

use crate::support::scores;
use crate::verdict::daily_runs;
use crate::weather::{Row, SITE, csv, desk, fair, figure, hour, quarter_hours, summary, tested};

/// A time such as `2020-06-01 06:00:00`.
fn on_the_hour(text: &str) -> i64 {
    parse_date(&text[..10]).unwrap() + text[11..13].parse::<i64>().unwrap() * HOUR
}

/// The daily runs, with each row's issue time, hours ahead and value written by `row`.
fn rewritten(header: &str, row: impl Fn(i64, i64, &str) -> String) -> String {
    let plain = daily_runs(6, 1..=72, |row, _| fair(row));
    let line = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let [issued, valid] = [cells[0], cells[1]].map(on_the_hour);
        row(issued, (valid - issued) / HOUR, cells[2]) + "\n"
    };
    format!("{header}\n{}", plain.lines().skip(1).map(line).collect::<String>())
}

#[test]
fn horizons_are_read_in_any_spelling_or_their_unit_is_asked_for() {
    let desk = desk();
    let run = |content: String, words: &str| {
        desk.write("mine.csv", content);
        desk.folsom(&format!("score obs.csv {SITE} --forecast mine.csv --format csv {words}"), &[])
    };
    let with_lead = |header: &str, lead: &dyn Fn(i64) -> String| {
        rewritten(&format!("issue_time,{header},ghi"), |issued, hours, value| {
            format!("{},{},{value}", format_time(issued), lead(hours))
        })
    };
    let plain = run(daily_runs(6, 1..=72, |row, _| fair(row)), "").ok();
    assert!(
        plain.out.contains("custom,ghi,64h,mine,") && !plain.messages.contains("warning: mine"),
        "{}",
        plain.messages
    );
    let xarray = |hours: i64| format!("{} days {:02}:00:00", hours / 24, hours % 24);
    let bare = |hours: i64| hours.to_string();
    for (content, words) in [
        (with_lead("step", &xarray), ""),
        (with_lead("lead time (h)", &bare), ""),
        (with_lead("horizon", &|hours| format!("PT{hours}H")), ""),
        (with_lead("lead", &|hours| (60 * hours).to_string()), ""),
        (with_lead("lead_time", &bare), "--lead-unit h"),
    ] {
        assert!(run(content, words).ok().out == plain.out, "{words}");
    }
    run(with_lead("lead_time", &bare), "").fails_with(&["minutes, hours or steps", "--lead-unit"]);
    run(with_lead("step", &|hours| (3600 * hours).to_string()), "").fails_with(&["--lead-unit"]);

    // Fetched at seven minutes past the hour before.
    let late = rewritten("issued,valid,ghi", |issued, hours, value| {
        format!("{},{},{value}", format_time(issued - 53 * MINUTE), format_time(issued + hours * HOUR))
    });
    assert!(run(late, "").ok().out == plain.out);
}

#[test]
fn a_finer_forecast_is_averaged_and_one_on_half_hours_keeps_them() {
    let desk = desk();
    let hours =
        |phase: i64| quarter_hours().iter().filter(move |row| row.end % HOUR == phase).filter_map(|row| hour(row.end));
    let too_high = |row: Row| (row.end, (row.ghi + 50.0).to_string());
    desk.write("half.csv", csv("valid,forecast", hours(30 * MINUTE).map(too_high)));
    assert!((figure(&summary(&desk, "--forecast half.csv").0, "", "half", "rmse") - 50.0).abs() < 1e-3);

    desk.write("obs.csv", csv("time,ghi", hours(0).map(|row| (row.end, row.ghi.to_string()))));
    desk.write("fine.csv", csv("valid,forecast", tested().iter().copied().map(too_high)));
    assert!((figure(&summary(&desk, "--forecast fine.csv").0, "", "fine", "rmse") - 50.0).abs() < 1e-3);
}

#[test]
fn the_files_of_one_forecast_are_one_and_folders_name_the_models() {
    let desk = desk();
    let file = |rows: &[Row], factor: f64| {
        csv("valid,ghi", rows.iter().map(|&row| (row.end, (factor * fair(row)).to_string())))
    };
    desk.write("whole.csv", file(tested(), 1.0));
    let (whole, _) = summary(&desk, "--forecast whole.csv");
    for day in tested().chunk_by(|a, b| format_date(a.end) == format_date(b.end)) {
        desk.write(&format!("models/alpha/{}.csv", format_date(day[0].end)), file(day, 1.0));
        desk.write(&format!("models/beta/{}.csv", format_date(day[0].end)), file(day, 0.9));
    }
    let (parts, _) = summary(&desk, "--forecast models --rename beta=dim");
    for column in ["n", "rmse"] {
        assert_eq!(figure(&parts, "", "alpha", column), figure(&whole, "", "whole", column));
    }
    assert!(figure(&parts, "", "dim", "mbe") > figure(&parts, "", "alpha", "mbe") && parts.lines().count() == 5);

    desk.write("short.csv", file(&tested()[..900], 1.1));
    desk.write("wind.csv", csv("time,turbine", tested().iter().map(|row| (row.end, (row.end % 7).to_string()))));
    let run = desk
        .folsom(&format!("score obs.csv {SITE} --forecast whole.csv --forecast short.csv --forecast wind.csv"), &[])
        .ok();
    assert!(
        run.messages.contains("short cuts every model's rows")
            && run.messages.contains("wind.csv is neither scored nor used")
    );
    let own_rows = run.out.split("Each forecast on its own rows").nth(1).unwrap();
    let rmse = format!(" {:.1} ", figure(&whole, "", "whole", "rmse"));
    assert!(own_rows.lines().any(|line| line.starts_with("whole") && line.contains(&rmse)), "{own_rows}");
}

/// The observation and the forecast of each scored row of a model.
fn scored(forecasts: &str, model: &str) -> Vec<(f64, f64)> {
    let rows = forecasts.lines().map(|line| line.split(',').collect::<Vec<_>>()).filter(|cells| cells[5] == model);
    rows.map(|cells| (cells[8].parse().unwrap(), cells[7].parse().unwrap())).collect()
}

#[test]
fn quantiles_intervals_and_ensembles_are_each_one_forecast() {
    let desk = desk();
    let wide = |header: &str, factors: &[f64]| {
        let cells =
            |row: Row| factors.iter().map(|factor| (factor * fair(row)).to_string()).collect::<Vec<_>>().join(",");
        csv(header, tested().iter().map(|&row| (row.end, cells(row))))
    };
    let long = tested().iter().flat_map(|&row| {
        [(0.1, 0.6), (0.5, 1.0), (0.9, 1.4)].map(|(level, factor)| (row.end, format!("{level},{}", factor * fair(row))))
    });
    let run = |content: String| {
        desk.write("mine.csv", content);
        summary(&desk, "--forecast mine.csv --forecasts out.csv --rename yhat=mine").0
    };
    let quantiles = run(wide("valid,q10,q50,q90", &[0.6, 1.0, 1.4]));
    assert_eq!(quantiles.lines().count(), 4);
    assert_eq!(run(wide("valid,ghi_P10,ghi_P50,ghi_P90", &[1.4, 1.0, 0.6])), quantiles);
    assert_eq!(run(csv("valid,quantile,ghi", long)), quantiles);

    // Twice the pinball loss, summed over a thousand levels of the quantiles joined by straight lines.
    let rows = scored(&desk.read("out.csv"), "mine");
    let mean = |of_row: &dyn Fn(f64, f64) -> f64| {
        rows.iter().map(|&(observed, median)| of_row(observed, median)).sum::<f64>() / rows.len() as f64
    };
    let pinball = |level: f64, error: f64| error * if error < 0.0 { level - 1.0 } else { level };
    let levels = || (0..1000).map(|step| (f64::from(step) + 0.5) / 1000.0);
    let crps = mean(&|observed, median| {
        levels().map(|level| pinball(level, observed - median * (0.5 + level.clamp(0.1, 0.9)))).sum::<f64>() / 500.0
    });
    let coverage = mean(&|observed, median| f64::from((0.6 * median..=1.4 * median).contains(&observed)));
    assert!((figure(&quantiles, "", "mine", "crps") - crps).abs() < 1e-3);
    assert!((figure(&quantiles, "", "mine", "coverage_80") - coverage).abs() < 1e-3);
    let interval = run(wide("valid,yhat,yhat_lower,yhat_upper", &[1.0, 0.6, 1.4]));
    assert_eq!(figure(&interval, "", "mine", "coverage_80"), figure(&quantiles, "", "mine", "coverage_80"));

    let members = [1.3, 0.7, 1.1, 0.9];
    let ensemble = run(wide("valid,member_1,member_2,member_3,member_4", &members));
    let apart =
        |value: f64, centre: f64| members.iter().map(|member| (member * centre - value).abs()).sum::<f64>() / 4.0;
    let crps = mean(&|observed, centre| {
        apart(observed, centre) - members.iter().map(|member| apart(member * centre, centre)).sum::<f64>() / 8.0
    });
    assert!((figure(&ensemble, "", "mine", "crps") - crps).abs() < 1e-3);
}

#[test]
fn built_in_quantiles_hold_their_point_forecast_and_score_the_same_when_read_back() {
    let desk = desk();
    let words =
        "--block 15min --horizons 15min --models forest --quantiles --quantile-forecasts bands.csv --summary own.csv";
    let own = scores(&desk.folsom(&format!("run obs.csv {SITE} {words} --format csv"), &[]).ok().out);
    let bands = desk.read("bands.csv");
    assert!(bands.starts_with("issued,valid,range,variable,horizon,model,features,forecast,observed,q2,q5,q10,q25,"));
    for cells in bands
        .lines()
        .skip(1)
        .map(|line| line.split(',').skip(7).map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>())
    {
        assert!((cells[4]..=cells[10]).contains(&cells[0]) && cells[2..].is_sorted(), "{cells:?}");
    }
    let (again, _) = summary(&desk, "--forecast bands.csv");
    assert!((figure(&again, "", "forest endo", "rmse") - own["custom,ghi,15min,forest,endo"][3]).abs() < 1e-3);
    assert!(
        (figure(&again, "", "forest endo", "crps") - figure(&desk.read("own.csv"), "", "forest", "crps")).abs() < 1e-3
    );
}
