//! Makes the rows of a list a graph, with every vertex that the list declares.

use std::path::Path;

use super::rows::{Loop, Rows};
use super::vertex::NAME_LABELS;
use crate::error::{Result, bail, error};
use crate::format::decoding::{Decoding, Detail, Finding, Place};
use crate::format::options::ReadOptions;
use crate::format::text::escaped;
use crate::instance::{Atom, Graph, Stated, are_equal_to_rounding, median};
use crate::limits::check_shape;

/// The longest chain that gaps in the labels may imply.
const MAX_CHAIN_VERTICES: u64 = 10_000_000;

/// What a list states beside its rows.
#[derive(Default)]
pub struct Declared {
    pub k: Option<usize>,
    pub n: Option<u64>,
    /// The first label, if the format fixes it. Otherwise it is 0 where that occurs, or else 1.
    pub first_label: Option<i64>,
}

/// Visits the graph of the rows that `read` adds. They are in `file`, if the input only names that.
pub fn decode(
    decoding: &mut Decoding,
    file: Option<&Path>,
    read: impl FnOnce(&mut Rows) -> Result<Declared>,
) -> Result<Finding> {
    decoding.with(|rows: &mut Rows, decoding| {
        rows.start(decoding.options.add_chain, decoding.detail >= Detail::Hands);
        decoding.graph.clear();
        let declared = read(rows)?;
        build(rows, declared, decoding.options, decoding.graph)
    })?;
    decoding.graph.instance.id.clone_from(&decoding.origin.name);
    decoding.visit(Place::List(file.map(Into::into)), Ok(()));
    Ok(Finding::Nothing)
}

/// Fills the empty `graph`.
fn build(
    rows: &mut Rows,
    declared: Declared,
    options: &ReadOptions,
    graph: &mut Graph,
) -> Result<()> {
    check_loops(rows, options)?;
    if rows.ends.is_empty() && declared.n.is_none() {
        bail!(Invalid, "the list has no edges");
    }
    std::mem::swap(&mut graph.edges, &mut rows.edges);
    graph.stated = declared.k.map_or(Stated::Nothing, Stated::Dimension);
    graph.instance.labels.extend(&rows.bare_labels);
    graph.edges.number_vertices(&rows.ends, &mut graph.instance.labels);
    if !rows.names.is_empty() {
        return name_vertices(rows, &declared, options, graph);
    }
    let range = declared_range(rows, &declared, graph)?;
    if options.add_chain {
        let [least, most] = rows.listed().span();
        let (first, n) = range.unwrap_or((least, most.abs_diff(least).saturating_add(1)));
        add_chain(rows, declared.k.unwrap_or(options.k), first, n, graph)?;
    } else if let Some((first, n)) = range {
        number_from(first, rows, graph);
        graph.declare_vertices(n as usize, first);
    }
    if !rows.atoms.is_empty() {
        let labels = (0..graph.edges.n as u32).map(|vertex| graph.instance.label(vertex));
        graph.instance.atoms =
            labels.map(|label| rows.atoms.remove(&label).unwrap_or_default()).collect();
    }
    Ok(())
}

/// A loop may have no length but a zero that was rounded.
fn check_loops(rows: &Rows, options: &ReadOptions) -> Result<()> {
    let Some(Loop { label, length, line }) = rows.longest_loop else { return Ok(()) };
    if are_equal_to_rounding([0.0, length], median(rows.edges.lengths.iter().copied())) {
        return Ok(());
    }
    let name = name_of(label, &rows.names.in_order(), options);
    Err(error!(Invalid, "the edge {name}-{name} joins a vertex to itself").at_line(line))
}

fn name_of(label: i64, names: &[&[u8]], options: &ReadOptions) -> String {
    let place = NAME_LABELS.contains(&label).then(|| (label - NAME_LABELS.start) as usize);
    match (place.and_then(|place| names.get(place)), options.code_page()) {
        (Some(name), Some(code_page)) if str::from_utf8(name).is_err() => {
            code_page.decode_without_bom_handling(name).0.into_owned()
        }
        (Some(name), _) => escaped(name),
        (None, _) => label.to_string(),
    }
}

/// Labels the vertices from 0, and gives each its name. That is an atom's too, which files keep.
fn name_vertices(
    rows: &mut Rows,
    declared: &Declared,
    options: &ReadOptions,
    graph: &mut Graph,
) -> Result<()> {
    let instance = &mut graph.instance;
    let n = instance.labels.len();
    if options.add_chain {
        bail!(Invalid, "a chain runs over numbers, and these vertices have names");
    }
    if let Some(declared) = declared.n.filter(|&declared| declared != n as u64) {
        bail!(Invalid, "{declared} vertices are declared, but the rows name {n}");
    }
    let names = rows.names.in_order();
    let names =
        Vec::from_iter(instance.labels.iter().map(|&label| name_of(label, &names, options)));
    let atom = |(label, name): (&i64, &String)| {
        let named = || Atom { parts: [name, "", "", ""].map(Into::into) };
        rows.atoms.remove(label).unwrap_or_else(named)
    };
    instance.atoms = instance.labels.iter().zip(&names).map(atom).collect();
    instance.labels = (0..n as i64).collect();
    instance.set_names(names);
    Ok(())
}

/// The first label and n, if they declare more vertices than the rows have.
fn declared_range(rows: &Rows, declared: &Declared, graph: &Graph) -> Result<Option<(i64, u64)>> {
    let (Some(n), labels) = (declared.n, &graph.instance.labels) else { return Ok(None) };
    check_shape(1, n.max(1))?;
    let first = declared.first_label.unwrap_or(i64::from(labels.first() != Some(&0)));
    let range = first..first + n as i64;
    let is_complete = labels.len() as u64 == n;
    match labels.iter().find(|label| !range.contains(label)) {
        Some(label) if !is_complete || declared.first_label.is_some() => {
            let row = rows.ends.iter().position(|ends| ends.contains(label));
            let outside = error!(
                Invalid,
                "vertex {label} is outside {first} to {}, though {n} vertices are declared",
                range.end - 1
            );
            Err(graph.edges.at_row(row.unwrap_or(usize::MAX), outside))
        }
        _ => Ok((!is_complete).then_some((first, n))),
    }
}

/// Numbers the vertices by their labels, gaps included.
fn number_from(first: i64, rows: &Rows, graph: &mut Graph) {
    graph.instance.labels.clear();
    graph.edges.ends.clear();
    for ends in &rows.ends {
        let [a, b] = ends.map(|label| (label - first) as u32);
        graph.edges.push(a, b);
    }
}

fn add_chain(rows: &Rows, k: usize, first: i64, n: u64, graph: &mut Graph) -> Result<()> {
    if n > MAX_CHAIN_VERTICES {
        let last = first.saturating_add_unsigned(n - 1);
        bail!(
            TooLarge,
            "a chain from {first} to {last} is over the limit of {MAX_CHAIN_VERTICES} vertices"
        );
    }
    let (k, n) = check_shape(k as u64, n)?;
    number_from(first, rows, graph);
    let Graph { instance, edges, .. } = graph;
    instance.labels.extend((0..n as i64).map(|offset| first + offset));
    edges.lengths.clear();
    for b in 0..n as u32 {
        (b.saturating_sub(k as u32)..b).for_each(|a| edges.push(a, b));
    }
    edges.n = n;
    Ok(())
}
