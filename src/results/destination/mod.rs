//! What results folders and harness folders have in common.

mod archive;
mod overwrite;

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::base::version::check_version;
use crate::base::whole_file;
pub(crate) use archive::Archive;
pub use overwrite::Destination;
pub(crate) use overwrite::FolderKind;

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let mut text = serde_json::to_vec_pretty(value).cannot("write", path)?;
    text.push(b'\n');
    whole_file::write(path, text).cannot("write", path)
}

/// Reads the file that marks `folder` as one of `kind`, once its version is known to be readable.
pub(crate) fn read_marker<T: DeserializeOwned>(folder: &Path, kind: &FolderKind) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        version: i64,
    }
    let path = folder.join(kind.marker);
    if !path.exists() {
        return Err(error!("there is no {} in {}", kind.marker, folder.display())
            .help(format!("give a folder that {} wrote", kind.written_by)));
    }
    let text = crate::base::input::Source::read(&path)?.text;
    let explain = |cause| damaged(&path, cause);
    let Versioned { version } = serde_json::from_str(&text).map_err(explain)?;
    check_version(&path, version, kind.version)?;
    serde_json::from_str(&text).map_err(explain)
}

pub(crate) fn damaged(path: &Path, cause: impl std::fmt::Display) -> Diagnostic {
    error!("{} is damaged: {cause}", path.display())
        .help("restore it, or make the folder again from the campaign.toml in it")
}
