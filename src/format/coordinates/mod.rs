//! Realizations as CSV, XYZ, PDB or mmCIF.
//!
//! Workers encode each realization. A framer adds what depends on those before it.

mod atom_records;
mod encoder;
mod framer;
mod kind;
mod models;
mod pen;

pub use encoder::Encoder;
pub use framer::Framer;
pub use kind::CoordinateFormat;
