//! Tells formats apart, and reads a design with its libraries.

use std::path::PathBuf;
use std::sync::Arc;

use super::modules::Modules;
use super::{Netlist, bench, blif, edif, synthesis, verilog, yosys_json};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::Source;
use crate::campaign::{DesignSettings, Model};
use crate::design::cells::Library;

/// Up to this many bits, flip-flops are simulated faster than an array is.
const TINY_MEMORY: u64 = 256;

/// What reading a design gives.
pub(crate) struct Design {
    pub netlist: Netlist,
    pub library: Library,
    pub files: Files,
}

/// The texts from which the same netlist can be had again, without Yosys.
#[derive(Default)]
pub(crate) struct Files {
    pub design: Vec<Arc<Source>>,
    pub libraries: Vec<Arc<Source>>,
    pub included: Vec<Arc<Source>>,
    /// The warnings about RTL, each with the path of the text that Yosys made of it.
    pub doubts: Vec<(PathBuf, Diagnostic)>,
}

type Reader = fn(&Arc<Source>, &mut Modules) -> Result<()>;

/// The reader of a hierarchical format other than Verilog, which is what is left.
fn reader_for(file: &Source) -> Option<Reader> {
    if edif::recognises(file) {
        Some(edif::read)
    } else if yosys_json::recognises(file) {
        Some(yosys_json::read)
    } else {
        blif::recognises(file).then_some(blif::read)
    }
}

impl Design {
    /// Where `model` needs them, each LUT has its truth table as bits, and memories are expanded.
    pub fn read(
        settings: &DesignSettings,
        model: Model,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let read = |paths: &[PathBuf]| -> Result<Vec<_>> {
            paths.iter().map(|path| Source::read(path).map(Arc::new)).collect()
        };
        let (mut design, mut models) = (read(&settings.files)?, read(&settings.libraries)?);
        let mut library = Library::new(model.alters_tables());
        let is_liberty = |file: &mut Arc<Source>| Library::is_liberty(file);
        let liberty: Vec<_> =
            design.extract_if(.., is_liberty).chain(models.extract_if(.., is_liberty)).collect();
        liberty.iter().try_for_each(|file| library.add_liberty(file))?;

        let (top, mut doubts) = (settings.top.as_deref(), Vec::new());
        let mut netlist = match (design.iter().find(|file| bench::recognises(file)), &design[..]) {
            (_, []) => {
                return Err(error!("the campaign names no netlist")
                    .help("list the design's files under `[design]`, as `files = [\"top.v\"]`"));
            }
            (Some(only), [_]) => bench::read(only.clone(), top)?,
            (Some(one_of_many), _) => {
                return Err(error!("{} is a whole design by itself", one_of_many.path.display())
                    .help("give a .bench file without any other netlist"));
            }
            (None, _) => {
                let mut groups = [Group::new(design), Group::new(models)];
                let netlist = flatten(&mut groups, settings, model, &library, warnings)?;
                if !groups[0].originals.is_empty() {
                    let latches = synthesis::inferred_latches(&netlist);
                    warnings.extend(latches.clone());
                    groups[0].doubts.extend(latches);
                }
                doubts.extend(groups.iter().flat_map(Group::doubts));
                [design, models] = groups.map(|group| group.files);
                netlist
            }
        };
        netlist.is_from_rtl =
            design.iter().any(|file| file.file_name().ends_with(synthesis::SUFFIX));
        netlist.tidy(warnings);
        if model.alters_tables() {
            netlist.make_luts()?;
        }
        let is_included = |file: &&Arc<Source>| file.is_included;
        let included = netlist.sources.iter().filter(is_included).cloned().collect();
        Ok(Self {
            netlist,
            library,
            files: Files { design, libraries: [liberty, models].concat(), included, doubts },
        })
    }
}

/// The design's files, or its models of cells. Each group goes through Yosys only if it must.
struct Group {
    files: Vec<Arc<Source>>,
    /// The files that Yosys has replaced, for messages to point into.
    originals: Vec<Arc<Source>>,
    /// The warnings about those.
    doubts: Vec<Diagnostic>,
}

impl Group {
    fn new(files: Vec<Arc<Source>>) -> Self {
        Self { files, originals: Vec::new(), doubts: Vec::new() }
    }

    /// Each with the path of Yosys's text, which is the last of the files.
    fn doubts(&self) -> impl Iterator<Item = (PathBuf, Diagnostic)> {
        self.doubts
            .iter()
            .filter_map(|doubt| Some((self.files.last()?.path.clone(), doubt.clone())))
    }

    fn read(&self, modules: &mut Modules) -> Result<()> {
        self.originals.iter().for_each(|file| _ = modules.sources.add(file.clone()));
        let (verilog, others): (Vec<_>, _) =
            self.files.iter().cloned().partition(|f| reader_for(f).is_none());
        if let Some(vhdl) =
            verilog.iter().find(|file| file.file_name().to_lowercase().contains(".vhd"))
        {
            return Err(error!("{} is VHDL, which sabot does not read", vhdl.path.display())
                .help("synthesise it, and give sabot the netlist, as Verilog or EDIF"));
        }
        verilog::read(&verilog, modules)?;
        others
            .iter()
            .try_for_each(|file| reader_for(file).map_or(Ok(()), |read| read(file, modules)))
    }

    /// Fails with `reason` if Yosys has already run on this group, or could not help.
    fn synthesise(
        &mut self,
        top: Option<&str>,
        reason: Diagnostic,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let is_for_yosys =
            |file: &mut Arc<Source>| reader_for(file).is_none() || yosys_json::recognises(file);
        if !reason.wants_synthesis() || !self.originals.is_empty() {
            return Err(reason);
        }
        self.originals = self.files.extract_if(.., is_for_yosys).collect();
        if self.originals.is_empty() {
            return Err(reason);
        }
        // A top in another format is not one that Yosys will see.
        let top = top.filter(|_| self.files.is_empty());
        self.files.push(Arc::new(synthesis::synthesise(
            &self.originals,
            top,
            &reason,
            &mut self.doubts,
        )?));
        warnings.extend(self.doubts.iter().cloned());
        Ok(())
    }
}

fn flatten(
    [design, models]: &mut [Group; 2],
    settings: &DesignSettings,
    model: Model,
    library: &Library,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Netlist> {
    let wanted = settings.top.as_deref();
    // A pulse meets each bit's own setup and hold times.
    let expands_up_to =
        if model.is_pulse() { u64::MAX } else { settings.expand_memories.unwrap_or(TINY_MEMORY) };
    loop {
        let mut modules = Modules::default();
        if let Err(reason) = design.read(&mut modules) {
            design.synthesise(wanted, reason, warnings)?;
            continue;
        }
        let (first_model, first_file, top) =
            (modules.modules.len(), modules.sources.len(), modules.top);
        if let Err(reason) = models.read(&mut modules) {
            models.synthesise(None, reason, warnings)?;
            continue;
        }
        modules.top = top;
        modules.modules[first_model..].iter_mut().for_each(|model| model.is_cell_model = true);
        let reason =
            match modules.flatten(wanted, library, &settings.boundaries, expands_up_to, warnings) {
                Ok(netlist) => return Ok(netlist),
                Err(reason) => reason,
            };
        match modules.sources.iter().skip(first_file).any(|file| reason.is_in(&file.path)) {
            true => models.synthesise(None, reason, warnings)?,
            false => design.synthesise(modules.top_name(wanted).ok(), reason, warnings)?,
        }
    }
}
