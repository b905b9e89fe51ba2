//! Checks of a board's device, and what that device can do.

use super::{Board, Family};
use crate::base::diagnostic::{Result, error, suggest};
use crate::campaign::PulseMaker;

impl Board {
    pub(super) fn check_device(&self) -> Result<()> {
        let known = self.family.devices();
        if !known.is_empty() && !known.contains(&&*self.device) {
            let advice = suggest(&self.device, known, &format!("use one of {}", known.join(", ")));
            let error = error!("nextpnr has no device `{}` in this family", self.device);
            return Err(self.blame(error.help(advice), &["device"], &self.device));
        }
        let package = Some(&self.package).filter(|_| self.family != Family::Proasic3);
        for (key, word) in
            [("device", Some(&self.device)), ("package", package), ("speed", self.speed.as_ref())]
        {
            if let Some(word) = word.filter(|word| word.contains(' ')) {
                return Err(self.blame(
                    error!("the {key} `{word}` has a space in it"),
                    &[key],
                    word,
                ));
            }
        }
        match &self.speed {
            Some(speed) if self.family == Family::Xilinx7 && !speed.starts_with('-') => Err(self
                .blame(
                    error!("`{speed}` is no speed grade").help("write it as \"-1\""),
                    &["speed"],
                    speed,
                )),
            None if self.family == Family::Xilinx7 => {
                Err(error!("the board `{}` has no `speed`", self.name)
                    .help("give its grade, as \"-1\""))
            }
            _ => Ok(()),
        }
    }

    /// What makes `set` pulses on it.
    pub(crate) fn pulse_maker(&self) -> Result<PulseMaker> {
        match self.family {
            Family::Proasic3 => self.require_pulse_clock().map(|()| PulseMaker::Clkdly),
            Family::Ice40 if self.device.starts_with("hx") => Ok(PulseMaker::Ice40Hx),
            Family::Ice40 if self.device.starts_with("up") => Ok(PulseMaker::Ice40Up),
            Family::Ice40 => Ok(PulseMaker::Ice40Lp),
            Family::Ecp5 => Ok(PulseMaker::Ecp5),
            Family::Xilinx7 => Err(error!("sabot has no way to make pulses on the {}", self.name)
                .help("use an iCE40, ECP5 or ProASIC3 board, or the native engine")),
        }
    }
}
