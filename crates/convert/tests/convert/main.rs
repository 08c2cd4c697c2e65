//! Files in `tests/fixtures` are made by `make.py` there, with the programs that their names give.
#![allow(clippy::unwrap_used)]

mod archives;
mod damage;
mod formats;
mod json;
mod published;

use std::io::{Cursor, Write};
use std::path::PathBuf;

use folsom_core::{LoadedFile, ReadOptions, Table};
use folsom_read::ReadError;

fn fixtures() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixtures().join(name)).unwrap()
}

/// The names of the fixtures that hold the table of `table.csv`.
fn same_tables() -> Vec<String> {
    let entries = std::fs::read_dir(fixtures().join("same")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| format!("same/{}", entry.unwrap().file_name().display())).collect();
    names.sort();
    names
}

/// The name tells nothing, so the format must be known by the content.
fn load_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Vec<Result<LoadedFile, ReadError>> {
    folsom_convert::load("station", Cursor::new(bytes), options, &mut |_| true)
}

fn load(bytes: impl AsRef<[u8]>) -> Vec<Result<LoadedFile, ReadError>> {
    load_with(bytes, &ReadOptions::default())
}

#[track_caller]
fn only(results: Vec<Result<LoadedFile, ReadError>>) -> LoadedFile {
    let [result] = <[_; 1]>::try_from(results).unwrap();
    result.unwrap()
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>) -> String {
    let [result] = <[_; 1]>::try_from(load(bytes)).unwrap();
    result.unwrap_err().to_string()
}

fn names(results: &[Result<LoadedFile, ReadError>]) -> Vec<&str> {
    results.iter().map(|result| result.as_ref().map_or_else(|error| &*error.file, |file| &*file.data.name)).collect()
}

/// As text, in which NaN equals NaN.
fn content(table: &Table) -> String {
    format!("{table:?}")
}

fn expected() -> Table {
    only(load(fixture("table.csv"))).data.table.clone()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(entries: &[(impl AsRef<str>, Vec<u8>)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (path, content) in entries {
        let (mut entry, config) = archive.new_file(path.as_ref()).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(content).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

fn unzip(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let archive = rawzip::ZipArchive::from_slice(bytes).unwrap();
    let unpack = |record: rawzip::ZipFileHeaderRecord| {
        let mut decoder = flate2::write::DeflateDecoder::new(Vec::new());
        decoder.write_all(archive.get_entry(record.wayfinder()).unwrap().data()).unwrap();
        (String::from_utf8_lossy(record.file_path().as_ref()).into(), decoder.finish().unwrap())
    };
    archive.entries().map(|record| unpack(record.unwrap())).collect()
}

fn tar(entries: &[(impl AsRef<str>, Vec<u8>)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, content) in entries {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, path.as_ref(), content.as_slice()).unwrap();
    }
    archive.into_inner().unwrap()
}
