//! Where a path leads.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::iter::successors;
use std::path::{Path, PathBuf};

use same_file::Handle;

/// Equal for all links to one regular file, and for a stream that is open on it. A handle opens its file, which for a pipe
/// would wait for a writer.
pub fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// `path`, and where each link leads from there.
fn links(path: &Path) -> io::Result<impl Iterator<Item = PathBuf>> {
    /// More links in a row than any system follows.
    const MAX_LINKS: usize = 64;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    Ok(successors(Some(std::path::absolute(path)?), follow).take(MAX_LINKS))
}

/// Follows links, also to a file that does not exist yet.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|error| {
        let last: PathBuf = links(path)?.last().ok_or(error)?;
        Ok(fs::canonicalize(folder_of(&last))
            .ok()
            .zip(last.file_name())
            .map_or(last.clone(), |(folder, name)| folder.join(name)))
    })
}

pub fn is_same_file(first: &Path, second: &Path) -> bool {
    match (regular_file(first), regular_file(second)) {
        (None, None) => resolved(first).ok() == resolved(second).ok(),
        (first, second) => first == second,
    }
}

/// The number of the descriptor, if `path` leads to a file through one that the shell holds open.
pub fn descriptor(path: &Path) -> Option<OsString> {
    let is_listing = |folder: &Path| {
        fs::canonicalize(folder)
            .is_ok_and(|folder| folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")))
    };
    links(path).ok()?.find(|link| is_listing(folder_of(link)))?.file_name().map(OsString::from)
}
