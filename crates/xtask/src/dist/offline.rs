//! The service worker, and the script that registers it.

use std::path::Path;

use anyhow::{Result, ensure};

use super::{Build, integrity};
use crate::project;

/// The networks' engine and weights, and the reader of other formats, start with one of these. Few visitors need them,
/// so none gets them unasked.
const HEAVY: [&str; 3] = ["cnn", "converter", "models/"];

fn source(name: &str) -> Result<String> {
    project::read_text(&project::root().join("public").join(name))
}

/// Copies the registering script into the site, and returns `html` with it linked.
pub fn register(folder: &Path, html: &str) -> Result<String> {
    ensure!(html.contains("</head>"), "index.html has no </head>");
    let script = source("offline.js")?;
    let name = format!("offline-{}.js", project::short_hash(script.as_bytes()));
    project::write(&folder.join(&name), script)?;
    Ok(html.replacen("</head>", &format!("<script type=\"module\" src=\"./{name}\"></script></head>"), 1))
}

/// Lists every file of the finished site, with its hash, at the top of the service worker.
pub fn write_service_worker(folder: &Path, build: Build) -> Result<()> {
    let mut list = String::new();
    for file in project::files(folder) {
        let hash = integrity(&project::read(&folder.join(&file))?);
        let heavy =
            !file.ends_with(".css") && HEAVY.iter().any(|start| file.trim_start_matches("folsom-").starts_with(start));
        list += &format!("  {{ path: {file:?}, integrity: \"{hash}\", heavy: {heavy} }},\n");
    }
    let version = project::short_hash(list.as_bytes());
    let mut script =
        format!("const VERSION = \"{version}\";\nconst FILES = [\n{list}];\n\n{}", source("service-worker.js")?);
    if build == Build::Served {
        script += "\nself.addEventListener(\"install\", () => self.skipWaiting());\n";
    }
    project::write(&folder.join("service-worker.js"), script)
}
