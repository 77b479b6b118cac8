//! Which file a path or a stream is, whatever it is called.

use std::fs;
use std::io;
use std::iter::successors;
use std::path::{Path, PathBuf};

/// Equal for all links to one file, and for a stream that is open on it.
#[derive(PartialEq)]
pub struct Identity(system::Key);

#[derive(Clone, Copy)]
pub enum Stream {
    Input,
    Output,
    Error,
}

impl Identity {
    /// `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Self> {
        system::of_path(path).map(Self)
    }

    pub fn of_stream(stream: Stream) -> Option<Self> {
        system::of_stream(stream).map(Self)
    }
}

#[cfg(unix)]
mod system {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    use super::{Path, Stream, fs, io};

    /// The device and the inode.
    pub type Key = (u64, u64);

    fn key(metadata: io::Result<fs::Metadata>) -> Option<Key> {
        metadata.ok().map(|metadata| (metadata.dev(), metadata.ino()))
    }

    pub fn of_path(path: &Path) -> Option<Key> {
        key(fs::metadata(path))
    }

    pub fn of_stream(stream: Stream) -> Option<Key> {
        let descriptor = match stream {
            Stream::Input => io::stdin().as_fd().try_clone_to_owned(),
            Stream::Output => io::stdout().as_fd().try_clone_to_owned(),
            Stream::Error => io::stderr().as_fd().try_clone_to_owned(),
        };
        key(descriptor.and_then(|descriptor| fs::File::from(descriptor).metadata()))
    }
}

/// Stable Rust gives no file's index here, so links are followed instead.
#[cfg(not(unix))]
mod system {
    use super::{Path, PathBuf, Stream, fs};

    pub type Key = PathBuf;

    pub fn of_path(path: &Path) -> Option<Key> {
        fs::canonicalize(path).ok()
    }

    pub fn of_stream(_: Stream) -> Option<Key> {
        None
    }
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
    match (Identity::of(first), Identity::of(second)) {
        (None, None) => resolved(first).ok() == resolved(second).ok(),
        (first, second) => first == second,
    }
}

/// Whether `path` leads to a file through a descriptor that the shell holds open.
pub fn is_descriptor(path: &Path) -> bool {
    let is_listing = |folder: &Path| {
        fs::canonicalize(folder)
            .is_ok_and(|folder| folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")))
    };
    links(path).is_ok_and(|mut links| links.any(|link| is_listing(folder_of(&link))))
}
