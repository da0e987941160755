//! The `ddgp` command.

use std::env;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ddgp::cli::run(env::args_os(), || env::current_exe().map(std::process::Command::new)).into()
}
