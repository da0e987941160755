//! The names of vertices.

use std::fmt;

use compact_str::CompactString;

/// What a structure or distance list says about a vertex. Unknown parts are empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Atom {
    /// Name, residue name, residue number and chain.
    pub(crate) parts: [CompactString; 4],
}

impl Atom {
    /// The atoms on a C-alpha that show, with N and C, the hand of its residue.
    pub(crate) const HAND_SHOWING: [&str; 2] = ["HA", "CB"];

    /// The atom's name, such as `CA`.
    pub fn name(&self) -> &str {
        &self.parts[0]
    }

    /// The residue's name, such as `GLY`.
    pub fn residue(&self) -> &str {
        &self.parts[1]
    }

    /// The residue's number with any insertion code, such as `52A`.
    pub fn residue_number(&self) -> &str {
        &self.parts[2]
    }

    /// The author's chain id.
    pub fn chain(&self) -> &str {
        &self.parts[3]
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.chain(), self.residue(), self.residue_number(), self.name()];
        f.write_str(
            &parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" "),
        )
    }
}

/// Where an instance lies in a structure, and the cutoff that made it.
#[derive(Clone, Debug, Default)]
pub struct Fragment {
    pub model: i64,
    pub chain: CompactString,
    /// The numbers of its first and last residues.
    pub ends: [CompactString; 2],
    pub cutoff: f64,
    /// Whether the same atoms came before, at another cutoff.
    pub is_repeat: bool,
}

/// Without the characters that would drive a terminal, or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
