//! Putting a finished draft in the place of a file, which keeps its owner, its mode and its links.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::cli::paths::folder_of;

/// Renames a copy of `draft` to `target`. Where a new file could not stand in for the old, the old one is overwritten.
pub fn replace(draft: &mut File, target: &Path) -> io::Result<()> {
    let existing: Option<Metadata> = fs::metadata(target).ok();
    let mut named: NamedTempFile = match stand_in(target, existing.as_ref()) {
        Ok(named) => named,
        Err(error) => return existing.ok_or(error).and_then(|_| overwrite(draft, target)),
    };
    draft.rewind()?;
    io::copy(draft, named.as_file_mut())?;
    named.as_file().sync_all()?;
    // A file that is mounted on its own cannot be renamed over.
    named
        .persist(target)
        .map(drop)
        .or_else(|failed| existing.ok_or(failed.error).and_then(|_| overwrite(draft, target)))
}

/// An empty file beside `target` with the owner and the mode of `existing`. Nobody else can open it before it has them.
fn stand_in(target: &Path, existing: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".gluepoll");
    let Some(existing) = existing else { return builder.make_in(folder_of(target), |path| File::create_new(path)) };
    let named: NamedTempFile = builder.tempfile_in(folder_of(target))?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if existing.nlink() > 1 {
            return Err(io::ErrorKind::TooManyLinks.into());
        }
        fchown(named.as_file(), Some(existing.uid()), Some(existing.gid()))?;
    }
    named.as_file().set_permissions(existing.permissions())?;
    Ok(named)
}

/// The part beyond the old end goes first, so that a full disk leaves the old content whole.
fn overwrite(draft: &mut File, target: &Path) -> io::Result<()> {
    let mut file: File = File::options().write(true).open(target)?;
    let (old_len, new_len) = (file.seek(SeekFrom::End(0))?, draft.metadata()?.len());
    draft.seek(SeekFrom::Start(old_len))?;
    if let Err(error) = io::copy(draft, &mut file) {
        return file.set_len(old_len).and(Err(error));
    }
    draft.rewind()?;
    file.rewind()?;
    io::copy(&mut draft.take(old_len), &mut file)?;
    file.set_len(new_len)?;
    file.sync_all()
}
