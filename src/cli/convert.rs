//! `ddgp convert`

use clap::Args;

use super::arguments::{Choice, FORMATS, InputFlags, OutputFlag, named};
use super::outcome::Outcome;
use super::report;
use crate::{Format, Intervals, Orders};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp convert entries/ -o entries.ddgp\n  ddgp convert 1crn.pdb -o 1crn.nmr"
)]
pub struct Convert {
    #[command(flatten)]
    destination: OutputFlag,
    /// The format [default: by the file's extension]
    #[arg(long, value_parser = named(FORMATS))]
    format: Option<Format>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    inputs: InputFlags,
}

impl Convert {
    pub fn run(mut self) -> Outcome {
        let batch = self.inputs.batch_with(Intervals::Keep, Orders::Any);
        let format = self.destination.format(self.format, None)?;
        if let Some(pick) = self.choice.pick() {
            let instance = batch.convert_picked(&pick, format, self.destination.output())?;
            instance.left_out().into_iter().for_each(report::say);
            return Ok(true);
        }
        report::watch(&batch.run, !self.destination.is_terminal(), || {
            let on_failure =
                |error: &crate::Error| report::say(&format!("{}: {error:#}", error.status()));
            batch.convert(format, self.destination.output(), on_failure)
        })
    }
}
