//! TOML files, with errors that point into them.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use super::Source;
use crate::base::diagnostic::{Diagnostic, Location, Result, error, first_few, suggest};
use crate::base::version::check_version;

/// What is particular to one kind of TOML file.
pub(crate) struct TomlKind {
    /// The newest that can be read.
    pub version: u32,
    /// The advice for an error that has none of its own.
    pub advice: &'static str,
    /// The table that a key belongs in, so that an error can say where a misplaced key goes.
    pub table_of: fn(&str) -> Option<&'static str>,
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<i64>,
}

impl TomlKind {
    pub fn read<T: DeserializeOwned>(&self, source: &Source) -> Result<T> {
        let explain = |error| self.explain(source, &error);
        // A newer file may have keys that are unknown here, and its version is the real cause.
        if let Versioned { version: Some(version) } =
            toml::from_str(&source.text).map_err(explain)?
        {
            check_version(&source.path, version, self.version)?;
        }
        toml::from_str(&source.text).map_err(explain)
    }

    fn explain(&self, source: &Source, error: &toml::de::Error) -> Diagnostic {
        let location = error.span().map(|span| source.locate(span.start));
        let message = error.message().trim();
        let (diagnostic, help) = match quoted_names(message).split_first() {
            Some((key, known)) if message.starts_with("unknown field") => {
                let otherwise = format!("use one of {}", first_few(known));
                let help = match (self.table_of)(key) {
                    Some(table) => format!("did you mean to put it under `[{table}]`?"),
                    None => suggest(key, known, &otherwise),
                };
                (error!("unknown key `{key}`"), help)
            }
            Some((value, known)) if message.starts_with("unknown variant") => {
                let otherwise = format!("use one of {}", first_few(known));
                (error!("unknown value `{value}`"), suggest(value, known, &otherwise))
            }
            _ => (error!("{message}"), self.advice.into()),
        };
        diagnostic.at(location).help(help)
    }
}

/// The names between backticks in one of serde's messages.
pub(crate) fn quoted_names(message: &str) -> Vec<&str> {
    message.split('`').skip(1).step_by(2).collect()
}

/// Where `source` sets the key at `path`, provided that its value there contains `value`. If it
/// does not, a flag has overridden it, and the file is not to blame.
pub(crate) fn locate_key(source: &Source, path: &[&str], value: &str) -> Option<Location> {
    let root = DeValue::Table(DeTable::parse(&source.text).ok()?.into_inner());
    let (last, tables) = path.split_last()?;
    let table = tables.iter().try_fold(&root, |table, key| Some(table.get(*key)?.get_ref()))?;
    let span = table.get(*last)?.span();
    source.text[span.clone()]
        .replace('_', "")
        .contains(&value.replace('_', ""))
        .then(|| source.locate(span.start))
}
