//! The `sabot` command.

mod analysis;
mod board;
mod build;
mod collect;
mod completions;
mod examples;
mod export;
mod flags;
mod form_flags;
mod generate;
mod init;
mod inspect;
mod merge;
mod model_flags;
mod numbers;
mod overrides;
mod print;
mod program;
mod run;
mod stage;
mod strict;
mod terminal;
mod trace;
mod verify;
// The library's own file, so that it need not be public there.
#[path = "../../base/whole_file.rs"]
mod whole_file;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use sabot::Diagnostic;

/// Large netlists are millions of small allocations, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Tells how often radiation will make a design fail, and which cells are to blame.
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:\n  sabot init --example counter8\n  sabot run campaign.toml --out results\n  sabot report results"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Init),
    Inspect(inspect::Inspect),
    Run(run::Run),
    Trace(trace::TraceCommand),
    Generate(generate::Generate),
    Verify(verify::Verify),
    Build(build::Build),
    Program(program::Program),
    Board(board::Board),
    Collect(collect::Collect),
    Merge(merge::Merge),
    Export(export::Export),
    #[command(flatten)]
    Analysis(analysis::Command),
    Completions(completions::Completions),
}

fn main() -> ExitCode {
    // The waveform readers panic on damaged files, and the library makes an error of that.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        if !file.contains("wellen-") && !file.contains("fst-reader-") {
            report(panic);
        }
    }));

    let done = match Arguments::parse().command {
        Command::Init(command) => command.execute(),
        Command::Inspect(command) => command.execute(),
        Command::Run(command) => command.execute(),
        Command::Trace(command) => command.execute(),
        Command::Generate(command) => command.execute(),
        Command::Verify(command) => command.execute(),
        Command::Build(command) => command.execute(),
        Command::Program(command) => command.execute(),
        Command::Board(command) => command.execute(),
        Command::Collect(command) => command.execute(),
        Command::Merge(command) => command.execute(),
        Command::Export(command) => command.execute(),
        Command::Analysis(command) => command.execute(),
        Command::Completions(command) => command.execute(),
    };
    let Err(error) = done else { return ExitCode::SUCCESS };
    let io_error = error.downcast_ref::<io::Error>();
    // Whoever was reading, such as `head`, has all that it wants.
    if io_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let wrapped = io_error.and_then(|error| error.get_ref()?.downcast_ref::<Diagnostic>());
    // There is nowhere left to report a failure to write here.
    let _ = match error.downcast_ref().or(wrapped) {
        Some(diagnostic) => writeln!(io::stderr(), "{diagnostic}"),
        None => writeln!(io::stderr(), "error: {error:#}"),
    };
    ExitCode::FAILURE
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn each_command_has_an_example_that_parses() {
        let sabot = Arguments::command();
        for command in sabot.get_subcommands().chain([&sabot]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  ")).collect();
            let name = command.get_name();
            assert!(examples.iter().any(|line| line.contains(name)), "{name}");
            for example in examples {
                let words = shlex::split(example.split(" > ").next().unwrap()).unwrap();
                assert_eq!(Arguments::try_parse_from(words).err().map(|e| e.to_string()), None);
            }
        }
    }
}
