//! A copy of a campaign and its input files, from which it can be run again anywhere.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use flate2::read::GzDecoder;
use flate2::{Compression, GzBuilder};

use crate::base::diagnostic::{FileContext, Result};
use crate::base::input::Source;
use crate::base::{digest, whole_file};
use crate::campaign::{Campaign, FaultSettings, HarnessSettings, KeptWarning, Tables};
use crate::design::netlist::Files;

/// In each copy's gzip header, to tell it from a file that a user has put beside it.
const MARK: &[u8] = b"kept by sabot";
const CAMPAIGN: &str = "campaign.toml";
const DESIGN: &str = "inputs/design";
const VECTORS: &str = "inputs/vectors";
const WEIGHTS: &str = "inputs/weights";
const GROUPS: &str = "inputs/groups";
const FAULTS: &str = "inputs/faults";
const SDF: &str = "inputs/sdf";
const DELAYS: &str = "inputs/delays";

/// Files by their paths within a folder.
pub(crate) struct Archive(BTreeMap<PathBuf, Vec<u8>>);

impl Archive {
    /// Keeps the texts that were really read. They are gzipped, which also keeps the design's
    /// own Verilog out of a search for a harness's. `warnings` are those that the copies cannot
    /// give again.
    pub fn new(
        campaign: &Campaign,
        design: &Files,
        vectors: Option<&Source>,
        tables: &Tables,
        mut warnings: Vec<KeptWarning>,
    ) -> Result<Self> {
        let mut files = BTreeMap::new();
        let mut keep = |folder: &Path, source: &Source| {
            let mut path = folder.join(source.file_name());
            path.as_mut_os_string().push(".gz");
            let mut encoder = GzBuilder::new().comment(MARK).write(Vec::new(), Compression::fast());
            let compressed =
                encoder.write_all(source.text.as_bytes()).and_then(|()| encoder.finish());
            files.insert(path.clone(), compressed.cannot("compress", &source.path)?);
            for kept in warnings.iter_mut().filter(|kept| kept.file == source.path) {
                kept.file = path.clone();
            }
            Ok(path)
        };
        let mut campaign = campaign.clone();
        for (path, folder, file) in [
            (&mut campaign.workload.vectors, VECTORS, vectors),
            (&mut campaign.weights.file, WEIGHTS, tables.weights.as_ref()),
            (&mut campaign.faults.groups, GROUPS, tables.groups.as_ref()),
            (&mut campaign.faults.list, FAULTS, tables.fault_list.as_ref()),
            (&mut campaign.timing.sdf, SDF, tables.sdf.as_ref()),
            (&mut campaign.timing.delays, DELAYS, tables.delays.as_ref()),
        ] {
            *path = file.map(|file| keep(folder.as_ref(), file)).transpose()?.or(path.take());
        }

        // The design's files keep their places among each other, for `include` to find them.
        let all = design.design.iter().chain(&design.libraries).chain(&design.included);
        let folders: Vec<_> = all.map(|source| folder_of(&source.path)).collect();
        let holds_all = |root: &&Path| folders.iter().all(|folder| folder.starts_with(root));
        let depth =
            folders[0].ancestors().find(holds_all).map_or(0, |root| root.components().count());
        let mut keep_all = |sources: &[Arc<Source>]| -> Result<Vec<_>> {
            let place = |source: &Source| {
                Path::new(DESIGN)
                    .join(folder_of(&source.path).iter().skip(depth).collect::<PathBuf>())
            };
            sources.iter().map(|source| keep(&place(source), source)).collect()
        };
        campaign.design.files = keep_all(&design.design)?;
        campaign.design.libraries = keep_all(&design.libraries)?;
        keep_all(&design.included)?;
        campaign.warnings = warnings;
        files.insert(CAMPAIGN.into(), campaign.to_toml()?.into_bytes());
        Ok(Self(files))
    }

    /// The files in `folder` that are, or could be taken for, an archive's. Paths are from `folder`.
    pub fn files_in(folder: &Path) -> Vec<PathBuf> {
        let mut files: Vec<PathBuf> =
            folder.join(CAMPAIGN).exists().then(|| CAMPAIGN.into()).into_iter().collect();
        let mut names: Vec<PathBuf> =
            [DESIGN, VECTORS, WEIGHTS, GROUPS, FAULTS, SDF, DELAYS].map(PathBuf::from).into();
        while let Some(name) = names.pop() {
            let path = folder.join(&name);
            if path.is_file() && is_marked(&path) {
                files.push(name);
            } else if let (false, Ok(entries)) = (path.is_symlink(), path.read_dir()) {
                names.extend(entries.flatten().map(|entry| name.join(entry.file_name())));
            }
        }
        files
    }

