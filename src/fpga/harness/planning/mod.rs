//! Choosing a harness's form for a board, and saying what to expect of it.

mod luts;
mod size;
mod speed;

use std::num::NonZeroU32;
use std::time::Duration;

use indicatif::HumanCount;

use super::dut::DesignUnderTest;
use super::form::{Form, OTHER_WAYS_TO_RUN};
use crate::base::diagnostic::{Diagnostic, Result, error, warning};
use crate::campaign::{Campaign, HarnessSettings, Reporting, Start};
use crate::fpga::board::{Board, Capacity, Family};
use crate::plan::Plan;
use crate::results::estimate::Tally;
use size::Sizes;
pub(crate) use speed::{Sample, most_clocks_per_run};

const MAX_LANES: u32 = 64;
/// More lanes than this must be asked for, since they take long to place and route.
const MOST_LANES_UNASKED: u32 = 8;
/// More lanes are taken only if they are this many times as fast.
const LEAST_GAIN_FROM_LANES: f64 = 1.3;
/// The share of a device's logic up to which there is ample room.
const AMPLE_ROOM_SHARE: f64 = 0.6;
/// Where the device is not known, checkpoints are as dense as on the ULX3S.
const RAM_WITHOUT_A_BOARD: (Family, u64) = (Family::Ecp5, 208);
/// The native engine shares one pass through the workload among its faults, so a trial of fewer
/// than this many understates its speed.
const FAULTS_FOR_FULL_SPEED: u64 = 1 << 15;

/// How long the native engine took for some of the campaign's faults.
#[derive(Clone, Copy)]
pub(crate) struct NativeSpeed {
    pub faults: u64,
    pub taken: Duration,
}

pub(crate) struct Planner<'a> {
    dut: DesignUnderTest<'a>,
    plan: &'a Plan,
    settings: &'a HarnessSettings,
    board: Option<(&'a Board, Capacity)>,
    sizes: Sizes,
    /// The smallest form that has all that the campaign asks for.
    pub smallest: Form,
}

impl<'a> Planner<'a> {
    /// Refuses a form that cannot be made, or that cannot fit.
    pub fn new(
        dut: DesignUnderTest<'a>,
        plan: &'a Plan,
        campaign: &'a Campaign,
        board: Option<&'a Board>,
    ) -> Result<Self> {
        check_settings(plan, campaign)?;
        let settings = &campaign.harness;
        let board = board.and_then(|board| Some((board, board.capacity()?)));
        let sizes = Sizes::new(&dut, plan, settings);
        let mut planner = Self { dut, plan, settings, board, sizes, smallest: Form::default() };
        planner.smallest.lanes = settings.lanes.map_or(1, u32::from);
        if settings.start == Some(Start::Checkpoint) || settings.checkpoint_every.is_some() {
            planner.smallest = planner.with_checkpoints(planner.smallest.lanes);
        }
        planner.check_fit()?;
        Ok(planner)
    }

    /// The fastest form that has ample room, of those that the campaign allows.
    pub fn choose(&self, sample: &Sample) -> Form {
        if self.plan.model.is_pulse() || self.settings.start == Some(Start::Replay) {
            return self.smallest;
        }
        let report =
            if self.plan.needs_only_outcomes() { Reporting::Outcomes } else { Reporting::Records };
        let clocks = |form| self.clocks_per_fault(form, report, sample);
        let more = (0..=MOST_LANES_UNASKED.ilog2()).map(|power| 1 << power);
        let lanes = self.settings.lanes.map_or(more.collect(), |lanes| vec![lanes.get()]);
        let forms = lanes.into_iter().flat_map(|lanes| {
            let replayed = Form { checkpoint_every: None, lanes };
            [self.with_checkpoints(lanes)]
                .into_iter()
                .chain(self.smallest.checkpoint_every.is_none().then_some(replayed))
        });
        let better = |best: Form, form: Form| {
            let gain = if form.lanes > best.lanes { LEAST_GAIN_FROM_LANES } else { 1.0 };
            if clocks(form) * gain < clocks(best) { form } else { best }
        };
        forms.filter(|&form| self.has_ample_room(form)).fold(self.smallest, better)
    }

    /// What was chosen and what it takes and gives, in sentences.
    pub fn describe(&self, form: Form, sample: &Sample, native: NativeSpeed) -> Vec<String> {
        let mut lines = vec![format!("the harness has {form}")];
        if let Some((_, Capacity { family, logic_cells, ram_blocks })) = self.board {
            let size = self.sizes.of(form);
            lines.push(format!(
                "it takes about {} of the {} logic cells, and {} of the {ram_blocks} block RAMs",
                rounded(size.logic_cells(family) as f64),
                HumanCount(logic_cells),
                size.ram_blocks(family).min(ram_blocks),
            ));
        } else if !self.settings.names_form() && !self.plan.model.is_pulse() {
            lines[0] += "; `--start checkpoint` and `--lanes N` make it faster";
        }
        let (clock_hz, baud) = self.settings.rates();
        let reports = [
            (Reporting::Records, "as records", true),
            (Reporting::Outcomes, "as outcomes", self.plan.needs_only_outcomes()),
            (Reporting::Tally, "as tallies", Tally::can_take_totals(self.plan)),
        ];
        let rate = |(report, name, is_possible): (_, _, bool)| {
            let rate = f64::from(clock_hz) / self.clocks_per_fault(form, report, sample);
            is_possible.then(|| format!("{} {name}", rounded(rate)))
        };
        lines.push(format!(
            "faults a second to expect, if the design meets {} MHz, at {} baud: {}",
            f64::from(clock_hz) / 1e6,
            HumanCount(baud.into()),
            Vec::from_iter(reports.into_iter().filter_map(rate)).join(", ")
        ));
        let mut line = format!(
            "the native engine runs about {} faults a second on this machine",
            rounded(native.faults as f64 / native.taken.as_secs_f64().max(1e-9))
        );
        if native.faults < self.plan.max_faults.min(FAULTS_FOR_FULL_SPEED) {
            let faults = HumanCount(native.faults);
            line += &format!(" in a trial of {faults}, and may be far faster in a long campaign");
        }
        lines.push(line);
        lines
    }

