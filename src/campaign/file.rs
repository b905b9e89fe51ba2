//! Reading and writing a campaign as TOML.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Campaign;
use crate::base::diagnostic::{Location, Result, error};
use crate::base::input::{Source, TomlKind, locate_key, quoted_names};
use crate::base::version::check_version;

const KIND: TomlKind = TomlKind {
    version: 1,
    advice: "`sabot init NETLIST` writes a campaign file to follow",
    table_of: |key| TABLES.into_iter().find(|table| has_key(table, key)),
};

const TABLES: [&str; 8] =
    ["design", "workload", "faults", "scope", "outcomes", "timing", "weights", "harness"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Version(u32);

impl Default for Version {
    /// A file that names no version keeps the meaning that it had at first.
    fn default() -> Self {
        Self(1)
    }
}

/// The file that a campaign was read from, if any.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin(Option<Arc<Source>>);

impl Campaign {
    /// Reads a campaign file. The paths in it are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let source = Arc::new(Source::read(path)?);
        let mut campaign: Self = KIND.read(&source)?;
        campaign.origin = Origin(Some(source));

        let faults = &campaign.faults;
        let ways = [
            ("count", faults.count.is_some()),
            ("exhaustive", faults.exhaustive),
            ("margin", faults.margin.is_some()),
            ("list", faults.list.is_some()),
        ];
        let mut given = ways.into_iter().filter(|(_, is_set)| *is_set);
        if let Some(((first, _), (second, _))) = given.next().zip(given.next()) {
            return Err(error!("`{first}` and `{second}` do not go together")
                .at(campaign.locate(&["faults", second], ""))
                .help("keep one of them"));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        campaign.paths_mut().for_each(|file| *file = folder.join(&*file));
        Ok(campaign)
    }

    /// Refuses the `text` of a newer sabot's campaign.
    pub(crate) fn check_version(path: &Path, text: &[u8]) -> Result<()> {
        let table: toml::Table = toml::from_slice(text).unwrap_or_default();
        let version = table.get("version").and_then(toml::Value::as_integer);
        version.map_or(Ok(()), |version| check_version(path, version, KIND.version))
    }

    pub(crate) fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(|cause| error!("cannot write the campaign: {cause}"))
    }

    /// Where the campaign's file sets the key at `path` to something that contains `value`.
    pub(crate) fn locate(&self, path: &[&str], value: &str) -> Option<Location> {
        locate_key(self.origin.0.as_ref()?, path, value)
    }
}

fn has_key(table: &str, key: &str) -> bool {
    let error = toml::from_str::<Campaign>(&format!("{table}.no-such-key = 0")).err();
    error.is_some_and(|error| quoted_names(error.message()).contains(&key))
}
