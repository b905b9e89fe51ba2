//! The pins that the harness's signals are on.

use clap::ValueEnum;
use serde::Serialize;

use super::signal::Signal;
use super::word::Word;
use super::{Board, Family};
use crate::base::diagnostic::{Result, error, first_few, suggest};

/// A pin, as the templates see it.
#[derive(Serialize)]
pub(crate) struct Pin<'a> {
    signal: Signal,
    port: String,
    is_input: bool,
    place: &'a str,
    io_standard: &'a str,
    /// To the idle level, so that an open pin neither resets the harness nor talks to it.
    pull: &'static str,
}

impl Board {
    /// Puts a signal on a pin, which may be followed by a colon and its I/O standard.
    pub fn set_pin(&mut self, signal: &str, pin: &str) -> Result<()> {
        let Ok(known) = Signal::from_str(signal, true) else { return Err(no_such(signal)) };
        let word = |text| Word::new(text).map_err(|cause| error!("for `{signal}`, {cause}"));
        let (pin, standard) = pin.split_once(':').map_or((pin, None), |(a, b)| (a, Some(b)));
        if let Some(standard) = standard {
            self.io_standards.insert(known.name(), word(standard)?);
        }
        self.pins.retain(|&other, _| Some(other) != known.inverse());
        self.pins.insert(known, word(pin)?);
        Ok(())
    }

    pub(crate) fn pins(&self) -> Vec<Pin<'_>> {
        let pins = self.pins.iter().map(|(&signal, place)| {
            let is_input = !matches!(signal, Signal::UartTx | Signal::Busy | Signal::BusyN);
            let standard =
                self.io_standards.get(&signal.name()).or(self.io_standards.get("default"));
            Pin {
                signal,
                port: signal.name() + if is_input { "_i" } else { "_o" },
                is_input,
                place,
                io_standard: standard.map_or("", |standard| standard),
                pull: match signal {
                    Signal::UartRx | Signal::ResetN => "up",
                    Signal::Reset => "down",
                    _ => "none",
                },
            }
        });
        pins.collect()
    }

    pub(super) fn require_pulse_clock(&self) -> Result<()> {
        if self.pins.contains_key(&Signal::PulseClock) {
            return Ok(());
        }
        Err(error!("the board `{}` has no pin for `pulse_clock`", self.name).help(
            "pulses need a second clock, such as 40.1 MHz beside 40: wire one to a global \
             input, and add `--pin pulse_clock=PIN`",
        ))
    }

    pub(super) fn check_pins(&self) -> Result<()> {
        let mut needed = vec![Signal::Clock, Signal::UartRx, Signal::UartTx];
        if self.family == Family::Proasic3 && !self.pins.contains_key(&Signal::Reset) {
            needed.push(Signal::ResetN);
        }
        needed.retain(|signal| !self.pins.contains_key(signal));
        if !needed.is_empty() {
            let flags: Vec<_> = needed.iter().map(|s| format!("--pin {}=PIN", s.name())).collect();
            let (names, flags) = (first_few(needed.iter().map(|s| s.name())), flags.join(" "));
            return Err(error!("the board `{}` has no pin for {names}", self.name).help(format!(
                "take them from its schematic or your wiring, and add `{flags}`\n\
                 `uart_rx` is the FPGA's input, and a reset that is active high is `reset`"
            )));
        }
        for (signal, pin) in &self.pins {
            let (name, mut earlier) = (signal.name(), self.pins.range(..signal));
            let clash = earlier.find(|(other, place)| {
                place.eq_ignore_ascii_case(pin) || other.inverse() == Some(*signal)
            });
            let error = match clash {
                Some((other, _)) if other.inverse() == Some(*signal) => {
                    error!("there is both a `{}` and a `{name}`", other.name()).help("keep one")
                }
                Some((other, _)) => error!("`{}` and `{name}` are both on pin {pin}", other.name()),
                None if !pin.chars().all(|c| c.is_ascii_alphanumeric()) => {
                    error!("`{pin}` is not a pin")
                        .help("give its place on the package, as 35 or B10")
                }
                None => continue,
            };
            return Err(self.blame(error, &["pins", &name], pin));
        }
        self.check_io_standards()
    }

    fn check_io_standards(&self) -> Result<()> {
        for (key, standard) in &self.io_standards {
            let error = if key != "default" && !Signal::all_names().any(|name| name == *key) {
                no_such(key)
            } else if standard.contains(' ') {
                error!("`{standard}` is not an I/O standard").help("write it as LVCMOS33")
            } else if self.family == Family::Ice40 {
                error!("an iCE40's pins have no I/O standards").help("leave it out")
            } else {
                continue;
            };
            return Err(self.blame(error, &["io_standards", key], standard));
        }
        match self.pins().iter().find(|pin| pin.io_standard.is_empty()) {
            Some(pin) if self.family != Family::Ice40 => Err(error!(
                "the board `{}` has no I/O standard for `{}`",
                self.name,
                pin.signal.name()
            )
            .help("set `io_standards.default` to suit its banks' voltage, as \"LVCMOS33\"")),
            _ => Ok(()),
        }
    }
}

fn no_such(signal: &str) -> crate::Diagnostic {
    let otherwise = format!("use one of {}", first_few(Signal::all_names()));
    error!("the harness has no signal `{signal}`").help(suggest(
        signal,
        Signal::all_names(),
        &otherwise,
    ))
}
