//! A running `sim/board.cpp`, with its serial line on pipes.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::fpga::harness::Manifest;
use crate::fpga::link::Line;

pub(super) struct Simulator {
    process: Child,
    input: ChildStdin,
    output: Receiver<Vec<u8>>,
}

impl Simulator {
    pub fn start(program: &Path, manifest: &Manifest) -> Result<Self> {
        let mut process = Command::new(program)
            .args([manifest.clock_hz.to_string(), manifest.baud.to_string()])
            .args(manifest.pulses.iter().map(|pulses| pulses.clock_hz.to_string()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .cannot("run", program)?;
        let pipes = process.stdin.take().zip(process.stdout.take());
        let (input, mut pipe) = pipes.expect("both were asked for");
        // A pipe cannot be read with a timeout, but a channel can.
        let (sender, output) = mpsc::sync_channel(256);
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = pipe.read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        Ok(Self { process, input, output })
    }
}

impl Line for Simulator {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.input.write_all(bytes).map_err(|_| has_stopped())
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        match self.output.recv_timeout(timeout) {
            Err(RecvTimeoutError::Disconnected) => Err(has_stopped()),
            received => Ok(received.unwrap_or_default()),
        }
    }

    fn name(&self) -> String {
        "the harness in Verilator".to_owned()
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn has_stopped() -> Diagnostic {
    error!("the harness in Verilator has stopped")
        .help("check that the machine has memory to spare")
}
