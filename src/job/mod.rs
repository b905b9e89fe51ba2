//! The stages joined up: what can be done with a campaign.

pub(crate) mod cluster;
mod collect;
mod cross_check;
mod generate;
mod golden;
mod inspect;
mod merge;
mod run;
mod submit;
mod trace;
mod verify;
mod verify_pulses;
mod watch;

use std::path::Path;
use std::sync::OnceLock;

use indexmap::IndexSet;

use crate::base::diagnostic::{Diagnostic, Result, error, note};
use crate::base::doubts;
use crate::base::input::Source;
use crate::campaign::{Campaign, Inferred, KeptWarning, Model, Tables, Target};
use crate::design::circuit::{self, Circuit};
use crate::design::netlist::{Design, Files, IMPLIED_CLOCK};
use crate::design::scope::Scope;
use crate::design::sites::Sites;
use crate::design::weights::{self, Weights};
use crate::design::workload::{self, Workload};
use crate::engine::native::Golden;
use crate::engine::timing::{DelayFiles, Timing};
use crate::plan::{Basis, Plan, fault_list};
use crate::results::destination::Archive;
use crate::results::observer::Observer;
pub use collect::{BoardSource, CollectOptions};
use inspect::Storage;
pub use inspect::{Inspection, MemorySize};
pub use merge::merge;
pub use run::{Engine, RunOptions};
pub use trace::TraceOptions;
pub use verify::{Verification, VerifyOptions};

const READING: &str = "reading the design";

/// A campaign whose files have been read and checked.
pub struct Job {
    campaign: Campaign,
    pub(crate) circuit: Circuit,
    pub(crate) workload: Workload,
    pub(crate) plan: Plan,
    /// Recorded when it is first needed.
    golden: OnceLock<Golden>,
    /// For `set`.
    pub(crate) timing: Option<Timing>,
    /// The classes that have sites in any model.
    classes: IndexSet<String>,
    storage: Storage,
    design_files: Files,
    tables: Tables,
}

impl Job {
    /// Reads the design, the workload and the weights. Warnings go to `observer`.
    pub fn prepare(campaign: &Campaign, observer: &dyn Observer) -> Result<Self> {
        let mut warnings = Vec::new();
        observer.preparing(READING, 0, 1);
        let job = Self::read(campaign, observer, &mut warnings);
        observer.preparing(READING, 1, 1);
        // Warnings often explain an error.
        warnings.iter().for_each(|warning| observer.warning(warning));
        let job = job?;
        job.refuse_if_strict(&job.plan.doubts.to_vec())?;
        Ok(job)
    }

    fn read(
        campaign: &Campaign,
        observer: &dyn Observer,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        warnings.extend(campaign.kept_warnings().map(|kept| Diagnostic::from(&kept.warning)));
        let tables = Tables::read(campaign)?;
        let campaign = &with_listed_model(campaign, tables.fault_list.as_ref(), warnings)?;
        let scope = Scope::new(campaign)?;
        let (Design { netlist, library, files }, sites) =
            read_sites(campaign, &scope, &tables, warnings)?;
        let Sites { list, neighbours, classes, saboteurs } = sites;
        let (circuit, cells) =
            circuit::lower(&netlist, campaign, &scope, (list, &saboteurs), warnings)?;
        let (storage, top) = (Storage::of(&netlist), netlist.top.clone());
        let delay_files = DelayFiles {
            sdf: tables.sdf.as_ref(),
            corner: campaign.timing.corner,
            table: tables.delays.as_ref(),
            libraries: (!campaign.timing.has_zero_delays()).then_some(&files.libraries),
        };
        let timing = |cells| Timing::new(&netlist, &circuit, cells, &delay_files, warnings);
        let timing = cells.map(timing).transpose()?;
        drop(netlist);

        let mut workload = Workload::new(&circuit, campaign, warnings)?;
        let mut as_run = campaign.clone();
        workload.state_clock_phases(&circuit, &mut as_run.design.clock);
        let mut golden = None;
        if circuit.roles.done.is_some() || !circuit.roles.alarms.is_empty() {
            golden = Some(golden::record(&circuit, &workload, observer)?);
        }
        let outputs = golden.as_ref().map(|golden| &golden.outputs);
        let (watch, cycles) = watch::prepare(&circuit, &mut workload, outputs, campaign, warnings)?;
        // A pulse's simulation needs the golden run in full, up to the watchdog's end.
        golden.take_if(|own| timing.is_some() && own.cycles() != workload.cycles());

        let weights = weights::weigh(
            &circuit.sites,
            &names_of(&classes),
            &library,
            campaign,
            tables.weights.as_ref(),
            warnings,
        )?;
        let basis = Basis {
            top: &top,
            circuit: &circuit,
            weights: &weights,
            cycles,
            watch,
            neighbours,
            delays: timing.as_ref().map(|timing| timing.origins),
            fault_list: tables.fault_list.as_ref(),
        };
        let plan = Plan::new(basis, campaign, warnings)?;
        Ok(Self {
            campaign: as_run,
            plan,
            golden: golden.map_or_else(OnceLock::new, OnceLock::from),
            timing,
            circuit,
            workload,
            classes,
            storage,
            design_files: files,
            tables,
        })
    }

