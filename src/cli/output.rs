//! Where results go. A file is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::cli::failure::Failure;
use crate::cli::paths::{descriptor, folder_of, regular_file, resolved};
use crate::cli::progress;
use crate::cli::replace::replace;

enum Destination {
    Stdout {
        is_terminal: bool,
    },
    Stderr,
    /// A draft of the file that it will replace. It has no name, so that nobody reads it and an
    /// interrupted run leaves nothing behind.
    Draft {
        draft: File,
        target: PathBuf,
    },
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream(File),
}

impl Destination {
    fn stdout() -> Self {
        Self::Stdout { is_terminal: io::stdout().is_terminal() }
    }

    /// Decides by what the file is, not by what it is called.
    fn of(path: &Path, input: Option<&Path>) -> io::Result<Self> {
        let (target, file, descriptor) = (resolved(path)?, regular_file(path), descriptor(path));
        let is = |other: Option<Handle>| file.is_some() && file == other;
        let is_numbered = |number: &str| descriptor.as_ref().is_some_and(|own| own == number);
        let input: Option<Handle> =
            input.and_then(|input| if input == "-" { Handle::stdin().ok() } else { regular_file(input) });
        let draft: io::Result<File> = match fs::metadata(path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            Err(_) if !folder_of(&target).is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) => {
                Err(io::Error::other("its folder does not exist"))
            }
            Err(_) => tempfile::tempfile_in(folder_of(&target)).map_err(|error| error.kind().into()),
            Ok(_) if is(input) => Err(io::Error::other("it is the input file")),
            Ok(_) if is_numbered("1") || is(Handle::stdout().ok()) => return Ok(Self::stdout()),
            Ok(_) if is_numbered("2") || is(Handle::stderr().ok()) => return Ok(Self::Stderr),
            Ok(existing) if !existing.is_file() || descriptor.is_some() => {
                return File::options().append(true).open(path).map(Self::Stream);
            }
            Ok(existing) if existing.permissions().readonly() => Err(io::Error::other("it is read-only")),
            // A file may be writable in a folder that is not.
            Ok(_) => tempfile::tempfile_in(folder_of(&target))
                .or_else(|_| File::options().append(true).open(path).and_then(|_| tempfile::tempfile())),
        };
        Ok(Self::Draft { draft: draft?, target })
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout { is_terminal: true } => progress::without_bar(|| io::stdout().write(bytes)),
            Self::Stdout { .. } => io::stdout().write(bytes),
            Self::Stderr => io::stderr().write(bytes),
            Self::Draft { draft: file, .. } | Self::Stream(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout { is_terminal: true } => progress::without_bar(|| io::stdout().flush()),
            Self::Stdout { .. } => io::stdout().flush(),
            Self::Stderr | Self::Draft { .. } | Self::Stream(_) => Ok(()),
        }
    }
}

pub struct Output(BufWriter<Destination>);

impl Output {
    /// Standard output, or a draft of `path`, which must not be the `input`. Opening it before the
    /// work starts finds an unwritable path early.
    pub fn open(path: Option<&Path>, input: Option<&Path>) -> Result<Self, Failure> {
        let destination: Destination = match path.filter(|path| *path != "-") {
            None => Destination::stdout(),
            Some(path) => Destination::of(path, input)
                .map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))?,
        };
        Ok(Self(BufWriter::with_capacity(1 << 16, destination)))
    }

    /// Flushes, and puts a draft in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.flush()?;
        if let Destination::Draft { draft, target } = self.0.get_mut() {
            replace(draft, target)?;
        }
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
