//! Running a campaign on a board, or reading one that it ran.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::HumanCount;

use super::Job;
use super::cross_check::{Checked, Filled, Reference};
use crate::base::diagnostic::{FileContext, Result, error, first_few, note, warning};
use crate::campaign::{Campaign, Reporting, Sampling, Time};
use crate::fpga::harness::Harness;
use crate::fpga::link::{Capture, Collector, SerialLine, check_can_report};
use crate::plan::stream::MAX_FAULTS;
use crate::plan::{Plan, Shard};
use crate::results::destination::{Archive, Destination, damaged};
use crate::results::estimate::Summary;
use crate::results::folder::{self, ResultsTarget};
use crate::results::observer::Observer;
use crate::results::record::Record;
use crate::results::record::entry::{BareOutcome, Entry, Totals};
use crate::results::runner::{Runner, run_campaign};

/// Where a board's results come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum BoardSource {
    /// The serial port with this path.
    Port(String),
    /// A file of what a board sent.
    Capture(PathBuf),
}

/// Where a board is, what it is asked for, and where its results go.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CollectOptions {
    /// Where the results come from.
    pub source: BoardSource,
    /// Where to keep them, if anywhere.
    pub results: Option<Destination>,
    /// What the board on a port is asked to send.
    pub report: Reporting,
    /// Another seed than the one that the harness was generated with.
    pub seed: Option<u64>,
    /// Another count or margin than the one that it was generated with.
    pub sampling: Option<Sampling>,
    /// For `set`, the one of the harness's widths that all pulses are to have.
    pub width: Option<Time>,
    /// The part of the campaign that the board on a port is to run, if not all.
    pub shard: Option<Shard>,
    /// Whether to hold a sample of the results against the native engine.
    pub check: bool,
    /// A file for all that the board on a port sends.
    pub save_raw: Option<PathBuf>,
    /// How long a board that has gone away is waited for.
    pub wait: Duration,
}

impl CollectOptions {
    /// For the records of the campaign that the harness was generated for.
    pub fn new(source: BoardSource) -> Self {
        Self {
            source,
            results: None,
            report: Reporting::Records,
            seed: None,
            sampling: None,
            width: None,
            shard: None,
            check: false,
            save_raw: None,
            wait: Duration::from_secs(60),
        }
    }

    fn check_together(&self) -> Result<()> {
        let is_capture = matches!(self.source, BoardSource::Capture(_));
        if self.width.is_some() && (is_capture || self.save_raw.is_some()) {
            return Err(error!("a board's stream does not tell which width the host chose")
                .help("to keep the stream, generate a harness with that one width"));
        } else if is_capture && self.shard.is_some() {
            return Err(error!("a capture cannot be read as a shard").help("read all of it"));
        }
        Ok(())
    }
}

impl Harness {
    /// Runs the campaign that this harness was generated for, on a board that holds it.
    pub fn collect(&self, options: &CollectOptions, observer: &dyn Observer) -> Result<Summary> {
        options.results.iter().try_for_each(|folder| folder.check(&folder::FOLDER))?;
        options.check_together()?;
        let (mut plan, mut archive) = (self.manifest.plan.clone(), Archive::read(&self.folder)?);
        resample(&mut plan, &mut archive, options.seed, options.sampling, &self.folder)?;
        if let Some(width) = options.width {
            self.select_width(width, &mut plan, &mut archive)?;
        }
        if options.check && self.manifest.pulses.is_some() {
            return Err(error!(
                "a board's pulses agree with the native engine's only in distribution"
            )
            .help("leave `--check` out; `sabot verify` checks the harness itself"));
        }
        let (mut report, mut captured) = (options.report, 0);
        if let BoardSource::Capture(path) = &options.source {
            (report, captured) = Capture::scan(path, self.manifest.peer(&plan))?;
            // Where a capture ends has nothing to do with the outcomes, so it is a fair sample.
            if matches!(plan.sampling, Sampling::Count(count) if captured < count) {
                let (have, all) = (HumanCount(captured), HumanCount(plan.max_faults));
                plan.doubts.add([warning!("the capture ends after {have} of {all} faults")]);
                let fewer = Some(Sampling::Count(captured));
                resample(&mut plan, &mut archive, None, fewer, &self.folder)?;
            } else if options.sampling.is_none()
                && matches!(plan.sampling, Sampling::Count(count) if captured > count)
            {
                let (have, used) = (HumanCount(captured), HumanCount(plan.max_faults));
                let warning = note!("the capture has {have} faults, of which {used} are read");
                observer.warning(&warning.help(format!("`--faults {captured}` reads them all")));
            }
        }
        let plan = plan.for_shard(options.shard)?;
        check_can_report(&plan, report)?;
        if report == Reporting::Outcomes && !self.manifest.can_send_outcomes() {
            return Err(error!(
                "this harness speaks protocol version 1, which has no outcomes mode"
            )
            .help("generate it again, or collect records or `--tally`"));
        }
        let gather = match report {
            Reporting::Records => Self::gather::<Record>,
            Reporting::Outcomes => Self::gather::<BareOutcome>,
            Reporting::Tally => Self::gather::<Totals>,
        };
        gather(self, &plan, archive, captured, options, observer)
    }

