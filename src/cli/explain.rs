//! `ddgp explain`

use clap::Args;

use super::arguments::{Choice, InputFlags, OutputFlag, named};
use super::outcome::{Outcome, Stop};
use crate::View;
use crate::batch::Pick;

const VIEWS: [(&str, View); 5] = [
    ("text", View::Text),
    ("json", View::Json),
    ("svg", View::Svg),
    ("m", View::MatrixM),
    ("v", View::MatrixV),
];

#[derive(Args)]
#[command(
    after_help = "Examples:\n  ddgp explain instances.jsonl --id twin-pieces\n  ddgp explain 1crn.pdb --cutoff 4 -o hinges.svg"
)]
pub struct Explain {
    #[command(flatten)]
    destination: OutputFlag,
    /// The form; m and v are those matrices in Matrix Market form [default: by the file's extension, else text]
    #[arg(long, value_parser = named(VIEWS))]
    format: Option<View>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    inputs: InputFlags,
}

impl Explain {
    pub fn run(mut self) -> Outcome {
        let view = match (self.format, self.destination.extension().as_str()) {
            (Some(view), _) => view,
            (None, "json") => View::Json,
            (None, "svg") => View::Svg,
            (None, "mtx") => {
                return Err(Stop::Call("choose the matrix with --format m or --format v".into()));
            }
            (None, _) => View::Text,
        };
        let pick = self.choice.pick().unwrap_or(Pick::Position(1));
        self.inputs.batch().explain(&pick, view, self.destination.output())?;
        Ok(true)
    }
}
