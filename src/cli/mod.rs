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
use outcome::{Stop, print};

/// Counts and builds the realizations of distance geometry instances, without searching the tree
#[derive(Parser)]
#[command(
    name = "ddgp",
    version,
    // Only the chosen command's flags are set up.
    defer = true,
    max_term_width = 100,
    after_help = "Example:\n  ddgp generate --family glued --k 3 --n 32 --count 1000000 | ddgp count - -o counts.csv\n\n\
                  Exit codes: 0 if every row is ok, 1 if some row is not, 2 for a wrong call or a failed write."
)]
enum Command {
    /// Count the realizations of each instance, as CSV
    Count(count::Count),
    /// Write synthetic instances; each depends only on the seed and its position
    Generate(generate::Generate),
    /// Generate and count in one pass, over every combination of some lists, as a table and a plot
    Census(census::Census),
    /// Pack any inputs into one .ddgp or .jsonl file, or one instance into an .nmr list
    Convert(convert::Convert),
    /// Find realizations from exact distances or intervals
    Solve(solve::Solve),
    /// Count again by branch and prune, and compare
    Verify(verify::Verify),
    /// List the edges to add so that each instance has only itself and its mirror image, as CSV
    Augment(augment::Augment),
    /// Show one instance, by default the first, in the paper's terms
    Explain(explain::Explain),
    /// Measure time and memory over every combination of some lists, as CSV and a plot
    Scale(scale::Scale),
    /// Print a script that completes ddgp's commands and flags
    #[command(
        after_help = "Example:\n  ddgp completions bash > ~/.local/share/bash-completion/completions/ddgp"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// One run of `ddgp scale`. Not a stable interface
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
        Err(Stop::Run(RunError::Write { source, .. }) | Stop::Stdout(source))
            if source.kind() == io::ErrorKind::BrokenPipe =>
        {
            return 0;
        }
        Err(Stop::Run(RunError::Instance(error))) => (1, format!("{}: {error:#}", error.status())),
        Err(Stop::Run(error)) => (2, format!("{error:#}")),
        Err(Stop::Call(message)) => (2, message),
        Err(Stop::Stdout(cause)) => (2, format!("cannot write the output: {cause}")),
    };
    report::say(&format!("ddgp: {message}"));
    code
}
