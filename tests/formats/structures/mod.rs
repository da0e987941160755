//! PDB, mmCIF and BinaryCIF.

mod binary_cif;
mod bonds;
mod packing;
mod plain;
mod predicted;
pub mod samples;
mod scrambled;
mod traces;
