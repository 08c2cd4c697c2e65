//! Running a link: its settings, and whether the given files are the ones it was made from.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use folsom::disk::Listing;
use folsom::{Files, LoadedFile};
use folsom_core::DataFile;
use folsom_core::settings::{LINK_HASH_DIGITS, Link, LinkedData, MAX_LINK_LENGTH, file_name_of};
use folsom_outline::gallery::spelled_out;
use folsom_outline::linked_files::{Verdict, compare, summarised_count};
use folsom_outline::published::prepared_files;
use folsom_outline::words::listed;

use crate::output;

/// The link, less its settings for files that are not among these `paths`.
pub fn parse(url: &str, paths: &[PathBuf]) -> Result<Link> {
    ensure!(url.len() <= MAX_LINK_LENGTH, "The link is over {MAX_LINK_LENGTH} characters long, so it was not read.");
    let (link, notices) = Link::parse(url);
    let mut link = spelled_out(&link);
    ensure!(
        link.example.is_empty(),
        "The link names the example “{}”, which this release does not have.",
        link.example
    );
    notices.iter().for_each(output::warn);
    for setting in Listing::new(paths, &link.settings)?.unmatched {
        output::warn(format!("The link's setting {setting} is for none of the files, so the scores may differ."));
        link.settings.per_path.retain(|own| *own != setting);
    }
    Ok(link)
}

/// The address before the fragment; empty for a bare fragment.
pub fn page_of(url: &str) -> &str {
    url.split('#').next().filter(|page| page.starts_with("http")).unwrap_or_default()
}

/// Says how the `given` files differ from those that a link `wants`, and returns the source that describes them.
pub fn checked_source(wants: &LinkedData, given: &Files) -> Result<LinkedData> {
    let Files { tables, publisher, .. } = given;
    let files: Vec<&DataFile> = tables.iter().map(|file| &*file.data).collect();
    if files.is_empty() && !wants.is_sample() {
        bail!("The link needs files. {}", ways_to_get(wants).join(" "));
    }
    // A link to very many files holds only a summary of them, which the right files spell out.
    let spelled_out = LinkedData { files: source_of(tables).files, ..wants.clone() };
    let is_summarised = summarised_count(&wants.files).is_some()
        && compare(&wants.files, &spelled_out.files).verdicts.iter().all(|(_, verdict)| *verdict == Verdict::Same);
    let wants = if is_summarised { &spelled_out } else { wants };
    let published = wants.zenodo.iter().flat_map(|range| prepared_files(range));
    let mut wanted: Vec<(String, String)> = wants.files.clone();
    wanted.extend(published.map(|name| (name.clone(), publisher.md5_of(&name).unwrap_or_default().into())));

    let is_copy = |file: &DataFile, hash: &str| !hash.is_empty() && file.md5.starts_with(hash);
    let mut is_same = !wanted.is_empty() && wants.urls.is_empty();
    for (name, _) in wanted.iter().filter(|(_, hash)| !files.iter().any(|file| is_copy(file, hash))) {
        let is_named = files.iter().any(|file| file.name.rsplit('/').next() == name.rsplit('/').next());
        let fault =
            if is_named { "differs from the link's file of that name" } else { "is in the link but was not given" };
        output::warn(format!("{name} {fault}, so the scores may differ from the link's."));
        is_same = false;
    }
    if is_same {
        for file in files.iter().filter(|file| !wanted.iter().any(|(_, hash)| is_copy(file, hash))) {
            output::warn(format!("{} is not in the link, so the scores may differ from the link's.", file.name));
            is_same = false;
        }
    }
    if is_same {
        output::note("The files are the same as the link's.");
        return Ok(wants.clone());
    }
    Ok(source_of(tables))
}

/// Names each of `files` once, as a link does.
pub fn source_of(files: &[LoadedFile]) -> LinkedData {
    let entry = |file: &LoadedFile| (file.data.name.clone(), file.data.md5.chars().take(LINK_HASH_DIGITS).collect());
    let mut seen = HashSet::<(String, String)>::new();
    LinkedData {
        files: files.iter().map(entry).filter(|entry| seen.insert(entry.clone())).collect(),
        ..LinkedData::default()
    }
}

/// The command downloads nothing that a link names, since a link can come from anyone.
fn ways_to_get(source: &LinkedData) -> Vec<String> {
    let mut ways = Vec::new();
    if !source.zenodo.is_empty() {
        ways.push(format!("Run `folsom fetch --range {} --out folsom-data`.", source.zenodo.join(",")));
    }
    ways.extend(source.urls.iter().map(|url| format!("Download {} from {url} if you trust it.", file_name_of(url))));
    if !source.files.is_empty() {
        ways.push(format!("Get {}.", listed(&source.files.iter().map(|(name, _)| name).collect::<Vec<_>>())));
    }
    ways.push("Then name the files or their folder after `folsom run`.".into());
    ways
}
