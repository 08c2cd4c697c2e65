//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes a file whole or not at all, and makes its folder if need be.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &mut File| {
        let mut sink = BufWriter::new(file);
        fill(&mut sink).and_then(|()| sink.flush())
    };
    let written = if path.exists() && !path.is_file() {
        // A pipe or a device cannot be replaced.
        File::create(path).and_then(|mut file| fill(&mut file))
    } else {
        replace(&path.canonicalize().unwrap_or_else(|_| path.into()), fill)
    };
    written.map_err(|cause| Error::File { path: path.into(), action: "written", cause })
}

fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems keep none, which is no reason to lose the result.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    fill(draft.as_file_mut())?;
    draft.persist(path)?;
    Ok(())
}

/// A hidden file in the folder of `path`, which is removed unless it is persisted.
pub fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Made by hand, to get an ordinary file's permissions.
    tempfile::Builder::new().prefix(".folsom-").make_in(folder, |draft| File::create_new(draft))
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
