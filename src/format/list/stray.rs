//! Tells a list from the other tables that lie in a folder, such as scores and histograms.
//!
//! Any two columns of whole numbers or of words could be a graph, so a table that nobody named must
//! show that it is one: by its header, or by rows whose ends recur as a graph's do.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet};

use super::layout::Layout;
use super::pieces::Pieces;
use super::table::Table;
use super::vertex::Vertex;
use crate::error::{Result, bail};
use crate::format::lengths::Lengths;
use crate::format::text::{Fields, Line};

/// Fails, with the reason, if `table` is not plainly a list. `rows` are its own.
pub fn check_is_list(table: &Table, rows: Pieces) -> Result<()> {
    let is_like_graph = |layout: &Layout| {
        let mut graph = Outline::default();
        let mut cells = Fields::default();
        if table.sizes.as_ref().is_some_and(|sizes| sizes.may_be_row) {
            graph.spare_edges = 1;
        }
        let bare_loop = rows.clone().find_map(|line| {
            let ends = layout.ends_of(line, &mut cells)?;
            graph.add(ends);
            (ends[0] == ends[1] && layout.lengths == Lengths::Absent).then_some(())
        });
        bare_loop.is_none() && graph.may_be_rigid()
    };
    let is_numbered = !table.is_named;
    let is_list = match (&table.header, &table.layout) {
        (_, Ok(layout)) if layout.has_atoms() && is_numbered => true,
        (None, Ok(layout)) => {
            layout.lengths != Lengths::Absent && is_numbered || is_like_graph(layout)
        }
        (Some(header), layout) => {
            let names_length = header.mentions_length();
            let names_pairs = header.ends.is_some() || header.starts_with_twins();
            if !names_length && (header.has_values() || !names_pairs) {
                bail!(Unreadable, "is a table whose header is not that of a list of edges");
            }
            header.ends.is_some()
                || header.may_be_title() && header.has_values() && is_numbered
                || layout.as_ref().is_ok_and(is_like_graph)
        }
        (None, Err(_)) => false,
    };
    if !is_list {
        bail!(
            Unreadable,
            "is a table with no header such as 'i j', and too few edges for a rigid graph"
        );
    }
    Ok(())
}

/// Whether the lines of `text` for which there are `ends` are like a graph's.
pub fn has_graph(text: Pieces, ends: impl Fn(Line) -> Option<[Vertex; 2]>) -> bool {
    let mut graph = Outline::default();
    text.find_map(|line| {
        graph.add(ends(line)?);
        None::<()>
    });
    graph.may_be_rigid()
}

/// The distinct vertices and edges of some rows, by their hashes.
#[derive(Default)]
struct Outline {
    hasher: DefaultHashBuilder,
    /// For each vertex, a bit for each of the two columns in which it stands.
    columns: HashMap<u64, u8>,
    edges: HashSet<[u64; 2]>,
    /// A first line that may be one.
    spare_edges: usize,
    has_names: bool,
}

impl Outline {
    fn add(&mut self, ends: [Vertex; 2]) {
        let [a, b] = ends.map(|end| self.hasher.hash_one(end));
        *self.columns.entry(a).or_default() |= 1;
        *self.columns.entry(b).or_default() |= 2;
        self.edges.extend((a != b).then_some([a.min(b), a.max(b)]));
        self.has_names |= ends.iter().any(|end| end.name().is_some());
    }

    /// Whether it has edges enough to be rigid in the plane. Names of two kinds, such as samples and
    /// genes, make no triangle however many rows they have.
    fn may_be_rigid(&self) -> bool {
        let n = self.columns.len();
        n >= 3
            && self.edges.len() + self.spare_edges + 3 >= 2 * n
            && (!self.has_names || self.columns.values().any(|&columns| columns == 3))
    }
}
