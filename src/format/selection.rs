//! Which files of a folder or an archive to read.

use glob::{MatchOptions, Pattern};

use crate::error::{Result, error};

#[derive(Debug)]
pub struct Selection {
    include: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

impl Selection {
    /// `None` if it takes everything.
    pub fn new(include: &[String], exclude: &[String]) -> Result<Option<Self>> {
        let pattern = |text: &String| {
            Pattern::new(text.trim_start_matches("./"))
                .map_err(|fault| error!(Invalid, "{text:?} is no pattern: {}", fault.msg))
        };
        let patterns = |texts: &[String]| texts.iter().map(pattern).collect::<Result<_>>();
        let selection = Self { include: patterns(include)?, exclude: patterns(exclude)? };
        Ok((include.len() + exclude.len() > 0).then_some(selection))
    }

    /// An archive need not be included itself, since its members may be.
    pub fn takes(&self, path: &str, is_archive: impl FnOnce() -> bool) -> bool {
        let matches = |patterns: &[Pattern]| patterns.iter().any(|it| matches_end(it, path));
        !matches(&self.exclude)
            && (self.include.is_empty() || matches(&self.include) || is_archive())
    }
}

/// Whether it matches the last part of `path`, or the last several.
fn matches_end(pattern: &Pattern, path: &str) -> bool {
    let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
    let starts = path.rmatch_indices(std::path::is_separator).map(|(at, _)| at + 1).chain([0]);
    starts.into_iter().any(|start| pattern.matches_with(&path[start..], options))
}
