//! The versions of stored formats.

use std::path::Path;

use crate::base::diagnostic::{Result, error};

/// Refuses a file whose format this build does not know.
pub(crate) fn check_version(path: &Path, found: i64, newest: u32) -> Result<()> {
    if (1..=i64::from(newest)).contains(&found) {
        return Ok(());
    }
    Err(error!("{} has format version {found}", path.display())
        .help(format!("this sabot reads versions 1 to {newest}; a later one needs a newer sabot")))
}
