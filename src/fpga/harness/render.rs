//! Fills the templates of `hdl-templates/`.

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use sha2::{Digest, Sha256};

use super::copy::CircuitCopy;
use super::subject::Subject;
use super::{decoder, faults, kept_macros};
use crate::base::templates::{self, embedded};
use crate::campaign::{HarnessSettings, PulseMaker};
use crate::fpga::link::DesignId;
use crate::plan::Plan;

/// The templates that others extend, or that are one of a module's several forms.
const PARTS: &[(&str, &str)] = embedded![
    "hdl-templates/":
    "module.v.j2",
    "macros.j2",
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
    "sabot_delay.v.j2",
    "sabot_gaps.v.j2",
    "sabot_macros.v.j2",
    "sabot_pulse.v.j2",
];

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        /// Each module that has a template of its own: its file's name, and the template.
        const MODULES: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../../../hdl-templates/", $name, ".j2")))),*];

        /// Every Verilog file that a harness may have.
        pub(super) const FILE_NAMES: &[&str] =
            &[GOLDEN, FAULTY, DISTRIBUTOR, RANGE_DECODER, GAPS, INJECTOR, PULSE, DELAY, MACROS, $($name),*];
    };
}

const GOLDEN: &str = "sabot_golden.v";
const FAULTY: &str = "sabot_faulty.v";
const DISTRIBUTOR: &str = "sabot_distributor.v";
const RANGE_DECODER: &str = "sabot_range_decoder.v";
const GAPS: &str = "sabot_gaps.v";
const INJECTOR: &str = "sabot_injector.v";
pub(crate) const PULSE: &str = "sabot_pulse.v";
const DELAY: &str = "sabot_delay.v";
const MACROS: &str = "sabot_macros.v";
const TOP: &str = "sabot_top.v";

modules![
    "sabot_baud.v",
    "sabot_campaign.v",
    "sabot_commands.v",
    "sabot_crc32.v",
    "sabot_driver.v",
    "sabot_enables.v",
    "sabot_fifo.v",
    "sabot_framer.v",
    "sabot_monitor.v",
    "sabot_reporter.v",
    "sabot_run.v",
    "sabot_saboteur.v",
    "sabot_sequencer.v",
    "sabot_synchroniser.v",
    "sabot_tally.v",
    "sabot_top.v",
    "sabot_uart_rx.v",
    "sabot_uart_tx.v",
];

/// A file's name and text.
pub(crate) type VerilogFile = (String, String);

/// The harness's files, and the ID that is a hash of them.
pub(super) fn render(
    subject: &Subject,
    plan: &Plan,
    parameters: &Value,
    settings: &HarnessSettings,
) -> (Vec<VerilogFile>, DesignId) {
    let environment = environment();
    let fill = |file: &str, template: &str, own: Value| {
        let filled = environment.get_template(template).and_then(|template| {
            template.render(minijinja::value::merge_maps([own, parameters.clone()]))
        });
        (file.to_owned(), filled.unwrap_or_else(|bug| panic!("the templates are tested: {bug:#}")))
    };
    let (places, has_pulses) = (faults::places(plan), plan.model.is_pulse());
    let kept = subject.cells.filter(|_| settings.pulses == Some(PulseMaker::Clkdly));
    let kept = kept.map(|cells| &cells.macros);
    let copy = |file, is_faulty| {
        fill(
            file,
            "circuit.v.j2",
            context! { copy => Serde(CircuitCopy::new(subject, &places, kept, is_faulty)) },
        )
    };
    let module = |file, id: DesignId| fill(file, file, context! { design_id => id.to_string() });

    let (golden, faulty) = rayon::join(|| copy(GOLDEN, false), || copy(FAULTY, true));
    let mut files = vec![golden, faulty];
    if plan.is_exhaustive() {
        files.push(fill(DISTRIBUTOR, "distributor_exhaustive.v.j2", context! {}));
    } else if !plan.is_sampled() {
        files.push(fill(DISTRIBUTOR, "distributor_listed.v.j2", context! {}));
    } else {
        let (template, decoder) = decoder::form(plan, settings.decoder);
        files.push(fill(DISTRIBUTOR, "distributor_sampled.v.j2", context! {}));
        files.push(fill(RANGE_DECODER, template, context! { decoder }));
    }
    files.extend(plan.effects.rate.map(|_| fill(GAPS, "sabot_gaps.v.j2", context! {})));
    let injector = if faults::is_stepped(plan) { "stepped" } else { "single" };
    files.push(fill(INJECTOR, &format!("injector_{injector}.v.j2"), context! {}));
    if has_pulses {
        files.extend([PULSE, DELAY].map(|file| fill(file, &format!("{file}.j2"), context! {})));
    }
    if let Some(macros) = kept {
        let models = Serde(kept_macros::models(macros));
        files.push(fill(MACROS, "sabot_macros.v.j2", context! { models }));
    }
    files.extend(MODULES.iter().map(|(file, _)| module(file, DesignId(0))));
    let hash =
        files.iter().fold(Sha256::new(), |hash, (_, text)| hash.chain_update(text)).finalize();
    let id = DesignId(u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]));
    files.iter_mut().filter(|(file, _)| file == TOP).for_each(|top| *top = module(TOP, id));
    (files, id)
}

fn environment() -> Environment<'static> {
    let mut environment = templates::environment();
    for (name, template) in PARTS.iter().chain(MODULES) {
        environment.add_template(name, template).expect("the templates are tested");
    }
    environment
}
