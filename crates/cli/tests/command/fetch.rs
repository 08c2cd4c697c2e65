//! `folsom fetch`, against a stand-in for Zenodo on this machine.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use folsom_testkit::shared;

use crate::support::{Desk, Outcome, md5};

const NAMES: [&str; 3] =
    ["Irradiance_features_day-ahead.csv", "Target_day-ahead.csv", "NAM_nearest_node_day-ahead.csv"];

/// What happens to the second file.
#[derive(Clone, Copy)]
enum Fault {
    None,
    Status(u16),
    Cut,
    Altered,
}

struct Mirror {
    address: String,
    fault: Arc<Mutex<Fault>>,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Mirror {
    /// Serves `contents` under Zenodo's route, and writes their checksums to the desk.
    fn start(desk: &Desk, contents: [Vec<u8>; 3]) -> Self {
        let lines = NAMES.iter().zip(&contents).map(|(name, content)| format!("{}  {name}\n", md5(content)));
        desk.write("md5sums.txt", lines.collect::<String>());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}/api/records/2826939", listener.local_addr().unwrap());
        let mirror = Self { address, fault: Arc::new(Fault::None.into()), requests: Arc::default() };
        let (fault, requests) = (mirror.fault.clone(), mirror.requests.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let route = |name: &&str| head[0] == format!("GET /api/records/2826939/files/{name}/content HTTP/1.1");
                let index = NAMES.iter().position(route).unwrap();
                requests.lock().unwrap().push(NAMES[index].into());
                let fault = if index == 1 { *fault.lock().unwrap() } else { Fault::None };
                let _ = stream.write_all(&response(&contents[index], fault));
            }
        });
        mirror
    }

    fn fetch(&self, desk: &Desk, fault: Fault) -> Outcome {
        *self.fault.lock().unwrap() = fault;
        fetch_from(desk, &self.address, "--retries 0")
    }
}

fn response(content: &[u8], fault: Fault) -> Vec<u8> {
    let (status, length, body) = match fault {
        Fault::None => (200, content.len(), content.to_vec()),
        Fault::Status(status) => (status, 2, b"{}".to_vec()),
        Fault::Cut => (200, content.len(), content[..content.len() / 2].to_vec()),
        Fault::Altered => (200, content.len(), content.to_ascii_lowercase()),
    };
    [format!("HTTP/1.1 {status} Status\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n").into(), body].concat()
}

fn fetch_from(desk: &Desk, address: &str, flags: &str) -> Outcome {
    desk.folsom(&format!("fetch --range day-ahead --out data --checksums md5sums.txt --address {address} {flags}"), &[])
}

#[test]
fn each_failure_is_explained_and_a_retry_fetches_only_what_is_missing() {
    let desk = Desk::new();
    let mirror = Mirror::start(&desk, NAMES.map(|name| name.repeat(10_000).into()));
    let faults =
        [(Fault::Status(404), "404"), (Fault::Status(429), "429"), (Fault::Cut, "cut"), (Fault::Altered, "checksum")];
    let by_hand = format!("by hand from {}/files/{}?download=1", mirror.address.replace("/api", ""), NAMES[1]);
    for (fault, cause) in faults {
        mirror.fetch(&desk, fault).fails_with(&[NAMES[1], cause, &mirror.address, &by_hand]);
        assert_eq!(desk.list("data"), [NAMES[0]]);
    }
    desk.write(&format!("data/{}", NAMES[2]), "damaged");
    mirror.fetch(&desk, Fault::None).ok();
    assert!(NAMES.iter().all(|name| desk.read(&format!("data/{name}")) == name.repeat(10_000)));
    assert_eq!(mirror.requests.lock().unwrap().iter().filter(|name| *name == NAMES[0]).count(), 1);
}

/// Answers each request with the next of `answers`, and leaves the last connection open. Gives the address, and the
/// `Range` header of each request.
fn scripted(answers: Vec<String>) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/{{name}}", listener.local_addr().unwrap());
    let (sender, ranges) = channel();
    std::thread::spawn(move || {
        for (index, answer) in answers.iter().enumerate() {
            let mut stream = listener.accept().unwrap().0;
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            let range = head.iter().find_map(|line| line.strip_prefix("range: "));
            let _ = sender.send(range.unwrap_or_default().to_string());
            let _ = stream.write_all(answer.as_bytes());
            if index + 1 == answers.len() {
                let _ = std::io::copy(&mut stream, &mut std::io::sink());
            }
        }
    });
    (address, ranges)
}

/// A desk that lacks only the first file, whose content is the ten digits.
fn desk_lacking_one_file() -> Desk {
    let desk = Desk::new();
    desk.write("md5sums.txt", NAMES.map(|name| format!("{}  {name}\n", md5(b"0123456789"))).concat());
    for name in &NAMES[1..] {
        desk.write(&format!("data/{name}"), "0123456789");
    }
    desk
}

fn answer(status: u16, headers: &str, body: &str) -> String {
    format!("HTTP/1.1 {status} Status\r\n{headers}\r\nConnection: close\r\n\r\n{body}")
}

#[test]
fn a_download_is_tried_again_and_goes_on_where_it_was_cut() {
    let desk = desk_lacking_one_file();
    let (address, ranges) = scripted(vec![
        answer(429, "Retry-After: 0\r\nContent-Length: 0", ""),
        answer(200, "Content-Length: 10", "012"),
        // This answer ignores the range.
        answer(200, "Content-Length: 10", "01234"),
        answer(206, "Content-Length: 5\r\nContent-Range: bytes 5-9/10", "56789"),
    ]);
    let notes = fetch_from(&desk, &address, "").ok().messages;
    assert_eq!(desk.read(&format!("data/{}", NAMES[0])), "0123456789");
    assert_eq!(ranges.try_iter().collect::<Vec<_>>(), ["", "", "bytes=3-", "bytes=5-"]);
    assert!(notes.contains("(429)") && notes.contains("CC BY-NC 4.0"), "{notes}");
}

#[test]
fn a_failure_without_a_status_keeps_its_cause() {
    let desk = desk_lacking_one_file();
    for (answers, cause) in [
        (vec![String::new(); 2], "closed without an answer"),
        (vec![String::new()], "sent nothing for 1 s"),
        (vec![answer(200, "Content-Length: 10", "012")], "sent nothing for 1 s"),
        (vec![answer(200, "Content-Length: 3000000000", "")], "over the limit of 2 GiB"),
        (vec!["hello\r\n\r\n".into()], "not valid"),
    ] {
        let timeout = if cause.starts_with("sent nothing") { 1 } else { 60 };
        let outcome = fetch_from(&desk, &scripted(answers).0, &format!("--retries 0 --timeout {timeout}"));
        outcome.fails_with(&[NAMES[0], cause, "by hand"]);
        assert_eq!(desk.list("data").len(), 2);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn only_files_with_the_listed_checksums_are_set_beside_the_paper() {
    let prepared = shared("data/layout/prepared");
    let desk = Desk::new();
    let mirror = Mirror::start(&desk, NAMES.map(|name| std::fs::read(prepared.join(format!("{name}.gz"))).unwrap()));
    mirror.fetch(&desk, Fault::None).ok();
    let run = |flags: &str| desk.folsom(&format!("run data --variable ghi --models ridge {flags}"), &[]).ok().out;
    assert!(run("--checksums md5sums.txt").contains("Beside the paper"));
    assert!(!run("").contains("Beside the paper"));
}