    fn gather<E: Entry>(
        &self,
        plan: &Plan,
        archive: Archive,
        captured: u64,
        options: &CollectOptions,
        observer: &dyn Observer,
    ) -> Result<Summary> {
        let (mut peer, job) = (self.manifest.peer(plan), std::cell::OnceCell::new());
        if let Ok(Some(built)) = self.built() {
            peer.clocks_per_run = peer.clocks_per_run.saturating_mul(built.divider.into());
        }
        let reference = || Reference::new(&job, plan, || self.job(plan));
        let run = |runner: &mut dyn Runner<E>, engine| {
            let target = options
                .results
                .as_ref()
                .map(|destination| ResultsTarget::new(destination, engine, archive));
            if !options.check {
                return run_campaign(plan, runner, target, observer);
            }
            let mut checked = Checked::new(runner, reference());
            let summary = run_campaign(plan, &mut checked, target, observer)?;
            let faults = HumanCount(checked.faults);
            observer.status(&format!("the native engine agrees on the {faults} faults checked"));
            Ok(summary)
        };
        match &options.source {
            BoardSource::Port(port) => {
                let line = SerialLine::open(port, self.manifest.baud)?;
                let mut collector = Collector::connect(line, peer, observer)?;
                collector.wait_up_to(options.wait);
                if let Some(path) = &options.save_raw {
                    collector.save_to(path.clone(), raw_file(path, options.results.as_ref())?);
                }
                run(&mut collector, "board")
            }
            BoardSource::Capture(path) => {
                let mut filled = Filled::new(Capture::open(path, peer, captured)?, reference());
                run(&mut filled, "capture")
            }
        }
    }

    fn select_width(&self, width: Time, plan: &mut Plan, archive: &mut Archive) -> Result<()> {
        let asked = self.manifest.pulses.iter().flat_map(|pulses| &pulses.widths);
        let made = plan.effects.variants.iter().map(|own| Time { femtoseconds: own.value });
        let found = asked.clone().zip(made).find(|&(&asked, made)| width == asked || width == made);
        let Some((asked, made)) = found else {
            let help = match first_few(asked.map(Time::to_string)) {
                none if none.is_empty() => "only a harness for `set` has any".to_owned(),
                widths => format!("choose among {widths}, or generate it again with more"),
            };
            return Err(error!("this harness has no width of {width}").help(help));
        };
        plan.effects.variants.iter_mut().for_each(|own| own.value = made.femtoseconds);
        let unreadable = || damaged(&self.folder.join("campaign.toml"), "it cannot be read");
        let mut campaign = archive.campaign().ok_or_else(unreadable)?;
        campaign.faults.width = asked.to_string().parse().ok();
        archive.set_campaign(&campaign)
    }

    /// The design and the workload, from the copies in the harness's folder.
    fn job(&self, plan: &Plan) -> Result<Job> {
        if self.manifest.pulses.is_some() {
            return Err(error!(
                "the capture has lost frames, and only the board can make their pulses"
            )
            .help("collect with `--port`, which asks for them again"));
        }
        let path = self.folder.join("campaign.toml");
        let job = Job::prepare(&Campaign::load(&path)?, &())?;
        if !job.is_source_of(self, &job.harness()?)? {
            return Err(damaged(&path, "it is not the campaign that the harness was made for"));
        }
        Ok(Job { plan: plan.clone(), ..job })
    }
}

/// Changes what a host can change without a rebuild.
fn resample(
    plan: &mut Plan,
    archive: &mut Archive,
    seed: Option<u64>,
    sampling: Option<Sampling>,
    folder: &Path,
) -> Result<()> {
    if seed.is_none() && sampling.is_none() {
        return Ok(());
    }
    if !plan.is_sampled() || matches!(sampling, Some(Sampling::Exhaustive | Sampling::Listed)) {
        return Err(error!("only a harness that draws a sample takes a seed, a count or a margin")
            .help("generate the harness again, with or without `--exhaustive`"));
    }
    let unreadable = || damaged(&folder.join("campaign.toml"), "it cannot be read");
    let mut campaign = archive.campaign().ok_or_else(unreadable)?;
    (plan.seed, plan.sampling) = (seed.unwrap_or(plan.seed), sampling.unwrap_or(plan.sampling));
    plan.max_faults = match plan.sampling {
        Sampling::Count(count) => count,
        _ => campaign.faults.max_count,
    };
    if !(1..=MAX_FAULTS).contains(&plan.max_faults) {
        return Err(error!("cannot run {} faults", plan.max_faults)
            .help(format!("run 1 to {MAX_FAULTS} faults")));
    }
    campaign.faults.seed = plan.seed;
    campaign.faults.set_sampling(plan.sampling);
    archive.set_campaign(&campaign)
}

/// An earlier stream is added to or replaced only as the results are.
fn raw_file(path: &Path, results: Option<&Destination>) -> Result<File> {
    let mut how = File::options();
    match results {
        Some(results) if results.resume => how.append(true).create(true),
        Some(results) if results.overwrite => how.write(true).create(true).truncate(true),
        _ => how.write(true).create_new(true),
    };
    let advice = "name a new file; `--force` replaces one, and `--resume` adds to it";
    how.open(path).cannot("create", path).map_err(|error| error.help(advice))
}
