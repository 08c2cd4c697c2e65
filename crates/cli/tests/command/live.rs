//! `--weather`, against a stand-in for Open-Meteo on this machine.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use folsom_core::plant::physics::Air;
use folsom_core::plant::{Plant, Stated};
use folsom_core::solar::{ClearSky, ClearSkyModel, Site};
use folsom_core::time::{DAY, HOUR, Time, floor_to, format_date, format_time, parse_date};
use serde_json::{Value, json};

use crate::support::{Desk, Outcome};

/// Near the equator, so that the tests do not depend on the season, and three hours ahead of UTC.
const SITE: Site = Site::new(5.0312, 45.0345);
const AT_SITE: &str = "--lat 5.0312 --lon 45.0345";

#[derive(Clone, Copy, Debug)]
enum Answer {
    Forecast,
    TooMany,
    Nulls,
    Empty,
    HangUp,
}

struct Service {
    flags: String,
    answer: Arc<Mutex<Answer>>,
    requests: Arc<Mutex<Vec<String>>>,
}

fn now() -> Time {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_secs() as Time
}

/// W/m² in the hour up to `end`. Each day has a clearness of its own.
fn ghi(end: Time) -> f64 {
    let clearness = 0.4 + 0.06 * (end.div_euclid(DAY) * 7 % 11) as f64;
    clearness * ClearSky::new(SITE, ClearSkyModel::default()).at(end - HOUR / 2).ghi
}

/// The power in the hour up to `end`, in kW. The day's clouds differ a little from their forecast.
fn power(end: Time) -> f64 {
    let plant = Plant::as_stated(SITE, Stated::new(Some(4.0), Some(10.0), Some(180.0)));
    plant.sky().under(end, HOUR, ghi(end) * (1.0 + 0.05 * (end as f64).sin()), Some(Air::new(20.0, 20.0 / 3.6)))
}

fn forecast(request: &str, has_values: bool) -> String {
    let parameter = |key: &str| request.split(['?', '&', ' ']).find_map(|pair| pair.strip_prefix(&format!("{key}=")));
    let day = |key: &str| parameter(key).and_then(parse_date);
    let today = floor_to(now(), DAY);
    let hours = (day("start_date").unwrap_or(today - DAY)..day("end_date").unwrap_or(today + 3 * DAY) + DAY)
        .step_by(HOUR as usize);
    let mut hourly =
        json!({ "time": hours.clone().map(|time| format_time(time)[..16].replace(' ', "T")).collect::<Vec<_>>() });
    for name in parameter("hourly").unwrap().split(',') {
        let value = |time: Time| if name.starts_with("shortwave") { ghi(time) } else { 20.0 };
        hourly[name] = hours.clone().map(|time| has_values.then(|| value(time))).collect::<Vec<_>>().into();
    }
    json!({ "utc_offset_seconds": 0, "hourly_units": { "time": "iso8601" }, "hourly": hourly }).to_string()
}

impl Service {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let flags = format!("--weather open-meteo --weather-address http://{address} --weather-cache cache");
        let service = Self { flags, answer: Arc::new(Answer::Forecast.into()), requests: Arc::default() };
        let (answer, requests) = (service.answer.clone(), service.requests.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                requests.lock().unwrap().push(head[0].clone());
                let (status, body) = match *answer.lock().unwrap() {
                    Answer::Forecast => (200, forecast(&head[0], true)),
                    Answer::Nulls => (200, forecast(&head[0], false)),
                    Answer::TooMany => (429, json!({ "error": true, "reason": "Daily limit exceeded" }).to_string()),
                    Answer::Empty => (200, String::new()),
                    Answer::HangUp => continue,
                };
                let _ = write!(
                    stream,
                    "HTTP/1.1 {status} X\r\ncontent-length: {}\r\nconnection: close\r\n\r\n{body}",
                    body.len()
                );
            }
        });
        service
    }

    fn run(&self, desk: &Desk, answer: Answer, words: &str) -> Outcome {
        *self.answer.lock().unwrap() = answer;
        desk.folsom(&format!("{words} {}", self.flags), &[])
    }
}

fn parsed(outcome: Outcome) -> Value {
    serde_json::from_str(&outcome.ok().out).unwrap()
}

/// Tomorrow's energy as a share of what the plant will deliver.
fn share_of_truth(forecast: &Value) -> f64 {
    let day = parse_date(forecast["days"][1]["date"].as_str().unwrap()).unwrap();
    let truth: f64 = (1..=24).map(|hour| power(day + (hour - 3) * HOUR)).sum();
    forecast["days"][1]["energy"].as_f64().unwrap() / truth
}

