//! Writing into a folder without losing what is there.

use std::path::PathBuf;

use super::Archive;
use crate::base::diagnostic::{FileContext, Result, error};

/// A folder to write results or a harness into.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Destination {
    /// The folder, which is made if need be.
    pub path: PathBuf,
    /// Whether earlier results, or an earlier harness, may be replaced. Other files never are.
    pub overwrite: bool,
    /// Whether to carry on with the results that are there, if there are any.
    pub resume: bool,
}

pub(crate) struct FolderKind {
    /// What such a folder holds, in words.
    pub contents: &'static str,
    pub written_by: &'static str,
    /// What a user can add instead of overwriting, as the start of a list.
    pub or_else: &'static str,
    /// The JSON file that describes the folder, and its format's version.
    pub marker: &'static str,
    pub version: u32,
    /// Its other files, besides the [`Archive`].
    pub files: &'static [&'static [&'static str]],
}

impl Destination {
    /// The folder at `path`, which must not hold what is about to be written.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), overwrite: false, resume: false }
    }

    /// Fails now if [`Self::clear`] would, before any time is spent.
    pub(crate) fn check(&self, kind: &FolderKind) -> Result<()> {
        // Other tools write files of the same name.
        let marker = std::fs::read_to_string(self.path.join(kind.marker)).unwrap_or_default();
        let (folder, is_ours) = (self.path.display(), marker.contains("\"sabot_version\""));
        match self.existing(kind).next() {
            _ if self.path.exists() && !self.path.is_dir() => {
                Err(error!("{folder} is a file").help("give `--out` a folder"))
            }
            Some(_) if is_ours && !self.overwrite && !self.resume => Err(error!(
                "{folder} already holds {}",
                kind.contents
            )
            .help(format!("choose another folder, or add {}`--force` to overwrite", kind.or_else))),
            Some(other) if !is_ours => {
                Err(error!("{} already exists, and would be overwritten", other.display())
                    .help("give `--out` a folder of its own"))
            }
            _ => Ok(()),
        }
    }

    /// Leaves the folder existing, and without any of `kind`'s files.
    pub(crate) fn clear(&self, kind: &FolderKind) -> Result<()> {
        self.check(kind)?;
        for path in self.existing(kind) {
            std::fs::remove_file(&path).cannot("remove", &path)?;
        }
        std::fs::create_dir_all(&self.path).cannot("create", &self.path)
    }

    fn existing(&self, kind: &FolderKind) -> impl Iterator<Item = PathBuf> {
        let names = kind.files.iter().copied().flatten().chain([&kind.marker]).map(PathBuf::from);
        Archive::files_in(&self.path)
            .into_iter()
            .chain(names)
            .map(|name| self.path.join(name))
            .filter(|path| path.symlink_metadata().is_ok())
    }
}
