//! Whether some results folders are all the shards of one campaign.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Description, FOLDER, Results, file_of, joined, resume};
use crate::base::diagnostic::{Result, error, first_few};
use crate::campaign::Reporting;
use crate::plan::{Plan, Shard};
use crate::results::destination::{Archive, read_marker};

/// All of a campaign's shards, each once and finished.
pub(crate) struct Shards {
    /// The whole campaign's.
    pub plan: Plan,
    pub report: Reporting,
    pub archive: Archive,
    pub engine: String,
    pub sabot_version: String,
    /// Their files of entries, in campaign order.
    pub files: Vec<PathBuf>,
}

/// What has been learnt of the shards, one after another.
struct Survey<'a> {
    first: &'a Path,
    /// The first shard's description, made into that of the whole campaign.
    whole: Description<'static>,
    archive: Archive,
    count: u32,
    folders: BTreeMap<u32, &'a Path>,
    unfinished: Vec<String>,
}

impl Shards {
    pub fn open(folders: &[&Path]) -> Result<Self> {
        let first = folders.first().ok_or_else(|| error!("there are no results to merge"))?;
        let (whole, shard) = as_whole(first)?;
        let mut survey = Survey {
            first,
            whole,
            archive: Archive::read(first)?,
            count: shard.count,
            folders: BTreeMap::new(),
            unfinished: Vec::new(),
        };
        folders.iter().try_for_each(|folder| survey.add(folder))?;
        survey.check_complete()?;
        let Description { plan, report, engine, sabot_version, .. } = survey.whole;
        let files = survey.folders.values().map(|folder| folder.join(file_of(report))).collect();
        let (plan, archive) = (plan.into_owned(), survey.archive);
        Ok(Self { plan, report, archive, engine, sabot_version, files })
    }
}

/// The description in `folder` without its shard, and that shard.
fn as_whole(folder: &Path) -> Result<(Description<'static>, Shard)> {
    Results::open(folder)?;
    let mut description: Description = read_marker(folder, &FOLDER)?;
    let shard = description.plan.to_mut().shard.take();
    Ok((description, shard.unwrap_or(Shard { index: 0, count: 1 })))
}

impl<'a> Survey<'a> {
    fn add(&mut self, folder: &'a Path) -> Result<()> {
        let (own, shard) = as_whole(folder)?;
        let (name, first) = (folder.display(), self.first.display());
        let difference = match own.plan.sampling == self.whole.plan.sampling {
            true => resume::difference(&own, &Archive::read(folder)?, &self.whole, &self.archive),
            false => Some("had another count of faults".to_owned()),
        };
        if let Some(difference) = difference {
            return Err(error!(
                "{name} is not a shard of the campaign of {first}: it {difference}"
            )
            .help("run every shard with the same files and flags, but for `--shard`"));
        } else if shard.count != self.count {
            return Err(error!("{name} is shard {shard}, but {first} is one of {}", self.count)
                .help("split all of a campaign into the same number of shards"));
        } else if let Some(twin) = self.folders.insert(shard.index, folder) {
            return Err(error!("shard {shard} is doubled: {} and {name}", twin.display())
                .help("give it once"));
        }
        self.whole.plan.doubts.add(own.plan.doubts.to_vec());
        self.whole.engine = joined(&self.whole.engine, &own.engine);
        self.whole.sabot_version = joined(&self.whole.sabot_version, &own.sabot_version);
        self.unfinished.extend(own.records.is_none().then(|| format!("{shard} in {name}")));
        Ok(())
    }

    fn check_complete(&self) -> Result<()> {
        let (count, mut faults) = (self.count, Vec::new());
        if self.folders.len() < count as usize {
            let missing = (0..count).filter(|index| !self.folders.contains_key(index));
            let names = first_few(missing.map(|index| Shard { index, count }.to_string()));
            faults.push(format!("missing: {names}"));
        }
        if !self.unfinished.is_empty() {
            faults.push(format!("unfinished: {}", first_few(&self.unfinished)));
        }
        if faults.is_empty() {
            return Ok(());
        }
        Err(error!("some shards are {}", faults.join("; and some are "))
            .help("run each with `--shard I/N --resume`, then merge them all"))
    }
}
