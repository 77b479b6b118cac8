//! Where results go. A file is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::iter::successors;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::Failure;
use crate::progress;

enum Destination {
    Stdout {
        is_terminal: bool,
    },
    /// A draft beside the file that it will replace. It has no name until then, so that an
    /// interrupted run leaves nothing behind.
    Draft {
        draft: File,
        target: PathBuf,
    },
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream(File),
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout { is_terminal: true } => progress::without_bar(|| io::stdout().write(bytes)),
            Self::Stdout { .. } => io::stdout().write(bytes),
            Self::Draft { draft: file, .. } | Self::Stream(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout { is_terminal: true } => progress::without_bar(|| io::stdout().flush()),
            Self::Stdout { .. } => io::stdout().flush(),
            Self::Draft { .. } | Self::Stream(_) => Ok(()),
        }
    }
}

pub struct Output(BufWriter<Destination>);

/// Follows links, also for a file that does not exist yet.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    /// More links in a row than any system follows.
    const MAX_LINKS: usize = 64;
    let follow = |link: &PathBuf| Some(directory_of(link).join(fs::read_link(link).ok()?));
    fs::canonicalize(path)
        .or_else(|error| successors(Some(std::path::absolute(path)?), follow).take(MAX_LINKS).last().ok_or(error))
}

fn directory_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

impl Output {
    /// Standard output, or a draft of `path`, which must not be the `input`. Opening it before the
    /// work starts finds an unwritable path early.
    pub fn open(path: Option<&Path>, input: Option<&Path>) -> Result<Self, Failure> {
        let destination: Destination = match path.filter(|path| *path != "-" && *path != "/dev/stdout") {
            None => Destination::Stdout { is_terminal: io::stdout().is_terminal() },
            Some(path) => Self::draft(path, input)
                .map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))?,
        };
        Ok(Self(BufWriter::with_capacity(1 << 16, destination)))
    }

    fn draft(path: &Path, input: Option<&Path>) -> io::Result<Destination> {
        let target: PathBuf = resolved(path)?;
        let is_descriptor = ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|prefix| path.starts_with(prefix));
        match fs::metadata(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            Err(_) if !directory_of(&target).is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) => {
                Err(io::Error::other("its folder does not exist"))
            }
            Ok(existing) if !existing.is_file() || is_descriptor => {
                File::options().append(true).open(path).map(Destination::Stream)
            }
            Ok(_) if input.is_some_and(|input| resolved(input).is_ok_and(|input| input == target)) => {
                Err(io::Error::other("it is the input file"))
            }
            Ok(existing) if existing.permissions().readonly() => Err(io::Error::other("it is read-only")),
            _ => Ok(Destination::Draft {
                draft: tempfile::tempfile_in(directory_of(&target)).map_err(|error| error.kind())?,
                target,
            }),
        }
    }

    /// Flushes, and puts a draft in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.flush()?;
        let Destination::Draft { draft, target } = self.0.get_mut() else { return Ok(()) };
        let create = |path: &Path| File::create_new(path);
        let mut named: NamedTempFile =
            tempfile::Builder::new().prefix(".gluepoll").make_in(directory_of(target), create)?;
        io::Seek::rewind(draft)?;
        io::copy(draft, named.as_file_mut())?;
        if let Ok(existing) = fs::metadata(&target) {
            named.as_file().set_permissions(existing.permissions())?;
        }
        named.as_file().sync_all()?;
        named.persist(&target).map_err(|error| error.error)?;
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
