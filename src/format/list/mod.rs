//! Lists of edges, with lengths or without: one edge a row, in any of the published layouts.

pub mod ampl;
pub mod attributed;
mod build;
mod cells;
mod decimal;
mod header;
mod layout;
pub mod market;
pub mod mdf;
mod narrow;
mod pieces;
mod preamble;
mod rows;
mod sizes;
mod stray;
mod table;
pub mod tabular;
mod vertex;
pub mod write;
