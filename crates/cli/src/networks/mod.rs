//! `folsom infer`, `nowcast`, `train` and `study`.

mod backbone;
mod compute;
pub(crate) mod infer;
pub(crate) mod nowcast;
mod scores;
pub(crate) mod train;

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use folsom_cnn::limits;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Backend {
    /// A hardware GPU if there is one, and otherwise the CPU
    #[default]
    Auto,
    Cpu,
    /// Even a software adapter
    Gpu,
}

impl From<Backend> for folsom_cnn::Backend {
    fn from(backend: Backend) -> Self {
        match backend {
            Backend::Auto => Self::Auto,
            Backend::Cpu => Self::Cpu,
            Backend::Gpu => Self::Gpu,
        }
    }
}

/// A model's bytes. One that is over the limit is refused unread.
fn read_model(path: &Path) -> Result<Vec<u8>> {
    let unreadable = || format!("{} could not be read", path.display());
    crate::output::protect([path]);
    let file = File::open(path).with_context(unreadable)?;
    let size = file.metadata().with_context(unreadable)?.len();
    limits::check_file_size(size).with_context(|| path.display().to_string())?;
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).with_context(unreadable)?;
    Ok(bytes)
}

/// Where downloads and finished runs are kept.
fn cache() -> PathBuf {
    let named = |name: &str| env::var_os(name).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let root =
        named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA")).or_else(|| Some(env::home_dir()?.join(".cache")));
    root.unwrap_or_else(env::temp_dir).join("folsom-lab")
}

/// Without a desktop, Mesa's Vulkan layer prints errors about Wayland that have nothing to do with computing.
/// Call it before any thread starts.
pub(crate) fn quieten_drivers() {
    if cfg!(target_os = "linux") && env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet to read the environment.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
}
