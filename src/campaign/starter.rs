//! The commented campaign file that `sabot init` writes.

use std::path::{Component, Path, PathBuf};

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::{ActivePort, Campaign};
use crate::base::diagnostic::{FileContext, Result};
use crate::base::templates;

/// What was learnt from the design, for the file to state or to suggest.
pub(crate) struct Inferred<'a> {
    pub top: &'a str,
    pub clocks: Vec<&'a str>,
    pub likely_resets: Vec<ActivePort>,
    pub classes: Vec<&'a str>,
    pub cycles: u32,
}

impl Campaign {
    /// This campaign with every key explained, for a file in `folder`.
    pub(crate) fn starter(&self, inferred: &Inferred, folder: &Path) -> Result<String> {
        let mut campaign = self.clone();
        for path in campaign.paths_mut() {
            *path = relative_to(folder, path)?;
        }
        // Fails on a path that is not text.
        campaign.to_toml()?;
        let context = context! {
            top => inferred.top,
            clocks => Serde(&inferred.clocks),
            likely_resets => Serde(&inferred.likely_resets),
            classes => Serde(&inferred.classes),
            cycles => inferred.cycles,
            ..Value::from(Serde(&campaign))
        };
        let mut environment = templates::environment();
        environment.add_filter("toml", |value: Serde<toml::Value>| one_line(&value.0));
        Ok(environment.render_str(include_str!("starter.toml.j2"), context).expect("it is tested"))
    }
}

/// A value on one line, so that a `#` before it comments all of it out.
fn one_line(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => serde_json::Value::from(text.as_str()).to_string(),
        other => other.to_string(),
    }
}

fn relative_to(folder: &Path, file: &Path) -> Result<PathBuf> {
    let folder = Path::new(".").join(folder);
    let folder = folder.canonicalize().cannot("find", &folder)?;
    let parent = Path::new(".").join(file.parent().unwrap_or(Path::new("")));
    let file =
        parent.canonicalize().cannot("find", file)?.join(file.file_name().unwrap_or_default());
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 {
        return Ok(file);
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    Ok(up.chain(file.components().skip(shared)).collect())
}
