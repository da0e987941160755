//! The command line, which the binary and the Python package both start. Not a stable interface.

mod arguments;
mod augment;
mod census;
mod convert;
mod count;
mod draw;
mod explain;
mod generate;
mod mapped;
mod outcome;
mod report;
mod scale;
mod solve;
mod verify;

use std::ffi::OsString;
use std::{io, process};

use crate::batch::RunError;
use clap::{CommandFactory, Parser};
use outcome::{Failure, print};

/// Counts and builds the realizations of distance geometry instances, without searching the tree
#[derive(Parser)]
#[command(
    name = "ddgp",
    version,
    max_term_width = 100,
    after_help = "Example:\n  ddgp generate --family glued --k 3 --n 32 --count 1000000 | ddgp count - -o counts.csv\n\n\
                  Exit codes: 0 if every row is ok, 1 if some row is not, 2 for a wrong call or a failed write."
)]
enum Command {
    Count(count::Count),
    Generate(generate::Generate),
    Census(census::Census),
    Convert(convert::Convert),
    Solve(solve::Solve),
    Verify(verify::Verify),
    Augment(augment::Augment),
    Explain(explain::Explain),
    Scale(scale::Scale),
    /// Print a script that completes ddgp's commands and flags
    #[command(
        after_help = "Example:\n  ddgp completions bash > ~/.local/share/bash-completion/completions/ddgp"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    #[command(hide = true)]
    ScaleTrial(scale::Trial),
}

/// Runs a command line, and returns its exit code. `relaunch` prepares another process of this program.
pub fn run(
    arguments: impl IntoIterator<Item = OsString>,
    relaunch: impl Fn() -> io::Result<process::Command>,
) -> u8 {
    let command = Command::parse_from(arguments);
    mapped::report_lost_pages();
    let outcome = match command {
        Command::Count(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Census(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Solve(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Augment(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Scale(command) => command.run(&relaunch),
        Command::ScaleTrial(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "ddgp", &mut script);
            print(&script)
        }
    };
    let (code, message) = match outcome {
        Ok(all_ok) => return u8::from(!all_ok),
        Err(Failure::Run(RunError::Write { source, .. }) | Failure::Stdout(source))
            if source.kind() == io::ErrorKind::BrokenPipe =>
        {
            return 0;
        }
        Err(Failure::Run(RunError::Instance(error))) => {
            (1, format!("{}: {error:#}", error.status()))
        }
        Err(Failure::Run(error)) => (2, format!("{error:#}")),
        Err(Failure::Call(message)) => (2, message),
        Err(Failure::Stdout(cause)) => (2, format!("cannot write the output: {cause}")),
    };
    report::say(&format!("ddgp: {message}"));
    code
}
