//! The kinds of coordinates file.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum CoordinateFormat {
    Csv,
    Xyz,
    Pdb,
    Mmcif,
}

impl CoordinateFormat {
    /// For a message.
    pub const EXTENSIONS: &str = ".csv, .xyz, .pdb or .cif";

    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "csv" => Some(Self::Csv),
            "xyz" => Some(Self::Xyz),
            "pdb" => Some(Self::Pdb),
            "cif" | "mmcif" => Some(Self::Mmcif),
            _ => None,
        }
    }
}
