//! What the golden run says about a campaign's alarms and its `done` port.

use crate::base::bits::BitRows;
use crate::base::diagnostic::{Diagnostic, Result, counted, error, warning};
use crate::campaign::Campaign;
use crate::design::circuit::{Circuit, Flag};
use crate::design::workload::Workload;
use crate::plan::{Done, Watch};

const WATCHDOG_FACTOR: u32 = 3;

/// Returns the golden run's length too. `golden` has its outputs, if there are alarms or a `done`
/// port. Under a watchdog, `workload` is made as long as that.
pub(super) fn prepare(
    circuit: &Circuit,
    workload: &mut Workload,
    golden: Option<&BitRows>,
    campaign: &Campaign,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Watch, u32)> {
    let (settings, roles) = (&campaign.outcomes, &circuit.roles);
    let at = |key| campaign.locate(&["outcomes", key], "");
    if roles.done.is_some() && settings.watch {
        return Err(error!("`watch` and `done` do not go together")
            .at(at("watch"))
            .help("with `done`, the outputs are compared only once"));
    } else if roles.done.is_none() && settings.watchdog.is_some() {
        let error = error!("a watchdog needs a `done` port").at(at("watchdog"));
        return Err(error.help("name the output that says when the result is ready"));
    }
    let alarms = roles.alarms.iter().map(|&alarm| written(circuit, alarm)).collect();
    let mut watch = Watch { to_end: settings.watch, alarms, done: None };
    let mut cycles = workload.cycles();
    let Some(golden) = golden else { return Ok((watch, cycles)) };
    if let Some(flag) = roles.done {
        let port = written(circuit, flag);
        let mut rises = (1..cycles)
            .filter(|&cycle| is_active(golden, flag, cycle) && !is_active(golden, flag, cycle - 1));
        let rise = rises.next().ok_or_else(|| {
            error!(
                "`{port}` never becomes active in the golden run of {}",
                counted(cycles as usize, "cycle")
            )
            .at(at("done"))
            .help("lengthen the workload, or give the active level, as in `--done busy=0`")
        })?;
        if let Some(again) = rises.next() {
            let warning = warning!("`{port}` becomes active in cycle {rise}, and again in {again}");
            warnings
                .push(warning.help("a run ends at the first, so later results are not checked"));
        }
        cycles = rise + 1;
        let watchdog = settings.watchdog.map_or(cycles.saturating_mul(WATCHDOG_FACTOR), u32::from);
        if watchdog < cycles {
            return Err(error!("the golden run takes {cycles} cycles, longer than the watchdog")
                .at(at("watchdog"))
                .help(format!("give it at least {cycles}")));
        }
        workload.resize(watchdog)?;
        let bit = |output| if golden.row(rise as usize).bit(output) { '1' } else { '0' };
        watch.done = Some(Done { port, watchdog, result: (0..roles.observed).map(bit).collect() });
    }
    for &alarm in &roles.alarms {
        let name = &circuit.outputs[alarm.output].name;
        match (0..cycles).filter(|&cycle| is_active(golden, alarm, cycle)).count() {
            0 => {}
            all if all == cycles as usize => {
                let other = u8::from(!alarm.active_level);
                return Err(error!("the alarm `{name}` is active all through the golden run")
                    .at(at("alarm"))
                    .help(format!("give its active level, as in `--alarm {name}={other}`")));
            }
            some => warnings.push(
                warning!(
                    "the alarm `{name}` is active in {} of the golden run",
                    counted(some, "cycle")
                )
                .help("it detects no fault in those"),
            ),
        }
    }
    Ok((watch, cycles))
}

fn is_active(golden: &BitRows, flag: Flag, cycle: u32) -> bool {
    golden.row(cycle as usize).bit(flag.output) == flag.active_level
}

fn written(circuit: &Circuit, flag: Flag) -> String {
    format!("{}={}", circuit.outputs[flag.output].name, u8::from(flag.active_level))
}