    /// The archive in `folder`, or as much of it as is there.
    pub fn read(folder: &Path) -> Result<Self> {
        let read = |name: PathBuf| {
            let path = folder.join(&name);
            Ok((name, std::fs::read(&path).cannot("read", &path)?))
        };
        let files = Self::files_in(folder).into_iter().map(read).collect::<Result<_>>();
        let archive = files.map(Self)?;
        let campaign = archive.0.get(Path::new(CAMPAIGN));
        campaign.map_or(Ok(()), |text| Campaign::check_version(&folder.join(CAMPAIGN), text))?;
        Ok(archive)
    }

    /// The campaign, with its paths as they are within the archive.
    pub fn campaign(&self) -> Option<Campaign> {
        toml::from_slice(self.0.get(Path::new(CAMPAIGN))?).ok()
    }

    pub fn set_campaign(&mut self, campaign: &Campaign) -> Result<()> {
        self.0.insert(CAMPAIGN.into(), campaign.to_toml()?.into_bytes());
        Ok(())
    }

    /// All that bears on a record, but for the input files and the number of faults.
    pub fn settings(&self) -> Option<String> {
        let mut campaign = self.campaign()?;
        campaign.paths_mut().for_each(|path| path.clear());
        (campaign.harness, campaign.design.expand_memories) = (HarnessSettings::default(), None);
        (campaign.strict, campaign.warnings) = (false, Vec::new());
        campaign.faults.set_sampling(FaultSettings::default().sampling());
        campaign.to_toml().ok()
    }

    /// The texts of the input files, in an order that does not depend on their names.
    pub fn inputs(&self) -> Vec<Vec<u8>> {
        let files = self.0.iter().filter(|(name, _)| *name != Path::new(CAMPAIGN));
        let unzip = |(name, bytes): (&PathBuf, &Vec<u8>)| {
            Source::from_bytes(name, bytes.clone()).map_or(bytes.clone(), |file| file.text.into())
        };
        let mut texts: Vec<_> = files.map(unzip).collect();
        texts.sort();
        texts
    }

    /// A hash of all its texts, whatever a checkout has made of the campaign's line endings.
    pub fn digest(&self) -> String {
        let mut campaign = self.0.get(Path::new(CAMPAIGN)).cloned().unwrap_or_default();
        campaign.retain(|&byte| byte != b'\r');
        digest::of_parts(self.inputs().into_iter().chain([campaign]))
    }

    pub fn is_strict(&self) -> bool {
        self.campaign().is_some_and(|campaign| campaign.strict)
    }

    /// Whether both give the same record for the same fault.
    pub fn is_like(&self, other: &Self) -> bool {
        self.inputs() == other.inputs() && self.settings() == other.settings()
    }

    /// Updates the count of faults in `folder`, whose archive is otherwise the same as this.
    pub fn write_sampling(&self, folder: &Path) -> Result<()> {
        let (Some(mut old), Some(new)) = (Self::read(folder)?.campaign(), self.campaign()) else {
            return Ok(());
        };
        old.faults = new.faults;
        let path = folder.join(CAMPAIGN);
        whole_file::write(&path, old.to_toml()?).cannot("write", &path)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        for (name, bytes) in &self.0 {
            let path = folder.join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(folder)).cannot("create", &path)?;
            whole_file::write(&path, bytes).cannot("write", &path)?;
        }
        Ok(())
    }
}

fn is_marked(path: &Path) -> bool {
    let decoder = std::fs::File::open(path).map(GzDecoder::new);
    decoder.is_ok_and(|decoder| decoder.header().and_then(|own| own.comment()) == Some(MARK))
}

/// The folders on the way from the root to `path`, with no root, `.` or `..` among them.
fn folder_of(path: &Path) -> PathBuf {
    let mut names = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or(path.to_owned()).components() {
        match component {
            Component::Normal(name) => names.push(name),
            Component::ParentDir => _ = names.pop(),
            _ => {}
        }
    }
    names.pop();
    names
}
