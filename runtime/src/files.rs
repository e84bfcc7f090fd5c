//! Writing a file so that a failure leaves the old one whole.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// More than any system follows. Only links that change while they are read get this far.
const MOST_LINKS: usize = 256;

/// Writes a new file beside the old one, and then puts it in its place in one step.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = match std::fs::metadata(path) {
        // A device or a pipe is written to rather than replaced.
        Ok(metadata) if !metadata.is_file() => return std::fs::write(path, bytes),
        Ok(metadata) => Some(metadata),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let path = link_target(path)?;
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new()
        .prefix(".strait-")
        .make_in(folder, create)
        .map_err(|error| io::Error::from(error.kind()))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        // A relative target starts from the link's folder; an absolute one replaces the path.
        let target = path.read_link()?;
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
