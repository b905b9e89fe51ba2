//! Fills the templates of `hdl-templates/`.

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use sha2::{Digest, Sha256};

use super::copy::CircuitCopy;
use super::dut::DesignUnderTest;
use super::form::Form;
use super::lookups::Lookups;
use super::{decoder, faults, kept_macros, memories, parameters};
use crate::base::templates::{self, embedded};
use crate::campaign::{HarnessSettings, PulseMaker};
use crate::fpga::link::DesignId;
use crate::plan::Plan;

/// The templates that others extend or include, or that are one of a module's several forms.
const PARTS: [&[(&str, &str)]; 3] = [
    embedded![
        "hdl-templates/":
        "module.v.j2",
        "macros.j2",
        "campaign.v.j2",
        "campaign_serial.v.j2",
        "circuit.v.j2",
        "decoder.v.j2",
        "decoder_class.v.j2",
        "decoder_direct.v.j2",
        "decoder_flat.v.j2",
        "decoder_table.v.j2",
        "distributor_exhaustive.v.j2",
        "distributor_listed.v.j2",
        "distributor_sampled.v.j2",
        "injector_single.v.j2",
        "injector_stepped.v.j2",
    ],
    embedded!["hdl-templates/lanes/": "campaign_pipelined.v.j2"],
    embedded![
        "hdl-templates/memories/":
        "group_lookup.v.j2",
        "holder_lookup.v.j2",
        "loaders.v.j2",
        "lookup_macro.j2",
        "run_memories.v.j2",
    ],
];

/// What a harness must have to need a module.
#[derive(Clone, Copy)]
enum Need {
    Always,
    Arrivals,
    Pulses,
    Macros,
    Pipeline,
    Checkpoints,
    Memories,
    Lookups,
}

macro_rules! modules {
    ($($need:ident in $folder:literal: $($name:literal),*;)*) => {
        /// Each module that has a template of its own: its file's name, and the template.
        const MODULES: &[(Need, &str, &str)] = &[$($(
            (Need::$need, $name, include_str!(concat!("../../../hdl-templates/", $folder, $name, ".j2")))
        ),*),*];

        /// Every Verilog file that a harness may have.
        pub(super) const FILE_NAMES: &[&str] =
            &[GOLDEN, FAULTY, CAMPAIGN, DISTRIBUTOR, RANGE_DECODER, INJECTOR, $($($name),*),*];
    };
}

const GOLDEN: &str = "sabot_golden.v";
const FAULTY: &str = "sabot_faulty.v";
const CAMPAIGN: &str = "sabot_campaign.v";
const DISTRIBUTOR: &str = "sabot_distributor.v";
const RANGE_DECODER: &str = "sabot_range_decoder.v";
const INJECTOR: &str = "sabot_injector.v";
pub(crate) const PULSE: &str = "sabot_pulse.v";
const TOP: &str = "sabot_top.v";

modules! {
    Arrivals in "": "sabot_gaps.v";
    Pulses in "": "sabot_pulse.v", "sabot_delay.v";
    Macros in "": "sabot_macros.v";
    Pipeline in "lanes/": "sabot_lanes.v", "sabot_reorder.v";
    Checkpoints in "lanes/": "sabot_checkpoints.v";
    Memories in "memories/":
        "sabot_contents.v", "sabot_loader.v", "sabot_memory.v", "sabot_pacer.v", "sabot_ram.v";
    Lookups in "memories/": "sabot_lookup.v";
    Always in "":
        "sabot_baud.v", "sabot_commands.v", "sabot_crc32.v", "sabot_driver.v", "sabot_enables.v",
        "sabot_fifo.v", "sabot_framer.v", "sabot_monitor.v", "sabot_outcomes.v", "sabot_reporter.v",
        "sabot_run.v", "sabot_saboteur.v", "sabot_sequencer.v", "sabot_synchroniser.v",
        "sabot_tally.v", "sabot_top.v", "sabot_uart_rx.v", "sabot_uart_tx.v";
}

