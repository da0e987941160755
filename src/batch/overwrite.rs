//! Refusing an output that would overwrite an input or another output.

use std::fs;
use std::path::Path;

use same_file::{Handle, is_same_file};

use super::error::{RunResult, refuse};
use super::input::{Input, Supply};

pub fn check_are_distinct(outputs: &[&Path]) -> RunResult {
    for (index, output) in outputs.iter().enumerate() {
        if outputs[..index].iter().any(|other| is_same_place(other, output)) {
            refuse!("{} is named for two outputs", output.display());
        }
    }
    Ok(())
}

fn is_same_place(a: &Path, b: &Path) -> bool {
    let folder = |path: &Path| fs::canonicalize(Path::new(".").join(path.parent()?)).ok();
    match a.metadata() {
        Ok(about) => about.is_file() && b.is_file() && is_same_file(a, b).unwrap_or(false),
        Err(_) => a.file_name() == b.file_name() && folder(a) == folder(b),
    }
}

pub fn check_is_no_input(output: &Path, list: &[Input]) -> RunResult {
    let len = output.metadata().ok().filter(fs::Metadata::is_file).map(|about| about.len());
    let is_output = |input: &Input| match &input.origin.path {
        _ if !matches!(input.supply, Supply::File | Supply::Fault(_)) => false,
        path if path == Path::new("-") => {
            len.is_some()
                && Handle::stdin()
                    .is_ok_and(|stdin| Handle::from_path(output).is_ok_and(|file| file == stdin))
        }
        // Opening a pipe to compare it could block, and its length rules out most other files.
        path => {
            (matches!(input.supply, Supply::Fault(_)) || len.is_some() && input.len == len)
                && is_same_place(path, output)
        }
    };
    let names_output = |input: &Input| {
        len.is_some() && input.files().skip(1).any(|file| is_same_place(&file, output))
    };
    if list.iter().any(|input| is_output(input) || names_output(input)) {
        refuse!(
            "{} is also an input, and would be overwritten; choose another output",
            output.display()
        );
    }
    Ok(())
}
