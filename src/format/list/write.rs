//! An instance as the 8-column list that MD-jeep and SBBU read.

use std::fmt;

use crate::error::Result;
use crate::format::csv::push_format;
use crate::instance::{Atom, Instance};
use crate::sort::{SortByNumber, pair_key};

/// Both programs take the labels as the order and want them consecutive, so the vertices are
/// renumbered from 1 in the instance's order.
pub fn encode(instance: &Instance, out: &mut Vec<u8>) -> Result<()> {
    let mut edges: Vec<_> = instance.template.edges().zip(instance.bounds()?).collect();
    edges.sort_by_number(|&(edge, _)| pair_key(edge));
    let word = |vertex: u32, part: fn(&Atom) -> &str, unknown: &str| match instance
        .atom(vertex)
        .map(part)
    {
        None | Some("") => unknown.to_owned(),
        Some(text) => text.replace(|c: char| !c.is_ascii_graphic() || c == '#' || c == '"', "_"),
    };
    let names: Vec<_> = (0..instance.template.n as u32)
        .map(|vertex| [word(vertex, Atom::name, "X"), word(vertex, Atom::residue, "UNK")])
        .collect();
    for ([a, b], bounds) in edges {
        let [atom_a, residue_a] = &names[a as usize];
        let [atom_b, residue_b] = &names[b as usize];
        let [lower, upper] = bounds.map(Exact);
        push_format(
            out,
            format_args!(
                "{:5} {:5} {lower} {upper} {atom_a:>4} {atom_b:>4} {residue_a:>4} {residue_b:>4}\n",
                a + 1,
                b + 1
            ),
        );
    }
    Ok(())
}

/// MD-jeep wants a decimal point in every length, and 17 digits keep it exact.
struct Exact(f64);

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = (16 - self.0.log10().floor().clamp(-300.0, 15.0) as isize) as usize;
        write!(f, "{:.*}", if self.0 == 0.0 { 1 } else { decimals }, self.0)
    }
}
