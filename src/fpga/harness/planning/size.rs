//! An estimate of a harness's logic and block RAM. Its factors are fitted to Yosys and nextpnr.

use super::luts;
use crate::base::bits::width_of;
use crate::base::lfsr;
use crate::campaign::{HarnessSettings, RangeDecoder, RomStyle};
use crate::fpga::board::Family;
use crate::fpga::harness::dut::DesignUnderTest;
use crate::fpga::harness::form::Form;
use crate::fpga::harness::lookups::Lookups;
use crate::fpga::harness::{checkpoints, faults, memories};
use crate::plan::Plan;
use crate::results::record::Layout;

/// Synthesis makes logic of a memory that has no more words than this, unless it is told otherwise.
const MOST_WORDS_IN_LOGIC: u64 = 16;
/// Of a ROM that is logic.
const ROM_BITS_IN_A_LUT: u64 = 12;
/// How much of the greedy mapping's LUTs Yosys keeps, where it is free to restructure the logic.
/// That was 0.4 for b14, 0.55 for picorv32 and 0.8 for s5378.
const USUAL_SHARE_KEPT: f64 = 0.6;
const LEAST_SHARE_KEPT: f64 = 0.35;
/// The same for the harness's own logic, and for logic with saboteurs in it.
const LEAST_SHARE_OF_OTHERS: f64 = 0.75;

#[derive(Clone, Default)]
pub(super) struct Size {
    luts: u64,
    /// Those of the design's own logic that no saboteur keeps synthesis from restructuring.
    reducible_luts: u64,
    flip_flops: u64,
    /// Each array's words and their width.
    rams: Vec<(u64, u64)>,
}

/// The sizes of which each form's is made.
pub(super) struct Sizes {
    shared: Size,
    lane: Size,
    is_always_pipelined: bool,
    record_bits: u64,
    state_bits: u64,
    checkpoint_bits: u64,
    /// The rows and the width that a checkpoint has of each memory that the design writes.
    saved_memories: Vec<(u64, u64)>,
    fault_cycles: u32,
}

impl Size {
    /// The likeliest count.
    pub fn logic_cells(&self, family: Family) -> u64 {
        self.cells_with(self.luts as f64 + USUAL_SHARE_KEPT * self.reducible_luts as f64, family)
    }

    /// A count that synthesis is not expected to get below.
    pub fn fewest_logic_cells(&self, family: Family) -> u64 {
        let reduced = LEAST_SHARE_KEPT * self.reducible_luts as f64;
        self.cells_with(LEAST_SHARE_OF_OTHERS * self.luts as f64 + reduced, family)
    }

    fn cells_with(&self, luts: f64, family: Family) -> u64 {
        let luts = luts as u64;
        match family {
            // A flip-flop shares a cell only with a LUT that feeds nothing else.
            Family::Ice40 => luts.max(self.flip_flops) + luts.min(self.flip_flops) * 2 / 5,
            Family::Ecp5 | Family::Xilinx7 => self.flip_flops.max(luts * 5 / 4),
            // A tile is a flip-flop or a function of three inputs.
            Family::Proasic3 => self.flip_flops + luts * 7 / 5,
        }
    }

    pub fn ram_blocks(&self, family: Family) -> u64 {
        self.rams.iter().map(|&(words, width)| family.ram_blocks_for(words, width)).sum()
    }

    fn add_logic(&mut self, luts: u64, flip_flops: u64) {
        self.luts += luts;
        self.flip_flops += flip_flops;
    }

    fn add_rom(&mut self, words: u64, width: u64, settings: &HarnessSettings) {
        if words <= MOST_WORDS_IN_LOGIC || settings.rom == Some(RomStyle::Logic) {
            self.add_logic(words * width / ROM_BITS_IN_A_LUT, width.min(words * width));
        } else {
            self.rams.push((words, width));
        }
    }
}

impl Sizes {
    pub fn new(dut: &DesignUnderTest, plan: &Plan, settings: &HarnessSettings) -> Self {
        let (circuit, layout) = (dut.circuit, Layout::of(plan));
        let shapes = memories::shapes(circuit);
        let written = shapes.iter().filter(|shape| shape.writes > 0);
        let parts = checkpoints::parts(dut, plan);
        Self {
            shared: shared(dut, plan, settings),
            lane: lane(dut, plan, settings),
            is_always_pipelined: dut.is_pipelined(Form::default()),
            record_bits: layout.failure_bits().into(),
            state_bits: circuit.states.len() as u64,
            checkpoint_bits: parts.iter().map(|(_, bits)| bits.len() as u64).sum(),
            saved_memories: written.map(|own| (1 << own.row_bits, own.width.into())).collect(),
            fault_cycles: plan.fault_cycles,
        }
    }

