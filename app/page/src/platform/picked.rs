//! Files from a picker or a drop, with folders opened.

use js_sys::{Array, Promise, Reflect};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{DataTransfer, File, FileList, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

#[derive(Clone, PartialEq)]
pub struct Brought {
    /// The name, after the folders that it was brought in.
    pub name: String,
    pub file: File,
}

/// In the order of their names.
pub fn picked_files(list: Option<FileList>) -> Vec<Brought> {
    let named = |file: File| {
        let path = Reflect::get(&file, &"webkitRelativePath".into()).ok().and_then(|path| path.as_string());
        Brought { name: path.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name()), file }
    };
    sorted(list.iter().flat_map(|list| (0..list.length()).filter_map(|index| list.get(index))).map(named).collect())
}

/// In the order of their names. Call it while the drop is being handled: its items are gone afterwards.
pub fn dropped_files(transfer: &DataTransfer) -> impl Future<Output = Result<Vec<Brought>, String>> + use<> {
    let items = transfer.items();
    let entry = |index| items.get(index)?.webkit_get_as_entry().ok()?;
    let mut entries: Vec<FileSystemEntry> = (0..items.length()).filter_map(entry).collect();
    let plain = picked_files(transfer.files());
    async move {
        if entries.iter().all(FileSystemEntry::is_file) {
            return Ok(plain);
        }
        let mut files = Vec::new();
        while let Some(entry) = entries.pop() {
            let name = entry.full_path().trim_start_matches('/').to_string();
            let unreadable = |error| format!("{name} could not be opened: {}", folsom_browser::describe(&error));
            if entry.is_directory() {
                entries.extend(children(entry.unchecked_ref()).await.map_err(unreadable)?);
            } else {
                let file = file_of(entry.unchecked_ref()).await.map_err(unreadable)?;
                files.push(Brought { name, file });
            }
        }
        Ok(sorted(files))
    }
}

async fn children(folder: &FileSystemDirectoryEntry) -> Result<Vec<FileSystemEntry>, JsValue> {
    let (reader, mut all) = (folder.create_reader(), Vec::new());
    loop {
        let batch =
            Promise::new(&mut |done, failed| drop(reader.read_entries_with_callback_and_callback(&done, &failed)));
        let batch: Array = JsFuture::from(batch).await?.unchecked_into();
        if batch.length() == 0 {
            return Ok(all);
        }
        all.extend(batch.iter().map(JsCast::unchecked_into));
    }
}

async fn file_of(entry: &FileSystemFileEntry) -> Result<File, JsValue> {
    let file = Promise::new(&mut |done, failed| entry.file_with_callback_and_callback(&done, &failed));
    Ok(JsFuture::from(file).await?.unchecked_into())
}

fn sorted(mut files: Vec<Brought>) -> Vec<Brought> {
    files.sort_by(|a, b| a.name.cmp(&b.name));
    files
}