    /// A warning if the estimate leaves it open whether `form` fits.
    pub fn fit_warning(&self, form: Form) -> Option<Diagnostic> {
        let (board, Capacity { family, logic_cells, .. }) = self.board?;
        let cells = self.sizes.of(form).logic_cells(family);
        (cells > logic_cells).then(|| {
            warning!("the harness may well not fit the {}'s {}", board.name, board.device)
                .help(self.how_to_save_logic(form))
        })
    }

    fn how_to_save_logic(&self, form: Form) -> String {
        form.how_to_save_logic(self.dut.memory_bits, self.dut.circuit.states.len())
    }

    fn clocks_per_fault(&self, form: Form, report: Reporting, sample: &Sample) -> f64 {
        let sending = speed::clocks_to_send(self.settings, form, report, sample);
        speed::clocks_to_run(&self.dut, self.plan, form, sample).max(sending)
    }

    /// The densest checkpoints that fit the block RAM. If none fit, the densest that need no more
    /// RAM than a single one does.
    fn with_checkpoints(&self, lanes: u32) -> Form {
        let sparsest = self.plan.fault_cycles.next_power_of_two();
        let form = |every: u32| Form { checkpoint_every: Some(every.min(sparsest)), lanes };
        if let Some(every) = self.settings.checkpoint_every {
            return form(every.get());
        }
        let (family, blocks) =
            self.board.map_or(RAM_WITHOUT_A_BOARD, |(_, own)| (own.family, own.ram_blocks));
        let needed = |form| self.sizes.of(form).ram_blocks(family);
        // Synthesis does not always find the fewest blocks.
        let allowed = (blocks - blocks / 16).max(needed(form(sparsest)));
        let mut forms = (0..=sparsest.ilog2()).map(|power| form(1 << power));
        forms.find(|&form| needed(form) <= allowed).unwrap_or(form(sparsest))
    }

    fn has_ample_room(&self, form: Form) -> bool {
        self.board.is_some_and(|(_, Capacity { family, logic_cells, ram_blocks })| {
            let size = self.sizes.of(form);
            size.logic_cells(family) as f64 <= AMPLE_ROOM_SHARE * logic_cells as f64
                && size.ram_blocks(family) <= ram_blocks
        })
    }

    fn check_fit(&self) -> Result<()> {
        let Some((board, Capacity { family, logic_cells, ram_blocks })) = self.board else {
            return Ok(());
        };
        let size = self.sizes.of(self.smallest);
        let (cells, blocks) = (size.logic_cells(family), size.ram_blocks(family));
        let (needs, advice) = if blocks > ram_blocks {
            (
                format!("{} of {ram_blocks} block RAMs", HumanCount(blocks)),
                self.smallest.how_to_save_ram(),
            )
        } else if size.fewest_logic_cells(family) > logic_cells {
            let needs = format!(
                "about {} of {} logic cells",
                rounded(cells as f64),
                HumanCount(logic_cells)
            );
            (needs, self.how_to_save_logic(self.smallest))
        } else {
            return Ok(());
        };
        Err(error!(
            "the harness does not fit the {}'s {}: it needs {needs}",
            board.name, board.device
        )
        .help(format!("{advice}\n{OTHER_WAYS_TO_RUN}")))
    }
}

fn check_settings(plan: &Plan, campaign: &Campaign) -> Result<()> {
    let HarnessSettings { start, checkpoint_every, lanes, .. } = campaign.harness;
    let (every, lanes) = (checkpoint_every.map(NonZeroU32::get), lanes.map_or(1, u32::from));
    let refuse = |key, error: Diagnostic, help: &str| {
        Err(error.at(campaign.locate(&["harness", key], "")).help(help))
    };
    let fast_keys = [
        ("lanes", lanes > 1),
        ("start", start == Some(Start::Checkpoint)),
        ("checkpoint_every", every.is_some()),
    ];
    if let Some((key, _)) =
        fast_keys.into_iter().find(|&(_, is_set)| is_set && plan.model.is_pulse())
    {
        let error = error!("a harness for `set` replays each run from reset, in one lane");
        refuse(key, error, &format!("leave `{key}` out"))
    } else if lanes > MAX_LANES {
        refuse(
            "lanes",
            error!("a harness cannot have {lanes} lanes"),
            &format!("give 1 to {MAX_LANES}"),
        )
    } else if let Some(every) = every.filter(|every| !every.is_power_of_two()) {
        let error = error!("checkpoints cannot be {every} cycles apart");
        refuse("checkpoint_every", error, "give a power of two, such as 1, 4 or 1024")
    } else if every.is_some() && start == Some(Start::Replay) {
        let error = error!("a harness that replays its runs has no checkpoints");
        refuse("checkpoint_every", error, "leave out `checkpoint_every`, or `start`")
    } else {
        Ok(())
    }
}

/// To two significant figures.
fn rounded(value: f64) -> String {
    let unit = 10f64.powi(value.max(1e-9).log10().floor() as i32 - 1);
    match (value / unit).round() * unit {
        whole @ 10.0.. => HumanCount(whole.round() as u64).to_string(),
        small => format!("{small:.*}", -unit.log10().round() as usize),
    }
}
