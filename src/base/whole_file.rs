//! Files that take an old one's place in one step, so that a full disk or a kill loses nothing.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A file that is being written beside its path. Unless it is finished, it leaves no trace.
pub(crate) struct WholeFile {
    file: File,
    /// Where it is, and where it goes. A pipe or a device has neither, and is written directly.
    rename: Option<(TempPath, PathBuf)>,
}

impl WholeFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self { file: File::create(path)?, rename: None });
        } else if old.is_some() {
            // A rename would pass over a write protection.
            File::options().append(true).open(path)?;
        }
        // A link stays a link, and its target is replaced.
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let partial = tempfile::Builder::new()
            .prefix(".sabot-")
            .suffix(".partial")
            .make_in(path.parent().unwrap_or(&path), |name| File::create_new(name))?;
        let (file, partial) = partial.into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { file, rename: Some((partial, path)) })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn finish(self) -> io::Result<()> {
        let Some((partial, path)) = self.rename else { return Ok(()) };
        Ok(partial.persist(path)?)
    }
}

/// Like [`std::fs::write`], but `path` ends with all of `contents` or stays as it was.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
    let whole = WholeFile::create(path)?;
    whole.file().write_all(contents.as_ref())?;
    whole.finish()
}