/// A file's name and text.
pub(crate) type VerilogFile = (String, String);

/// The harness's files, and the ID that is a hash of them. `pulse` has the values for `set`.
pub(super) fn render(
    dut: &DesignUnderTest,
    plan: &Plan,
    (settings, form): (&HarnessSettings, Form),
    pulse: Option<Value>,
) -> (Vec<VerilogFile>, DesignId) {
    let (environment, circuit) = (environment(), dut.circuit);
    let lookups = Lookups::new(circuit, plan);
    let parameters = parameters::all(dut, plan, (settings, form), lookups.as_ref(), pulse);
    let fill = |file: &str, template: &str, own: Value| {
        let filled = environment.get_template(template).and_then(|template| {
            template.render(minijinja::value::merge_maps([own, parameters.clone()]))
        });
        (file.to_owned(), filled.unwrap_or_else(|bug| panic!("the templates are tested: {bug:#}")))
    };
    let (has_lookups, has_memories) = (lookups.is_some(), !circuit.memories.is_empty());
    let saboteurs = lookups.map_or_else(|| faults::places(plan), |own| own.saboteurs);
    let kept = dut.cells.filter(|_| settings.pulses == Some(PulseMaker::Clkdly));
    let kept = kept.map(|cells| &cells.macros);
    let copy = |file, is_faulty| {
        let copy = Serde(CircuitCopy::new(dut, &saboteurs, kept, is_faulty));
        fill(file, "circuit.v.j2", context! { copy })
    };

    let (golden, faulty) = rayon::join(|| copy(GOLDEN, false), || copy(FAULTY, true));
    let mut files = vec![golden, faulty];
    if plan.is_exhaustive() {
        files.push(fill(DISTRIBUTOR, "distributor_exhaustive.v.j2", context! {}));
    } else if !plan.is_sampled() {
        files.push(fill(DISTRIBUTOR, "distributor_listed.v.j2", context! {}));
    } else {
        let (template, decoder) = decoder::form(plan, settings.decoder, has_memories);
        files.push(fill(DISTRIBUTOR, "distributor_sampled.v.j2", context! {}));
        files.push(fill(RANGE_DECODER, template, context! { decoder }));
    }
    let injector = if faults::is_stepped(circuit, plan) { "stepped" } else { "single" };
    files.push(fill(INJECTOR, &format!("injector_{injector}.v.j2"), context! {}));
    let campaign = if dut.is_pipelined(form) { "pipelined" } else { "serial" };
    files.push(fill(CAMPAIGN, &format!("campaign_{campaign}.v.j2"), context! {}));

    let is_needed = |need| match need {
        Need::Always => true,
        Need::Arrivals => plan.effects.rate.is_some(),
        Need::Pulses => plan.model.is_pulse(),
        Need::Macros => kept.is_some(),
        Need::Pipeline => dut.is_pipelined(form),
        Need::Checkpoints => form.checkpoint_every.is_some(),
        Need::Memories => has_memories,
        Need::Lookups => has_lookups,
    };
    let own = context! {
        models => Serde(kept.map(kept_macros::models)),
        contents => memories::contents(circuit),
    };
    let module = |file, id: DesignId| {
        fill(file, file, context! { design_id => id.to_string(), ..own.clone() })
    };
    let needed = MODULES.iter().filter(|(need, ..)| is_needed(*need));
    files.extend(needed.map(|(_, file, _)| module(file, DesignId(0))));
    let hash =
        files.iter().fold(Sha256::new(), |hash, (_, text)| hash.chain_update(text)).finalize();
    let id = DesignId(u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]));
    files.iter_mut().filter(|(file, _)| file == TOP).for_each(|top| *top = module(TOP, id));
    (files, id)
}

fn environment() -> Environment<'static> {
    let mut environment = templates::environment();
    let modules = MODULES.iter().map(|&(_, name, template)| (name, template));
    for (name, template) in PARTS.into_iter().flatten().copied().chain(modules) {
        environment.add_template(name, template).expect("the templates are tested");
    }
    environment
}
