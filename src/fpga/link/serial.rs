//! A serial port as a [`Line`].

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use serialport::SerialPort;

use super::Line;
use crate::base::diagnostic::{Diagnostic, Result, error};

const WRITE_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) struct SerialLine {
    /// Absent while the board is unplugged.
    port: Option<Box<dyn SerialPort>>,
    path: String,
    baud: u32,
}

impl SerialLine {
    pub fn open(path: &str, baud: u32) -> Result<Self> {
        let mut line = Self { port: None, path: path.to_owned(), baud };
        line.reopen()?;
        Ok(line)
    }

    /// Does `work` on the port, which gives up after `timeout`.
    fn with_port<T>(
        &mut self,
        timeout: Duration,
        work: impl FnOnce(&mut dyn SerialPort) -> io::Result<T>,
    ) -> Result<T> {
        let done = self.port.as_mut().ok_or(ErrorKind::NotConnected.into()).and_then(|port| {
            port.set_timeout(timeout)?;
            work(port.as_mut())
        });
        done.map_err(|cause| {
            // While it is held open, an adapter that is plugged in again gets another path.
            self.port = None;
            error!("lost the serial port {}: {cause}", self.path).help(
                "check the board and its cable; a path under /dev/serial/by-id stays the same",
            )
        })
    }
}

fn cannot_open(path: &str, baud: u32, cause: &serialport::Error) -> Diagnostic {
    use serialport::ErrorKind::{InvalidInput, Io, NoDevice};
    let advice = match cause.kind() {
        Io(ErrorKind::PermissionDenied) => {
            "join the group that owns it (often `dialout`), and log in again".into()
        }
        _ if Path::new(path).is_file() => "a captured stream goes to `--from`".into(),
        NoDevice if exists(path) => {
            "it is busy: close the terminal program, or the other collector, that has it".into()
        }
        InvalidInput => {
            format!("if its adapter cannot do {baud} baud, generate with another `--baud`")
        }
        _ => "check the path, and that the board is plugged in or `sabot board` is running".into(),
    };
    error!("cannot open the serial port {path}: {cause}").help(advice)
}

/// On Windows a port is no file, and one that is missing gives the same error as one that is busy.
fn exists(path: &str) -> bool {
    if cfg!(unix) {
        return Path::new(path).exists();
    }
    let ports = serialport::available_ports().unwrap_or_default();
    is_among(path, ports.iter().map(|port| port.port_name.as_str()))
}

fn is_among<'a>(path: &str, mut windows_ports: impl Iterator<Item = &'a str>) -> bool {
    windows_ports.any(|port| port.eq_ignore_ascii_case(path.trim_start_matches(r"\\.\")))
}

#[cfg(unix)]
fn open_port(path: &str, baud: u32) -> serialport::Result<Box<dyn SerialPort>> {
    let device = std::fs::canonicalize(path)?;
    let is_pseudo_terminal =
        ["/dev/pts/", "/dev/ttys"].iter().any(|start| device.to_string_lossy().starts_with(start));
    // macOS refuses to set a pseudo-terminal's rate, and a rate of 0 has it left alone.
    let baud = if is_pseudo_terminal && cfg!(target_os = "macos") { 0 } else { baud };
    let mut port = serialport::new(path, baud).open_native()?;
    // A pseudo-terminal would stay exclusive after a killed collector, and shut out the next.
    // The lock that remains still keeps a second collector away while this one lives.
    if is_pseudo_terminal {
        port.set_exclusive(false)?;
    }
    Ok(Box::new(port))
}

#[cfg(not(unix))]
fn open_port(path: &str, baud: u32) -> serialport::Result<Box<dyn SerialPort>> {
    serialport::new(path, baud).open()
}

impl Line for SerialLine {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.with_port(WRITE_TIMEOUT, |port| port.write_all(bytes))
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        let mut bytes = [0; 4096];
        self.with_port(timeout, |port| match port.read(&mut bytes) {
            Ok(0) => Err(io::Error::other("it was closed")),
            Err(cause) if matches!(cause.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                Ok(Vec::new())
            }
            read => Ok(bytes[..read?].to_vec()),
        })
    }

    fn reopen(&mut self) -> Result<()> {
        self.port = None;
        let port = open_port(&self.path, self.baud);
        self.port = Some(port.map_err(|cause| cannot_open(&self.path, self.baud, &cause))?);
        Ok(())
    }

    fn name(&self) -> String {
        format!("the board on {}", self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_port_is_known_in_either_spelling() {
        let found =
            ["com3", r"\\.\COM12", "COM1"].map(|own| is_among(own, ["COM3", "COM12"].into_iter()));
        assert_eq!(found, [true, true, false]);
    }
}
