//! Tells a list from the other tables that lie in a folder, such as scores and histograms.
//!
//! Any two columns of whole numbers could be a graph, so a table that nobody named must show that it
//! is one: by its header, or by rows whose labels recur as a graph's do.

use hashbrown::HashSet;

use super::layout::Layout;
use super::table::Table;
use crate::error::{Result, bail};
use crate::format::lengths::Lengths;
use crate::format::text::Fields;

/// Fails, with the reason, if `table` is not plainly a list. Its rows tell only if it `has_all`.
pub fn check_is_list(table: &Table, has_all: bool) -> Result<()> {
    let is_like_graph = |layout| has_all && is_like_graph(table, layout);
    let is_list = match (&table.header, &table.layout) {
        (_, Ok(layout)) if layout.has_atoms() => true,
        (None, Ok(layout)) => layout.lengths != Lengths::Absent || is_like_graph(layout),
        (Some(header), layout) => {
            let names_length = header.mentions_length();
            let names_pairs = header.ends.is_some() || header.starts_with_twins();
            if !names_length && (header.has_values() || !names_pairs) {
                bail!(Unreadable, "is a table whose header is not that of a list of edges");
            }
            header.ends.is_some()
                || header.may_be_title() && header.has_values()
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

/// Whether it has no loop, and edges enough to be rigid in the plane.
fn is_like_graph(table: &Table, layout: &Layout) -> bool {
    let (mut cells, mut vertices, mut edges) = (Fields::default(), HashSet::new(), HashSet::new());
    let first = table.sizes.iter().filter(|sizes| sizes.may_be_row).map(|sizes| (sizes.line, true));
    for (line, may_be_sizes) in first.chain(table.rows.clone().flatten().map(|line| (line, false)))
    {
        let Some([a, b]) = layout.ends_of(line, &mut cells) else { continue };
        if a == b && layout.lengths == Lengths::Absent && !may_be_sizes {
            return false;
        }
        if !may_be_sizes {
            vertices.extend([a, b]);
        }
        edges.extend((a != b).then_some([a.min(b), a.max(b)]));
    }
    vertices.len() >= 3 && edges.len() + 3 >= 2 * vertices.len()
}
