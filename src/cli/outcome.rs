//! How a command ends.

use std::io::{self, Write};

use crate::batch::RunError;

/// Whether every row is `ok`.
pub type Outcome = Result<bool, Stop>;

pub enum Stop {
    Run(RunError),
    Call(String),
    Stdout(io::Error),
}

impl From<RunError> for Stop {
    fn from(error: RunError) -> Self {
        Self::Run(error)
    }
}

pub fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout();
    out.write_all(bytes).and_then(|()| out.flush()).map(|()| true).map_err(Stop::Stdout)
}
