//! What was left out of the inputs, and has no row to say so.

use serde::{Deserialize, Serialize};

/// So many chains are named. The rest are only counted.
const NAMED_CHAINS: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Omissions {
    /// By the patterns to include and exclude.
    pub unwanted_files: u64,
    pub files_with_more_models: u64,
    /// Below the least confidence.
    pub unsure_residues: u64,
    /// Of chains that have a row: any others that are in no fragment.
    pub lost_residues: u64,
    /// Where the numbering has no gap.
    pub unexpected_breaks: u64,
    pub chains_without_row: u64,
    /// The first of them.
    pub chain_names: Vec<String>,
}

impl Omissions {
    pub fn add_chain(&mut self, name: impl FnOnce() -> String) {
        self.chains_without_row += 1;
        self.chain_names.extend((self.chain_names.len() < NAMED_CHAINS).then(name));
    }

    pub fn merge(&mut self, other: &Self) {
        self.unwanted_files += other.unwanted_files;
        self.files_with_more_models += other.files_with_more_models;
        self.unsure_residues += other.unsure_residues;
        self.lost_residues += other.lost_residues;
        self.unexpected_breaks += other.unexpected_breaks;
        self.chains_without_row += other.chains_without_row;
        let room = NAMED_CHAINS.saturating_sub(self.chain_names.len());
        self.chain_names.extend(other.chain_names.iter().take(room).cloned());
    }

    /// A sentence for each kind that occurred, but for the models.
    pub fn sentences(&self) -> impl Iterator<Item = String> {
        let more = if self.chains_without_row > NAMED_CHAINS as u64 { ", and more" } else { "" };
        let names = format!(" gave no row: {}{more}", self.chain_names.join(", "));
        let kinds = [
            ("the patterns left out ", self.unwanted_files, "file", String::new()),
            ("left out ", self.unsure_residues, "residue", " of low confidence".into()),
            ("lost ", self.lost_residues, "residue", " for want of an atom or a bond".into()),
            (
                "split chains at ",
                self.unexpected_breaks,
                "place",
                " with no gap in the numbering".into(),
            ),
            ("", self.chains_without_row, "chain", names),
        ];
        kinds.into_iter().filter(|kind| kind.1 > 0).map(|(before, number, noun, after)| {
            format!("{before}{number} {noun}{}{after}", if number == 1 { "" } else { "s" })
        })
    }
}
