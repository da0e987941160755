//! Macromolecular structures, as one backbone instance for each unbroken fragment.
//!
//! A format lists the atoms in [`sites`], and [`bonds`] makes fragments of them.

mod advice;
mod bonds;
mod cif;
pub mod foldcomp;
pub mod formats;
mod losses;
mod name;
pub(super) mod numbering;
mod pdb;
mod reader;
pub mod repeat;
mod sites;

pub use cif::binary::is_packed_map;