#[test]
fn a_saved_model_forecasts_today_and_tomorrow_without_measurements() {
    let (desk, service) = (Desk::new(), Service::start());
    let end = floor_to(now(), DAY) - DAY;
    let row = |end: Time| format!("{},{:.3}\n", format_time(end), power(end));
    desk.write(
        "roof.csv",
        format!("time,pv_kw\n{}", (end - 45 * DAY..end).step_by(HOUR as usize).map(row).collect::<String>()),
    );
    service.run(&desk, Answer::Forecast, &format!("fit roof.csv {AT_SITE} --target pv_kw --save roof.folsom")).ok();
    assert!(
        service.requests.lock().unwrap()[0]
            .contains("latitude=5.03&longitude=45.03&hourly=shortwave_radiation_previous_day2")
    );

    let before = now();
    let live = parsed(service.run(&desk, Answer::Forecast, "forecast --model roof.folsom --format json"));
    assert_eq!(
        [&live["basis"], &live["model"], &live["unit"], &live["time_zone"]],
        ["trained", "blend", "kW", "UTC+03:00"]
    );
    assert!([before, now()].iter().any(|time| live["days"][0]["date"] == format_date(time + 3 * HOUR)));
    assert!((share_of_truth(&live) - 1.0).abs() < 0.1, "{}", share_of_truth(&live));
    let blocks = live["forecasts"].as_array().unwrap();
    let [low, middle, high] = ["q10", "forecast", "q90"].map(|key| blocks[35][key].as_f64().unwrap());
    assert!(blocks.len() == 48 && blocks[35]["local"].as_str().unwrap().ends_with(" 12:00"));
    assert!(0.0 < low && low <= middle && middle <= high && low < high && blocks[24]["forecast"] == 0.0);
    assert!(live["credit"].as_str().unwrap().contains("Open-Meteo") && live["stale"] == false);

    let on_the_spot = parsed(service.run(
        &desk,
        Answer::Forecast,
        &format!("forecast roof.csv {AT_SITE} --target pv_kw --format json"),
    ));
    assert!(on_the_spot["basis"] == "trained" && (share_of_truth(&on_the_spot) - 1.0).abs() < 0.1);

    desk.folsom(&format!("fit roof.csv {AT_SITE} --target pv_kw --range next-day --save bare.folsom"), &[]).ok();
    let untrained = parsed(service.run(&desk, Answer::Forecast, "forecast --model bare.folsom --format json"));
    assert!(
        untrained["basis"] == "chain" && (share_of_truth(&untrained) - 1.0).abs() < 0.25,
        "{}",
        share_of_truth(&untrained)
    );
}

#[test]
fn a_stated_plant_gets_its_chain_and_keeps_its_last_forecast_when_the_service_fails() {
    let (desk, service) = (Desk::new(), Service::start());
    let words = format!("forecast {AT_SITE} --capacity 4kW --tilt 10 --azimuth 180 --format json");
    let failures = [
        (Answer::TooMany, "too many requests from this address (Daily limit exceeded)"),
        (Answer::Nulls, "no forecast of sunlight"),
        (Answer::Empty, "empty answer"),
        (Answer::HangUp, "no answer"),
    ];
    for (answer, cause) in failures {
        service.run(&desk, answer, &words).fails_with(&[cause]);
    }
    let fresh = parsed(service.run(&desk, Answer::Forecast, &words));
    assert!(fresh["basis"] == "stated plant" && fresh["note"].as_str().unwrap().contains("physical chain"));
    assert!((share_of_truth(&fresh) - 1.0).abs() < 0.1 && fresh["forecasts"][35]["q10"].is_null());
    for (answer, cause) in failures {
        let kept = parsed(service.run(&desk, answer, &words));
        assert!(kept["stale"] == true && kept["warnings"].to_string().contains(cause), "{answer:?}");
        assert!(kept["issued"] == fresh["issued"] && (share_of_truth(&kept) - 1.0).abs() < 0.1);
    }
}

#[test]
fn nothing_is_asked_without_a_site() {
    let (desk, service) = (Desk::new(), Service::start());
    service.run(&desk, Answer::Forecast, "forecast --capacity 4kW").fails_with(&["--lat"]);
    service.run(&desk, Answer::Forecast, "fit --save sample.folsom").fails_with(&["simulated"]);
    assert!(service.requests.lock().unwrap().is_empty());
}