    pub fn of(&self, form: Form) -> Size {
        let (mut size, lanes) = (self.shared.clone(), u64::from(form.lanes));
        size.add_logic(lanes * self.lane.luts, lanes * self.lane.flip_flops);
        size.reducible_luts = lanes * self.lane.reducible_luts;
        size.rams.extend((0..lanes).flat_map(|_| &self.lane.rams));
        if form.is_fast() || self.is_always_pipelined {
            let slots = 1 << form.slot_bits();
            size.add_logic(
                250 + 3 * slots + lanes * self.record_bits,
                90 + slots + lanes * self.record_bits / 2,
            );
            match lanes {
                1 => size.add_logic(self.record_bits, 3 * self.record_bits),
                _ => size.rams.push((slots, self.record_bits)),
            }
        }
        if form.checkpoint_every.is_some() {
            let count = u64::from(form.checkpoints(self.fault_cycles)).max(2);
            let loaded = self.checkpoint_bits + self.state_bits;
            size.add_logic(50 + self.checkpoint_bits + lanes * loaded * 3 / 4, 25);
            size.rams.push((count, self.checkpoint_bits));
            size.rams
                .extend(self.saved_memories.iter().map(|&(rows, width)| (count * rows, width)));
        }
        size
    }
}

/// The link, the distributor and the memories' loaders.
fn shared(dut: &DesignUnderTest, plan: &Plan, settings: &HarnessSettings) -> Size {
    let (layout, sites) = (Layout::of(plan), plan.sites.len() as u64);
    let mut size = Size {
        luts: 620 + u64::from(layout.failure_bits()),
        flip_flops: 470,
        rams: vec![(256, 9)],
        ..Size::default()
    };
    if plan.is_sampled() {
        let mut ranges: Vec<_> =
            plan.sites.in_order_of_range().into_iter().map(|own| own.1).collect();
        ranges.dedup();
        let draw_bits = u64::from(width_of(plan.sites.total_range()));
        size.add_logic(160, 150);
        match (settings.decoder, ranges.len() as u64) {
            (None, 1) => {}
            (Some(RangeDecoder::Flat), _) => size.add_logic(3 * sites, 0),
            (Some(RangeDecoder::Table), _) => {
                size.add_rom(sites.next_power_of_two(), draw_bits + 1, settings)
            }
            (_, classes) => size.add_logic(150 + classes * draw_bits / 6, 3 * draw_bits),
        }
    }
    size.add_rom(plan.listed.len() as u64, layout.fault_bits().into(), settings);
    if plan.effects.rate.is_some() || plan.model.is_pulse() {
        size.add_logic(250, 80);
    }
    for memory in &dut.circuit.memories {
        let width = u64::from(memory.array.width);
        size.add_logic(100 + 2 * width, 50);
        size.add_rom(memories::initial_rows(memory).len() as u64, width, settings);
    }
    size
}

/// Both circuits with their memories, and the driver, the injector and the monitor.
fn lane(dut: &DesignUnderTest, plan: &Plan, settings: &HarnessSettings) -> Size {
    let (DesignUnderTest { circuit, workload, .. }, layout) = (*dut, Layout::of(plan));
    let (states, outputs) = (circuit.states.len() as u64, circuit.outputs.len() as u64);
    let (lookups, is_stepped) = (Lookups::new(circuit, plan), faults::is_stepped(circuit, plan));
    let saboteurs = lookups.as_ref().map_or(plan.sites.len() as u64, |own| own.flip_flops.into());
    let (lines, record_bits) = (2 * saboteurs.isqrt(), u64::from(layout.failure_bits()));

    let golden = luts::count(circuit, 0);
    let faulty = luts::count(circuit, if is_stepped { 1 } else { 2 });
    // Each LUT that saboteurs add is taken to keep one more as it is.
    let fixed = faulty.min(2 * faulty.saturating_sub(golden));
    let mut size = Size { reducible_luts: golden + faulty - fixed, ..Size::default() };
    size.add_logic(fixed, 2 * states);
    size.add_logic(
        (states + outputs) * 2 / 3 + 2 * record_bits + 2 * lines + 40,
        record_bits + lines,
    );
    size.add_logic(if plan.model.upsets_storage() { saboteurs } else { 0 }, 0);
    if is_stepped {
        size.add_logic(saboteurs * 4 / 3, saboteurs);
    }
    let prng_bits =
        checkpoints::driver_seeds(workload).count() as u64 * u64::from(lfsr::WORKLOAD.degree);
    size.add_logic(prng_bits / 2 + circuit.inputs.bits.len() as u64, prng_bits);
    let varying = workload.levels.iter().filter(|level| level.is_none()).count() as u64;
    if workload.random.is_none() {
        size.add_rom(u64::from(workload.last_vector) + 1, varying, settings);
    }
    if let Some(lookups) = &lookups {
        for table in lookups.groups.iter().chain([&lookups.holders]) {
            size.add_logic(8 * u64::from(lookups.bits), 3 * u64::from(lookups.bits));
            size.add_rom(table.entries.len() as u64, 4 * u64::from(lookups.bits), settings);
        }
    } else if plan.model.upsets_neighbours() {
        size.add_rom(saboteurs, u64::from(layout.site_bits) + 4, settings);
    }
    for shape in memories::shapes(circuit) {
        let [rows, width, reads, writes, row_bits, pages] = [
            shape.rows,
            shape.width,
            shape.reads.max(1),
            shape.writes,
            shape.row_bits,
            shape.pages,
        ]
        .map(u64::from);
        let waiting = 2 * writes * (2 * width + row_bits);
        size.add_logic(
            (7 + 2 * reads) * width + waiting / 2 + 8 * row_bits + 2 * pages,
            waiting + pages + row_bits,
        );
        size.rams.extend((0..2 * reads).map(|_| (rows, width)));
    }
    size
}
