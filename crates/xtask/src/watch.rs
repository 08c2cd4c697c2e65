//! Noticing that a source of the site has changed. Polling works alike on every system and in containers.

use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use crate::project;

const INTERVAL: Duration = Duration::from_millis(300);
/// Files and folders, from the project's root.
const WATCHED: [&str; 7] = ["app", "crates", "public", "docs/glossary.md", "index.html", "Cargo.toml", "Trunk.toml"];

/// Each source file, with the time of its last change.
#[derive(PartialEq)]
pub struct Sources(Vec<(PathBuf, Option<SystemTime>)>);

impl Sources {
    pub fn now() -> Self {
        Self::under(&project::root())
    }

    fn under(root: &Path) -> Self {
        let mut paths = Vec::new();
        for watched in WATCHED.map(|name| root.join(name)) {
            if watched.is_dir() {
                paths.extend(project::files(&watched).iter().map(|file| watched.join(file)));
            } else {
                paths.push(watched);
            }
        }
        let changed = |path: &Path| path.metadata().and_then(|data| data.modified()).ok();
        Self(paths.into_iter().map(|path| (path.clone(), changed(&path))).collect())
    }

    /// Waits a moment, and tells whether anything has changed since the last call.
    pub fn wait_for_change(&mut self) -> bool {
        sleep(INTERVAL);
        let before = std::mem::replace(self, Self::now());
        before != *self
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_new_source_is_a_change_and_a_build_product_is_not() {
        let root = std::env::temp_dir().join(format!("folsom-watch-{}", std::process::id()));
        fs::create_dir_all(root.join("app/target")).unwrap();
        let empty = Sources::under(&root);
        fs::write(root.join("app/target/page.wasm"), "").unwrap();
        assert!(Sources::under(&root) == empty);
        fs::write(root.join("app/view.rs"), "").unwrap();
        assert!(Sources::under(&root) != empty);
        fs::remove_dir_all(root).unwrap();
    }
}
