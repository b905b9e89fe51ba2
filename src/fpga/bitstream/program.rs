//! Loading a bitstream.

use std::ffi::OsString;
use std::process::{Command, Stdio};

use super::tools;
use crate::base::diagnostic::{FileContext, Result, error, warning};
use crate::fpga::board::Family;
use crate::fpga::harness::Harness;
use crate::results::observer::Observer;

/// How to load a bitstream.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProgramOptions {
    /// Whether to write it to the board's flash, where it outlasts a power cut.
    pub flash: bool,
    /// More arguments for openFPGALoader, such as those that choose among several boards.
    pub arguments: Vec<OsString>,
}

impl Harness {
    /// Loads the bitstream that [`Self::build`] made, through openFPGALoader. What that prints
    /// goes to standard error.
    pub fn program(&self, options: &ProgramOptions, observer: &dyn Observer) -> Result<()> {
        let (board, folder) = (self.board()?, self.folder.display());
        let Some(loader) = &board.loader else {
            let advice = match board.family {
                Family::Proasic3 => {
                    "open the project in build/libero, and program it with a FlashPro"
                }
                _ => "set `loader` in its file to a name from `openFPGALoader --list-boards`",
            };
            return Err(
                error!("sabot has no way to program the board `{}`", board.name).help(advice)
            );
        };
        if self.built()?.is_none() {
            return Err(error!("{folder} has no bitstream of the harness that is in it now")
                .help(format!("run `sabot build {folder}` first")));
        }
        let program =
            tools::find(&["openFPGALoader"], "on Debian or Ubuntu, `apt install openfpgaloader`")?;
        observer.status("loading the bitstream with openFPGALoader");
        let mut command = Command::new(&program);
        command.args(["--board", loader]);
        // Unlike other devices, an iCE40 has its flash written unless something else is asked for.
        if options.flash {
            command.arg("--write-flash");
        } else if board.family == Family::Ice40 && board.loads_sram {
            command.arg("--write-sram");
        } else if board.family == Family::Ice40 {
            let warning = warning!("the board `{}` is loaded through its flash", board.name);
            observer.warning(
                &warning.help("that replaces what the flash holds, even without `--flash`"),
            );
        }
        command.args(&options.arguments).arg(board.family.product()).current_dir(&self.folder);
        let status = command.stdin(Stdio::null()).stdout(std::io::stderr()).status();
        match status.cannot("run", &program)? {
            status if status.success() => Ok(()),
            status => Err(error!("`openFPGALoader` failed ({status})").help(
                "check that the board is plugged in, that no collector has its port, and that \
                 openFPGALoader's udev rules are installed",
            )),
        }
    }
}
