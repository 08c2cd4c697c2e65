//! `folsom fetch`, against a stand-in for Zenodo on this machine.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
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
        fetch_from(desk, &self.address)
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

fn fetch_from(desk: &Desk, address: &str) -> Outcome {
    desk.folsom(&format!("fetch --range day-ahead --out data --checksums md5sums.txt --address {address}"), &[])
}

#[test]
fn each_failure_is_explained_and_a_retry_fetches_only_what_is_missing() {
    let desk = Desk::new();
    let mirror = Mirror::start(&desk, NAMES.map(|name| name.repeat(10_000).into()));
    let faults =
        [(Fault::Status(404), "404"), (Fault::Status(429), "429"), (Fault::Cut, "cut"), (Fault::Altered, "checksum")];
    for (fault, cause) in faults {
        mirror.fetch(&desk, fault).fails_with(&[NAMES[1], cause, "by hand", &mirror.address]);
        assert_eq!(desk.list("data"), [NAMES[0]]);
    }
    desk.write(&format!("data/{}", NAMES[2]), "damaged");
    mirror.fetch(&desk, Fault::None).ok();
    assert!(NAMES.iter().all(|name| desk.read(&format!("data/{name}")) == name.repeat(10_000)));
    assert_eq!(mirror.requests.lock().unwrap().iter().filter(|name| *name == NAMES[0]).count(), 1);
}

#[test]
fn a_server_that_never_answers_counts_as_offline() {
    let (desk, listener) = (Desk::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    desk.write("md5sums.txt", format!("{}  {}", md5(b""), NAMES[0]));
    let address = format!("http://{}/{{name}}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    fetch_from(&desk, &address).fails_with(&[NAMES[0], "offline", "by hand"]);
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
