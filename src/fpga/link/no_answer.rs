//! Why a board does not answer.

use super::Peer;
use crate::base::diagnostic::{Diagnostic, error};

/// What came from a board in place of an answer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Received {
    Nothing,
    Noise,
    Frames,
}

impl Received {
    pub fn advice(self, name: &str, Peer { baud, clock_hz, .. }: Peer) -> Diagnostic {
        match self {
            Self::Nothing => error!("{name} does not answer").help(
                "check that it is programmed and out of reset, that RX and TX are crossed, and \
                 on an adapter with two ports, that this is the serial one",
            ),
            Self::Noise => error!("{name} sends bytes, but none that can be read at {baud} baud")
                .help(format!(
                    "the baud rate is probably wrong: check that the board's clock is {clock_hz} \
                     Hz, and that its adapter reaches that rate, or generate with a lower `--baud`"
                )),
            Self::Frames => error!("{name} sends frames, but takes no commands").help(
                "check the wire to its `uart_rx`, or save what it sends and give that to `--from`",
            ),
        }
    }
}
