//! The collector and the virtual board, when not everything goes well.

mod advice;
mod cable;
mod captures;
mod outcomes;
mod resuming;
mod survival;
mod tallies;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{COUNTER, Sandbox, assert_same_lines};

/// More faults than any test waits for.
const ENDLESS: &str = "--faults 1000000000";

/// A process that ends with the test, however that ends.
pub struct Process(Child);

/// A running `sabot board`.
pub struct Board {
    _process: Process,
    pub port: String,
}

impl Board {
    pub fn start(sandbox: &Sandbox, harness: &str) -> Self {
        let mut command = sandbox.command("board {}", &[harness]);
        let mut process =
            Process(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let first_line = BufReader::new(process.0.stdout.take().unwrap()).lines().next();
        Self { _process: process, port: first_line.expect("the board did not start").unwrap() }
    }
}

impl Process {
    /// Starts `sabot`, with its standard error in the file `log`.
    fn start(sandbox: &Sandbox, line: &str, values: &[&str]) -> Self {
        let log = std::fs::File::create(sandbox.path("log")).unwrap();
        Self(sandbox.command(line, values).stdout(Stdio::null()).stderr(log).spawn().unwrap())
    }

    fn signal(&self, name: &str) {
        let line = format!("kill -s {name} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
    }

    fn wait_until(&mut self, sandbox: &Sandbox, mut has_happened: impl FnMut() -> bool) {
        for _ in 0..12_000 {
            let status = self.0.try_wait().unwrap();
            if has_happened() {
                return;
            }
            assert_eq!(status, None, "{}", sandbox.read("log"));
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("nothing happens: {}", sandbox.read("log"));
    }

    /// Waits until it has added to the results in `results` twice, the second time from scratch.
    fn wait_for_progress(&mut self, sandbox: &Sandbox) {
        let files = ["results/records.bin", "results/outcomes.bin"].map(|name| sandbox.path(name));
        let length =
            || files.iter().flat_map(|file| file.metadata()).map(|own| own.len()).sum::<u64>();
        for _ in 0..2 {
            let before = length();
            self.wait_until(sandbox, || length() > before);
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// The counter's harness in the folder `harness`, generated with these flags.
fn counter(flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sabot(&format!("generate {{}} {flags} --out harness"), &[COUNTER]);
    sandbox
}

/// Holds the records in `results` against the native engine's, and says how many there are.
fn assert_native_records(sandbox: &Sandbox) -> usize {
    let found = sandbox.sabot("export results", &[]);
    let count = found.lines().count() - 1;
    assert_same_lines(&found, &sandbox.exported(&format!("run results --faults {count}"), &[]));
    count
}
