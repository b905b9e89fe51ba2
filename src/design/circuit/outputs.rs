//! The outputs that a run watches: the observed ones, the alarms and `done`.

use super::NodeId;
use super::nets::Nets;
use crate::base::diagnostic::{Result, error, suggest};
use crate::base::pattern::Pattern;
use crate::campaign::{ActivePort, Campaign};
use crate::design::cells::split_index;
use crate::design::netlist::{Direction, NetId, bit_name};
use crate::design::scope::Scope;

pub(crate) struct Output {
    pub name: String,
    pub value: NodeId,
}

/// An output that says something when it has its active level.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct Flag {
    pub output: usize,
    pub active_level: bool,
}

#[derive(Clone, serde::Serialize)]
pub(crate) struct Roles {
    /// How many outputs are compared with the golden circuit's.
    pub observed: usize,
    pub alarms: Vec<Flag>,
    pub done: Option<Flag>,
}

pub(super) fn find(
    nets: &mut Nets,
    campaign: &Campaign,
    scope: &Scope,
) -> Result<(Vec<Output>, Roles)> {
    let mut bits: Vec<(String, NetId)> = Vec::new();
    for port in nets.netlist.ports.iter().filter(|port| port.direction != Direction::Input) {
        for (position, &net) in port.bits.iter().enumerate() {
            // An `inout` that the design never drives is only an input.
            if port.direction == Direction::Output || nets.wiring.drivers(net).len() > 1 {
                bits.push((bit_name(&port.name, port.range, position), net));
            }
        }
    }
    let mut take = |key: &str, ActivePort { port, active_level }: &ActivePort| {
        let pattern = Pattern::new(port);
        let matches = |(name, _): &mut (String, NetId)| {
            pattern.matches(name) || pattern.matches(split_index(name).0)
        };
        let taken: Vec<_> = bits.extract_if(.., matches).map(|bit| (bit, *active_level)).collect();
        let refusal = match taken.len() {
            0 => {
                let advice = "name an output that has no other part to play";
                let help = suggest(port, bits.iter().map(|(name, _)| name), advice);
                error!("`{port}` in `{key}` matches no output").help(help)
            }
            2.. if key == "done" => error!("`{port}` is several outputs").help("name one bit"),
            _ => return Ok(taken),
        };
        Err(refusal.at(campaign.locate(&["outcomes", key], port)))
    };
    let settings = &campaign.outcomes;
    let done = settings.done.iter().map(|port| take("done", port)).collect::<Result<Vec<_>>>()?;
    let alarms =
        settings.alarm.iter().map(|port| take("alarm", port)).collect::<Result<Vec<_>>>()?;

    bits.retain(|(name, _)| scope.observes(name));
    let observed = bits.len();
    let mut flag = |(bit, active_level)| {
        bits.push(bit);
        Flag { output: bits.len() - 1, active_level }
    };
    let alarms = alarms.into_iter().flatten().map(&mut flag).collect();
    let done = done.into_iter().flatten().next().map(flag);
    let output = |(name, net)| Ok(Output { name, value: nets.net(net)? });
    Ok((bits.into_iter().map(output).collect::<Result<_>>()?, Roles { observed, alarms, done }))
}
