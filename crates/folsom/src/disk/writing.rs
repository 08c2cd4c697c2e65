//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;
use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Result};

/// The drafts that may still be on the disk. Holding the lock keeps any from being made or given its name.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes a file whole or not at all, and makes its folder if need be.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    put_in_place([Draft::new(path, fill)?])
}

/// A file that is written, and waits under a hidden name. It is removed unless it is [`put_in_place`].
pub struct Draft {
    path: PathBuf,
    /// `None` for a stream, which cannot wait and has had its bytes.
    hidden: Option<TempPath>,
}

impl Draft {
    pub fn new(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let fill = |sink: &mut dyn Write| {
            let mut sink = BufWriter::new(sink);
            fill(&mut sink).and_then(|()| sink.flush())
        };
        let write = || {
            if let Some(mut stream) = stream_at(path)? {
                return fill(&mut stream).map(|()| Self { path: path.into(), hidden: None });
            }
            let path = path.canonicalize().unwrap_or_else(|_| path.into());
            let mut draft = draft_beside(&path)?;
            if let Ok(old) = fs::metadata(&path) {
                // Some file systems keep none, which is no reason to lose the result.
                let _ = draft.as_file().set_permissions(old.permissions());
            }
            fill(draft.as_file_mut())?;
            Ok(Self { path, hidden: Some(draft.into_temp_path()) })
        };
        write().map_err(|cause| unwritten(path, cause))
    }
}

/// Gives files that belong together their names in one go, so that a failure in writing leaves no mix of old and new.
pub fn put_in_place(drafts: impl IntoIterator<Item = Draft>) -> Result<()> {
    let drafts: Vec<Draft> = drafts.into_iter().collect();
    let _uninterrupted = listed_drafts();
    for Draft { path, hidden } in drafts {
        hidden.map_or(Ok(()), |hidden| hidden.persist(&path)).map_err(|failure| unwritten(&path, failure.error))?;
    }
    Ok(())
}

/// A hidden file in the folder of `path`, which is removed unless it is persisted.
pub fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut drafts = listed_drafts();
    drafts.retain(|draft| draft.exists());
    // Made by hand, to get an ordinary file's permissions.
    let draft = tempfile::Builder::new().prefix(".folsom-").make_in(folder, |draft| File::create_new(draft))?;
    drafts.push(draft.path().into());
    Ok(draft)
}

/// Removes every draft, and lets no other be made until `end` has ended the program.
pub fn without_drafts<T>(end: impl FnOnce() -> T) -> T {
    let drafts = listed_drafts();
    for draft in drafts.iter() {
        // Most have been given their names already.
        let _ = fs::remove_file(draft);
    }
    end()
}

fn listed_drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What cannot be replaced: a pipe, a device, or a file that the shell has opened for this program.
fn stream_at(path: &Path) -> io::Result<Option<Box<dyn Write>>> {
    let Ok(found) = path.metadata() else { return Ok(None) };
    let is_behind = |stream: io::Result<Handle>| {
        found.is_file() && stream.is_ok_and(|stream| Handle::from_path(path).is_ok_and(|own| own == stream))
    };
    let is_descriptor = ["/dev/fd", "/proc/self/fd"].iter().any(|folder| path.starts_with(folder));
    Ok(if is_behind(Handle::stdout()) {
        Some(Box::new(io::stdout()))
    } else if is_behind(Handle::stderr()) {
        Some(Box::new(io::stderr()))
    } else if is_descriptor || !found.is_file() {
        Some(Box::new(File::options().append(true).open(path)?))
    } else {
        None
    })
}

fn unwritten(path: &Path, cause: io::Error) -> Error {
    Error::File { path: path.into(), action: "written", cause }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("scores.csv");
    write(&path, |sink| sink.write_all(b"old"))?;
    let failed = write(&path, |sink| sink.write_all(&[b'x'; 100_000]).and(Err(io::ErrorKind::StorageFull.into())));
    assert!(failed.is_err_and(|error| error.to_string().contains("scores.csv")));
    assert_eq!((fs::read(&path)?, fs::read_dir(folder.path())?.count()), (b"old".into(), 1));
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_private_file_stays_private_when_it_is_replaced() -> Result<(), Box<dyn std::error::Error>> {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("scores.csv");
    fs::write(&path, "old")?;
    fs::set_permissions(&path, fs::Permissions::from_mode(0o600))?;
    write(&path, |sink| sink.write_all(b"new"))?;
    assert_eq!((fs::read(&path)?, fs::metadata(&path)?.permissions().mode() & 0o777), (b"new".into(), 0o600));
    Ok(())
}
