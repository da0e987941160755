//! The `ddgp` command.

#[cfg(all(feature = "m4ri", target_os = "linux"))]
mod gray_codes;

use std::env;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    #[cfg(all(feature = "m4ri", target_os = "linux"))]
    gray_codes::release();
    ddgp::cli::run(env::args_os(), || env::current_exe().map(std::process::Command::new)).into()
}