    /// The text of a commented campaign file for this job, to be saved in `folder`.
    pub fn starter_campaign(&self, folder: impl AsRef<Path>) -> Result<String> {
        let clocks = self.circuit.clocks.iter().map(String::as_str);
        let inferred = Inferred {
            top: &self.plan.top,
            clocks: clocks.filter(|&clock| clock != IMPLIED_CLOCK).collect(),
            likely_resets: match self.workload.file {
                None => workload::likely_resets(&self.circuit.inputs, &self.workload.levels),
                Some(_) => Vec::new(),
            },
            classes: names_of(&self.classes),
            cycles: self.campaign.workload.cycles.unwrap_or(self.workload.last_vector + 1),
        };
        self.campaign.starter(&inferred, folder.as_ref())
    }

    fn archive(&self, campaign: &Campaign) -> Result<Archive> {
        let vectors = self.workload.file.as_ref().map(workload::File::vectors);
        let of_waveform = self.workload.file.iter().flat_map(workload::File::doubts);
        let of_waveform = of_waveform.filter_map(|doubt| Some((vectors?.path.clone(), doubt)));
        let new = self.design_files.doubts.iter().cloned().chain(of_waveform);
        let new = new.map(|(file, doubt)| KeptWarning { file, warning: (&doubt).into() });
        let warnings = campaign.kept_warnings().cloned().chain(new).collect();
        Archive::new(campaign, &self.design_files, vectors, &self.tables, warnings)
    }

    fn refuse_if_strict(&self, doubts: &[Diagnostic]) -> Result<()> {
        if self.campaign.strict { doubts::refuse_any(doubts) } else { Ok(()) }
    }

    fn require_sites(&self) -> Result<()> {
        if !self.plan.sites.is_empty() {
            return Ok(());
        }
        let Plan { top, model, .. } = &self.plan;
        let needs = match model.target() {
            Target::TableBit => "a netlist that is mapped to LUTs",
            Target::StoredBit | Target::NeighbouringBits => "stored bits",
            Target::CellOutput => "cells",
        };
        Err(error!("`{top}` has no sites for the model `{model}`")
            .help(format!("it needs {needs}, and the scope must leave some")))
    }
}

/// The weights that `campaign` gives its sites, for which no circuit or workload is needed.
/// Only the weights' own warnings are given.
pub(crate) fn weigh_design(campaign: &Campaign, warnings: &mut Vec<Diagnostic>) -> Result<Weights> {
    let (tables, scope) = (Tables::read(campaign)?, Scope::new(campaign)?);
    let (design, Sites { list, classes, .. }) =
        read_sites(campaign, &scope, &tables, &mut Vec::new())?;
    weights::weigh(
        &list,
        &names_of(&classes),
        &design.library,
        campaign,
        tables.weights.as_ref(),
        warnings,
    )
}

fn read_sites(
    campaign: &Campaign,
    scope: &Scope,
    tables: &Tables,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Design, Sites)> {
    let model = campaign.faults.model;
    let design = Design::read(&campaign.design, model, warnings)?;
    let sites = Sites::find(&design.netlist, model, scope, tables.groups.as_ref(), warnings)?;
    Ok((design, sites))
}

fn names_of(classes: &IndexSet<String>) -> Vec<&str> {
    classes.iter().map(String::as_str).collect()
}

/// A fault list that names its model needs no `--model`.
fn with_listed_model(
    campaign: &Campaign,
    list: Option<&Source>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Campaign> {
    let mut campaign = campaign.clone();
    if let Some(listed) = list.map(fault_list::model_of).transpose()?.flatten()
        && campaign.faults.model == Model::default()
        && listed != Model::default()
    {
        campaign.faults.model = listed;
        warnings.push(note!("the model is `{listed}`, as the fault list says"));
    }
    Ok(campaign)
}
