//! `sabot generate`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use sabot::{Board, Job, RangeDecoder, Reporting};

use crate::flags::{CampaignFlags, destination};
use crate::form_flags::FormFlags;
use crate::numbers::number;
use crate::overrides::set;
use crate::terminal::Terminal;

/// Write the harness: synthesisable Verilog, its manifest, and what a board needs
#[derive(Args)]
#[command(after_help = "Example:\n  sabot generate campaign.toml --board icebreaker --out harness")]
pub struct Generate {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Overwrite a harness that is already there
    #[arg(long)]
    force: bool,
    /// Add constraints and build scripts for icebreaker, hx8k-breakout, ulx3s, arty-a7, proasic3e-starter or a TOML file
    #[arg(long, value_name = "NAME")]
    board: Option<PathBuf>,
    /// The board's device, where it is made with several, such as 45k
    #[arg(long, value_name = "NAME", requires = "board")]
    device: Option<String>,
    /// The pin of clock, uart_rx, uart_tx, reset, reset_n, busy or busy_n (repeatable)
    #[arg(long, value_name = "SIGNAL=PIN[:STANDARD]", requires = "board", value_parser = signal_and_pin)]
    pin: Vec<(String, String)>,
    /// The rate of the harness's clock [default: the board's, or 40000000]
    #[arg(long, value_name = "HZ")]
    clock_hz: Option<u32>,
    /// The rate of its serial line [default: the board's, or 3000000]
    #[arg(long, value_name = "N")]
    baud: Option<u32>,
    /// The form of the range decoder [default: the one that suits the design]
    #[arg(long, value_name = "FORM")]
    decoder: Option<RangeDecoder>,
    /// Start the campaign at power-up, with no host, for `collect --from` to read later
    #[arg(long, value_name = "REPORT", num_args = 0..=1, require_equals = true, default_missing_value = "records")]
    self_start: Option<Reporting>,
    #[command(flatten)]
    campaign: CampaignFlags,
    #[command(flatten)]
    form: FormFlags,
}

impl Generate {
    pub fn execute(self) -> Result<()> {
        let mut campaign = self.form.apply(self.campaign.campaign()?);
        let harness = &mut campaign.harness;
        set(&mut harness.clock_hz, self.clock_hz.map(Some));
        set(&mut harness.baud, self.baud.map(Some));
        set(&mut harness.decoder, self.decoder.map(Some));
        set(&mut harness.self_start, self.self_start.map(Some));
        let (destination, terminal) = (destination(self.out, self.force), Terminal::new());
        let mut board = self.board.map(Board::load).transpose()?;
        if let Some(board) = &mut board {
            self.device.iter().try_for_each(|device| board.set_device(device))?;
            self.pin.iter().try_for_each(|(signal, pin)| board.set_pin(signal, pin))?;
        }
        let job = Job::prepare(&campaign, &terminal)?;
        let harness = match &board {
            Some(board) => job.generate_for(board, &destination, &terminal)?,
            None => job.generate(&destination, &terminal)?,
        };
        let (id, found) = (harness.design_id(), job.inspect());
        let (out, folder) = (&mut io::stdout(), destination.path.display());
        writeln!(out, "wrote the harness for {} to {folder}, with the design ID {id}", found.top)?;
        let rounding = number(found.largest_rounding_error);
        Ok(writeln!(
            out,
            "{} sites; the largest rounding error in their ranges is {rounding}",
            found.sites
        )?)
    }
}

fn signal_and_pin(text: &str) -> Result<(String, String), &'static str> {
    let (signal, pin) =
        text.split_once('=').ok_or("write the signal, `=` and its pin, as in uart_rx=6")?;
    Ok((signal.trim().to_owned(), pin.to_owned()))
}
