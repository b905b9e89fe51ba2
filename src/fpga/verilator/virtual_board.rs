//! A simulated board behind a pseudo-terminal.

use std::convert::Infallible;
use std::io::{ErrorKind, Read, Write};
use std::time::Duration;

use serialport::{SerialPort, TTYPort};

use super::build;
use super::simulator::Simulator;
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::fpga::harness::Harness;
use crate::fpga::link::Line;
use crate::results::observer::Observer;

/// How long one direction of the line is waited for before the other gets its turn.
const TURN: Duration = Duration::from_millis(2);

/// A harness running in Verilator, which looks to a collector like a board on a serial port.
pub struct VirtualBoard {
    simulator: Simulator,
    near_end: TTYPort,
    /// Held open, so that the port outlives each collector.
    far_end: TTYPort,
}

impl VirtualBoard {
    /// Builds the harness if need be, and powers it up.
    pub fn start(harness: &Harness, observer: &dyn Observer) -> Result<Self> {
        let program = build::simulator(&harness.verilog()?, observer)?;
        let simulator = Simulator::start(&program, &harness.manifest)?;
        let (mut near_end, far_end) = TTYPort::pair().map_err(failed)?;
        near_end.set_timeout(Duration::ZERO).map_err(failed)?;
        Ok(Self { simulator, near_end, far_end })
    }

    /// The path of its serial port.
    pub fn port(&self) -> String {
        self.far_end.name().unwrap_or_default()
    }

    /// Carries bytes both ways, until something fails.
    pub fn serve(mut self) -> Result<Infallible> {
        let would_wait = |kind| matches!(kind, ErrorKind::TimedOut | ErrorKind::Interrupted);
        let (mut from_host, mut to_host) = ([0; 256], Vec::new());
        loop {
            match self.near_end.read(&mut from_host) {
                Ok(count) => self.simulator.send(&from_host[..count])?,
                Err(cause) if would_wait(cause.kind()) => {}
                Err(cause) => return Err(failed(cause)),
            }
            if to_host.is_empty() {
                to_host = self.simulator.receive(TURN)?;
                continue;
            }
            // While nobody reads the port, the simulation waits.
            match self.near_end.write(&to_host) {
                Ok(count) => _ = to_host.drain(..count),
                Err(cause) if would_wait(cause.kind()) => std::thread::sleep(TURN),
                Err(cause) => return Err(failed(cause)),
            }
        }
    }
}

fn failed(cause: impl std::fmt::Display) -> Diagnostic {
    error!("the virtual board's pseudo-terminal failed: {cause}")
}
