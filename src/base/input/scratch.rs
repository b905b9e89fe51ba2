//! Temporary folders for other programs to work in.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::base::diagnostic::{FileContext, Result};

/// Whether `path` needs no quotes in a makefile, a shell or a script for Yosys.
pub(crate) fn is_plain(path: impl AsRef<Path>) -> bool {
    let bytes = path.as_ref().as_os_str().as_encoded_bytes();
    bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_./-".contains(byte))
}

/// A temporary folder whose path needs no quotes, even if `TMPDIR` does.
pub(crate) fn scratch_folder() -> Result<TempDir> {
    let will_do = |folder: &PathBuf| cfg!(not(unix)) || is_plain(folder);
    let usual = std::path::absolute(std::env::temp_dir()).ok();
    let parent = usual.filter(will_do).unwrap_or("/tmp".into());
    tempfile::tempdir_in(&parent).cannot("create a folder in", &parent)
}
