//! Sends each file that the user brings to the part of the page that reads it.

use folsom_browser::{blob_of, bytes_of};
use folsom_outline::SIMULATED_NOTE;
use folsom_outline::words::counted;
use leptos::prelude::*;

use super::{App, Origin};
use crate::platform::Brought;

const PICTURES: [&str; 3] = [".jpg", ".jpeg", ".png"];
const IMAGE_ARCHIVES: [&str; 6] = [".tar", ".tar.bz2", ".tbz2", ".tbz", ".tar.gz", ".tgz"];
const NETWORKS: [&str; 3] = [".onnx", ".onnx.gz", ".safetensors"];
const TABLES: [&str; 5] = [".csv", ".tsv", ".dat", ".gz", ".bz2"];
/// How many bytes of a zip's directory, which is at its end, are looked at.
const ZIP_TAIL: f64 = 65_536.0;

impl App {
    pub async fn take_in(self, files: Vec<Brought>) {
        let (mut tables, mut images, mut networks) = (Vec::new(), Vec::new(), Vec::new());
        for file in files.into_iter().filter(|file| !is_litter(&file.name)) {
            if ends_with_any(&file.name, &NETWORKS) {
                networks.push(file);
            } else if ends_with_any(&file.name, &PICTURES)
                || ends_with_any(&file.name, &IMAGE_ARCHIVES)
                || (ends_with_any(&file.name, &[".zip"]) && holds_mostly_pictures(&file).await)
            {
                images.push(file);
            } else {
                tables.push(file);
            }
        }
        self.notices.clear();
        let has_tables = !tables.is_empty() || !untrack(|| self.library.in_use()).is_empty();
        if !tables.is_empty() {
            self.take_tables(tables);
        } else if images.is_empty() && networks.is_empty() {
            self.notices.warn("There were no files in that. Drop CSV files, or a folder that holds some.");
        }
        if let Some(first) = images.first() {
            if !has_tables || images.len() == 1 && ends_with_any(&first.name, &PICTURES) {
                self.notices.tell(pictures_notice(&first.name, images.len()));
            }
            self.images.set(images);
            self.address.choose(&[("view", "sky")]);
        }
        if !networks.is_empty() {
            self.networks.set(networks);
            self.address.choose(&[("view", "networks")]);
        }
    }

    /// Adds a table that the page computed, in place of any of the same name. Its times are UTC. A name that starts
    /// with `Simulated_` joins the sample, and lasts as long as the sample's weather does.
    pub fn add_derived_file(self, name: &str, csv: &[u8]) {
        match blob_of(csv, "text/csv") {
            Ok(blob) => self.library.add(name.into(), blob, Origin::Derived),
            Err(error) => self.notices.warn(format!("{name} could not be made: {error}.")),
        }
    }

    fn take_tables(self, tables: Vec<Brought>) {
        self.library.remove_simulated();
        self.address.add_step();
        let is_first =
            untrack(|| self.library.in_use()).is_empty() && self.library.asked_for.with_untracked(Vec::is_empty);
        // Files brought by hand stand in for downloads that failed.
        let failed = untrack(|| self.library.missing_remotes());
        self.address.amend(|link| {
            if !failed.is_empty() {
                (link.source.zenodo, link.source.urls) = Default::default();
            }
            if is_first {
                (link.view.day, link.view.lesson) = Default::default();
            }
        });
        let (notes, tables): (Vec<_>, Vec<_>) =
            tables.into_iter().partition(|file| file.name.ends_with(SIMULATED_NOTE));
        for Brought { mut name, file } in tables {
            let base = name.rfind('/').map_or(0, |slash| slash + 1);
            if notes.iter().any(|note| note.name.strip_suffix(SIMULATED_NOTE) == Some(&name[..base])) {
                name.insert_str(base, "Simulated_");
            }
            self.library.add(name, file.into(), Origin::Dropped);
        }
    }
}

fn pictures_notice(first: &str, count: usize) -> String {
    let subject = match count {
        1 if ends_with_any(first, &PICTURES) => format!("{first} is a picture"),
        1 => format!("{first} was taken for an archive of pictures"),
        _ => format!("{} are pictures", counted(count, "file")),
    };
    format!(
        "{subject}, so the Sky camera tab is open. Forecasts need measurements: drop a CSV file with a time column and \
         a GHI column."
    )
}

fn ends_with_any(name: &str, endings: &[&str]) -> bool {
    let name = name.to_ascii_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

/// What file managers leave in folders.
fn is_litter(path: &str) -> bool {
    path.split('/').any(|part| part.starts_with('.') || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&part))
}

async fn holds_mostly_pictures(Brought { file, .. }: &Brought) -> bool {
    let Ok(tail) = file.slice_with_f64((file.size() - ZIP_TAIL).max(0.0)) else { return false };
    let text = String::from_utf8_lossy(&bytes_of(&tail).await.unwrap_or_default()).to_ascii_lowercase();
    let count = |endings: &[&str]| endings.iter().map(|ending| text.matches(ending).count()).sum::<usize>();
    count(&PICTURES) > count(&TABLES)
}
