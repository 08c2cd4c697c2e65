//! The shell command that repeats a run.

use folsom_core::settings::Link;
use folsom_outline::gallery;

/// One line, or more where files must be fetched first. Every word is quoted for a POSIX shell where it needs it.
pub fn run_command(link: &Link) -> String {
    let (mut lines, mut words) = (Vec::new(), vec!["folsom".to_string(), "run".into()]);
    let download = |name: &str, url: &str| {
        format!("curl --fail --location --create-dirs --output {} {}", quoted(name), quoted(url))
    };
    if let Some(example) = gallery::example_of(link) {
        lines.extend(example.files.iter().map(|file| download(file.name, &example.address_of(file, gallery::HOST))));
    }
    let link = &gallery::spelled_out(link);
    if !link.source.zenodo.is_empty() {
        lines.push(format!("folsom fetch --range {} --out folsom-data", link.source.zenodo.join(",")));
        words.push("folsom-data".into());
    }
    for (index, url) in link.source.urls.iter().enumerate() {
        let name = format!("download/{index}/{}", folsom_core::settings::file_name_of(url));
        lines.push(download(&name, url));
        words.push(quoted(&name));
    }
    for (name, _) in &link.source.files {
        // An entry of a zip archive is named after the archive.
        let archive = name.to_ascii_lowercase().find(".zip/").map_or(name.as_str(), |place| &name[..place + 4]);
        let word = quoted(&format!("{}{archive}", if archive.starts_with('-') { "./" } else { "" }));
        if !words[2..].contains(&word) {
            words.push(word);
        }
    }
    words.extend(link.settings.changes().into_iter().map(|(key, text)| format!("--{key}={}", quoted(&text))));
    // The tables of a user's own images are among the files.
    words.extend((link.clouds && link.source.is_sample()).then(|| "--clouds".into()));
    lines.push(words.join(" "));
    lines.join("\n")
}

fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:,+".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_become_commands_or_flags() {
        let (link, _) = Link::parse("v=1&lon=-88.4&file=it%27s%20%24(x).csv~0&file=-a.zip/1.csv~1&file=-a.zip/2.csv~2");
        assert_eq!(run_command(&link), r"folsom run 'it'\''s $(x).csv' ./-a.zip --lon=-88.4");
    }
}
