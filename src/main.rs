//! The `ddgp` command.

use std::env;
use std::process::ExitCode;

use ddgp::Allocator;
use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Allocator<MiMalloc> = Allocator::new(MiMalloc);

fn main() -> ExitCode {
    ddgp::cli::run(env::args_os(), || env::current_exe().map(std::process::Command::new)).into()
}
