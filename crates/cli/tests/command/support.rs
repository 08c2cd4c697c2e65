use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use md5::{Digest, Md5};
use tempfile::TempDir;

/// An empty folder to run the command in.
pub struct Desk(TempDir);

pub struct Outcome {
    pub succeeded: bool,
    pub out: String,
    pub messages: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a folder, hidden ones too, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Runs `folsom` with these words, then these paths.
    pub fn folsom(&self, words: &str, paths: &[&Path]) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_folsom"));
        for proxy in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY"] {
            command.env_remove(proxy).env_remove(proxy.to_lowercase());
        }
        let output = command.args(words.split_whitespace()).args(paths).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        assert!(matches!(output.status.code(), Some(0..=2)), "folsom {words} crashed: {output:?}");
        Outcome { succeeded: output.status.success(), out: text(output.stdout), messages: text(output.stderr) }
    }
}

impl Outcome {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert!(self.succeeded, "{}", self.messages);
        self
    }

    /// Demands failure, with one line of error that comes last and holds all of `parts`.
    #[track_caller]
    pub fn fails_with(self, parts: &[&str]) -> Self {
        let errors: Vec<&str> = self.messages.lines().skip_while(|line| !line.starts_with("error: ")).collect();
        assert!(!self.succeeded && errors.len() == 1, "{}", self.messages);
        assert!(parts.iter().all(|part| errors[0].contains(part)), "{parts:?} are not all in {errors:?}");
        self
    }
}

pub fn md5(content: &[u8]) -> String {
    format!("{:032x}", u128::from_be_bytes(Md5::digest(content).into()))
}

/// Each score's names, joined by commas, and its n, MAE, MBE, RMSE and skill.
pub fn scores(csv: &str) -> BTreeMap<String, Vec<f64>> {
    assert_eq!(csv.lines().next(), Some("range,variable,horizon,model,features,n,mae,mbe,rmse,skill"));
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (cells[..5].join(","), cells[5..].iter().map(|cell| cell.parse().unwrap()).collect())
    };
    csv.lines().skip(1).map(row).collect()
}

/// Half-hourly GHI at Folsom for the first 28 days of these months of 2015 and 2016.
pub fn small_record(months: u32) -> String {
    let mut csv = String::from("time,ghi\n");
    for (year, month) in [2015, 2016].into_iter().flat_map(|year| (1..=months).map(move |month| (year, month))) {
        for slot in 0..28 * 48 {
            let (day, hour, minute) = (slot / 48 + 1, slot % 48 / 2, slot % 2 * 30);
            let sun = ((f64::from(slot % 48) / 2.0 - 20.5) / 12.0 * std::f64::consts::PI).cos() - 0.3;
            let clouds = 0.7 + 0.3 * (f64::from(slot + year * month) * 0.37).sin();
            csv +=
                &format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:00,{:.1}\n", 800.0 * sun.max(0.0) * clouds);
        }
    }
    csv
}
