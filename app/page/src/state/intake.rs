//! Sends each file that the user brings to the part of the page that reads it.

use folsom_browser::{blob_of, bytes_of};
use folsom_core::SIMULATED_PREFIX;
use folsom_outline::SIMULATED_NOTE;
use folsom_outline::words::counted;
use folsom_sky::{FileRole, TarCensus, ZIP_TAIL_BYTES};
use leptos::prelude::*;
use web_sys::Blob;

use super::{App, Origin};
use crate::platform::{Brought, look_through};

impl App {
    pub async fn take_in(self, files: Vec<Brought>) {
        let (mut tables, mut images, mut networks) = (Vec::new(), Vec::new(), Vec::new());
        for file in files {
            match role_of(&file).await {
                FileRole::Litter => {}
                FileRole::Network => networks.push(file),
                FileRole::Picture | FileRole::ImageArchive => images.push(file),
                FileRole::LabelledImages => {
                    tables.push(Brought { name: file.name.clone(), file: file.file.clone() });
                    images.push(file);
                }
                // A file that turns out to be no table costs only a card that says so.
                _ => tables.push(file),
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
            if !has_tables || images.len() == 1 && FileRole::of_name(&first.name) == FileRole::Picture {
                self.notices.tell(pictures_notice(&first.name, images.len()));
            }
            self.images.set(images);
            self.address.show("sky");
        }
        if !networks.is_empty() {
            self.networks.set(networks);
            self.address.show("networks");
        }
    }

    /// Adds an [encoded table](folsom_core::derived::encode) from a worker, in place of any of the same name.
    pub fn add_derived_file(self, name: &str, table: &[u8], origin: Origin) {
        match blob_of(table, "application/octet-stream") {
            Ok(blob) => self.library.add(name.into(), blob, origin),
            Err(error) => self.notices.warn(format!("{name} could not be made: {error}.")),
        }
    }

    fn take_tables(self, tables: Vec<Brought>) {
        self.library.remove_simulated();
        self.address.add_step();
        let is_awaited = !self.library.asked_for.with_untracked(Vec::is_empty);
        let is_first = untrack(|| self.library.in_use()).is_empty() && !is_awaited;
        self.library.give_up_downloads(&tables.iter().map(|file| file.name.as_str()).collect::<Vec<_>>());
        let is_at_entrance = untrack(|| self.address.view()).is_entrance();
        // Only the workbench shows what became of the files.
        self.address.amend(|link| {
            if is_at_entrance {
                link.view.tab.clear();
            }
            if !is_awaited {
                link.view.lesson.clear();
            }
            if is_first {
                (link.view.day, link.view.zoom) = Default::default();
            }
        });
        let (notes, tables): (Vec<_>, Vec<_>) =
            tables.into_iter().partition(|file| file.name.ends_with(SIMULATED_NOTE));
        for Brought { mut name, file } in tables {
            let base = name.rfind('/').map_or(0, |slash| slash + 1);
            if notes.iter().any(|note| note.name.strip_suffix(SIMULATED_NOTE) == Some(&name[..base])) {
                name.insert_str(base, SIMULATED_PREFIX);
            }
            self.library.add(name, file.into(), Origin::Dropped);
        }
    }
}

fn pictures_notice(first: &str, count: usize) -> String {
    let subject = match count {
        1 if FileRole::of_name(first) == FileRole::Picture => format!("{first} is a picture"),
        1 => format!("{first} was taken for an archive of pictures"),
        _ => format!("{} are pictures", counted(count, "file")),
    };
    format!(
        "{subject}, so the sky camera is open. Forecasts need measurements: drop a CSV file with a time column and \
         a GHI column."
    )
}

async fn role_of(Brought { name, file }: &Brought) -> FileRole {
    let role = FileRole::of_name(name);
    if role == FileRole::ImageArchive {
        let mut census = TarCensus::default();
        // The reader that gets a damaged archive says what is wrong with it.
        let _ = look_through(file, |bytes| census.count(bytes)).await;
        return census.role();
    } else if matches!(role, FileRole::Unknown | FileRole::Text) {
        // A workbook is a zip archive, and may begin with its thumbnail.
        let is_workbook = name.to_ascii_lowercase().contains(".xls");
        return if is_workbook { role } else { role_of_content(file).await };
    } else if role != FileRole::Zip {
        return role;
    }
    let Ok(tail) = file.slice_with_f64((file.size() - ZIP_TAIL_BYTES as f64).max(0.0)) else { return role };
    match FileRole::of_zip(&bytes_of(&tail).await.unwrap_or_default()) {
        FileRole::Unknown => role_of_content(file).await,
        role => role,
    }
}

pub async fn role_of_content(file: &Blob) -> FileRole {
    let read =
        async |range: std::ops::Range<u64>| match file.slice_with_f64_and_f64(range.start as f64, range.end as f64) {
            Ok(piece) => bytes_of(&piece).await.unwrap_or_default(),
            Err(_) => Vec::new(),
        };
    FileRole::of_content(file.size() as u64, read).await
}
