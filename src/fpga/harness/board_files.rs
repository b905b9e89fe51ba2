//! What a harness needs on one board: its top level, its constraints and its build scripts.

use minijinja::context;
use minijinja::value::{Serde, Value, merge_maps};

use super::manifest::Manifest;
use super::names::quoted;
use crate::base::diagnostic::Result;
use crate::base::templates::{self, embedded};
use crate::fpga::board::{Board, Family};

const TEMPLATES: [&[(&str, &str)]; 3] = [
    embedded!["hdl-templates/": "module.v.j2"],
    embedded![
        "hdl-templates/board/":
        "build.sh.j2",
        "ecp5_pll.v.j2",
        "ice40_pll.v.j2",
        "libero.tcl.j2",
        "ring.v.j2",
        "sabot_board.v.j2",
        "sabot_clock_divider.v.j2",
        "vivado.tcl.j2",
        "yosys.ys.j2",
    ],
    embedded![
        "constraints/":
        "clocks.sdc.j2",
        "heading.j2",
        "pins.lpf.j2",
        "pins.pcf.j2",
        "pins.pdc.j2",
        "pins.xdc.j2",
    ],
];

pub(super) const SCRIPT: &str = "board/build.sh";
const TOP: &str = "board/sabot_board.v";
const DIVIDER: &str = "board/sabot_clock_divider.v";
const YOSYS: &str = "board/yosys.ys";
const VIVADO: &str = "board/vivado.tcl";
const LIBERO: &str = "board/libero.tcl";
const PCF: &str = "board/pins.pcf";
const LPF: &str = "board/pins.lpf";
const XDC: &str = "board/pins.xdc";
const PDC: &str = "board/pins.pdc";
const SDC: &str = "board/clocks.sdc";

/// Every file that a board may have.
pub(super) const FILE_NAMES: &[&str] =
    &[SCRIPT, TOP, DIVIDER, YOSYS, VIVADO, LIBERO, PCF, LPF, XDC, PDC, SDC];

/// The files of a board of this family.
pub(crate) fn names(family: Family) -> impl Iterator<Item = &'static str> {
    let own: &[&str] = match family {
        Family::Ice40 => &[YOSYS, PCF],
        Family::Ecp5 => &[YOSYS, LPF],
        Family::Xilinx7 => &[VIVADO, XDC],
        Family::Proasic3 => &[LIBERO, PDC, SDC],
    };
    [TOP, DIVIDER, SCRIPT].into_iter().chain(own.iter().copied())
}

/// Each file's path and text, for the harness that `manifest` describes.
pub(super) fn render(board: &Board, manifest: &Manifest) -> Result<Vec<(String, String)>> {
    let Manifest { clock_hz, ref plan, files: ref modules, ref pulses, .. } = *manifest;
    let mut environment = templates::environment();
    for (name, template) in TEMPLATES.into_iter().flatten() {
        environment.add_template(name, template).expect("the templates are tested");
    }
    let is_e = board.device.to_ascii_uppercase().starts_with("A3PE");
    let values = context! {
        top => quoted(&plan.top),
        pulses => Serde(pulses),
        board => merge_maps([Value::from(Serde(board)), context! { name => quoted(&board.name.replace(' ', "_")) }]),
        clock => Serde(board.clock(Some(clock_hz))?),
        pins => Serde(board.pins()),
        sources => [&modules[..], &[DIVIDER.into(), TOP.into()]].concat(),
        steps => Serde(board.steps(clock_hz, "$divider", pulses.is_some())),
        libero_family => if is_e { "ProASIC3E" } else { "ProASIC3" },
    };
    let fill = |path: &str| {
        let template =
            environment.get_template(&format!("{}.j2", path.trim_start_matches("board/")));
        let filled = template.and_then(|template| template.render(&values));
        (path.to_owned(), filled.unwrap_or_else(|bug| panic!("the templates are tested: {bug:#}")))
    };
    Ok(names(board.family).map(fill).collect())
}
