//! The fast route for the usual record, straight from its bytes into a template.
//!
//! It words no error. Whatever is unusual or wrong it declines, and the general parser starts over.

use super::cursor::Cursor;
use super::keys::Key;
use super::short::WINDOW;
use super::vertices::{edge, edges, ordered, sets};
use crate::instance::template::edge_key;
use crate::instance::{Graph, Instance, Stated};
use crate::limits::check_shape;

/// After a record, this lets its last lists be read as fast as the others.
pub const PADDING: [u8; WINDOW + 8] = [b' '; WINDOW + 8];

#[derive(Default)]
pub struct Scanner {
    k: usize,
    n: usize,
    has_sets: bool,
    /// The coordinates in each point.
    point_width: Option<usize>,
    edges: Vec<[u32; 2]>,
    distances: Vec<([u32; 2], f64)>,
}

impl Scanner {
    /// Fills the empty `graph`, or leaves anything in it. Lengths and points are checked, but kept
    /// only `with_geometry`.
    pub fn scan(&mut self, record: &[u8], with_geometry: bool, graph: &mut Graph) -> Option<()> {
        let colon = record.iter().position(|&byte| byte == b':')?;
        match record.get(colon + 1) {
            Some(b' ') => self.object(Cursor::<1>(record), with_geometry, graph)?,
            _ => self.object(Cursor::<0>(record), with_geometry, graph)?,
        }
        self.finish(with_geometry, graph)
    }

    fn object<const S: usize>(
        &mut self,
        mut cursor: Cursor<S>,
        with_geometry: bool,
        graph: &mut Graph,
    ) -> Option<()> {
        (self.k, self.n) = (0, 0);
        self.has_sets = false;
        self.point_width = None;
        self.edges.clear();
        self.distances.clear();
        let mut seen = 0u32;
        cursor.items(*b"{}", |cursor| {
            let name = cursor.string()?;
            cursor.mark(b':')?;
            let Some(key) = Key::of(name) else {
                return if name == b"nodes" { None } else { self.skip(cursor) };
            };
            let bit = 1 << key as u32;
            (seen & bit == 0).then(|| seen |= bit)?;
            self.value(key, cursor, with_geometry, &mut graph.instance)
        })?;
        (cursor.0 == PADDING || matches!(cursor.0.trim_ascii_end(), b"" | b",")).then_some(())
    }

    /// Holds the values to each other.
    fn finish(&self, with_geometry: bool, graph: &mut Graph) -> Option<()> {
        let (k, n) = check_shape(self.k as u64, self.n as u64).ok()?;
        let all = self.edges.iter().chain(self.distances.iter().map(|(ends, _)| ends));
        let last = all.map(|&[_, upper]| upper as usize).max();
        let has_points = |width| width == k && graph.instance.points.len() == k * n;
        if last >= Some(n) || !self.point_width.is_none_or(has_points) {
            return None;
        }
        if self.has_sets {
            graph.stated = Stated::Template;
            self.complete(&mut graph.instance)?;
            if !with_geometry {
                graph.instance.lengths.clear();
                graph.instance.points.clear();
            }
            return Some(());
        }
        // Repeated lengths must agree, so a bare graph needs their values.
        last.filter(|_| with_geometry || self.distances.is_empty() && self.point_width.is_none())?;
        for &([a, b], length) in &self.distances {
            graph.edges.push_with_bounds(a, b, [length; 2]);
        }
        graph.edges.ends.extend(&self.edges);
        graph.stated = Stated::Dimension(k);
        graph.declare_vertices(n, 1);
        Some(())
    }

    fn value<const S: usize>(
        &mut self,
        key: Key,
        cursor: &mut Cursor<S>,
        with_geometry: bool,
        instance: &mut Instance,
    ) -> Option<()> {
        match key {
            Key::Id => {
                let is_text = cursor.0.first() == Some(&b'"');
                let id = if is_text { cursor.string()? } else { cursor.numeral()?.0 };
                instance.id.push_str(str::from_utf8(id).ok()?);
            }
            Key::K => self.k = cursor.count()? as usize,
            Key::N => self.n = cursor.count()? as usize,
            Key::PredecessorSets => {
                let (k, n) = check_shape(self.k as u64, self.n as u64).ok()?;
                // Memory follows the text, whatever n says.
                (k * (n - k) < cursor.0.len()).then(|| instance.template.reset(k, n))?;
                self.has_sets = true;
                sets(cursor, &mut instance.template)?;
            }
            Key::PruningEdge => self.edges.push(edge(cursor)?),
            Key::PruningEdges | Key::BaseEdges | Key::Edges => edges(cursor, &mut self.edges)?,
            Key::Distances => cursor.items(*b"{}", |cursor| {
                cursor.byte(b'"')?;
                let first = cursor.count()? - 1;
                cursor.byte(b'-')?;
                let ends = ordered([first, cursor.count()? - 1])?;
                cursor.byte(b'"')?;
                cursor.mark(b':')?;
                let length = cursor.real(with_geometry)?;
                length.is_sign_positive().then(|| self.distances.push((ends, length)))
            })?,
            Key::Points => cursor.items(*b"[]", |cursor| {
                let before = instance.points.len();
                let points = &mut instance.points;
                cursor
                    .items(*b"[]", |cursor| cursor.real(with_geometry).map(|x| points.push(x)))?;
                let width = points.len() - before;
                (*self.point_width.get_or_insert(width) == width).then_some(())
            })?,
            Key::Labels | Key::Atoms => return None,
        }
        Some(())
    }

    /// Passes a value of no use. The longest in published files are further lists of edges.
    fn skip<const S: usize>(&mut self, cursor: &mut Cursor<S>) -> Option<()> {
        let before = self.edges.len();
        let passed = edges(cursor, &mut self.edges);
        self.edges.truncate(before);
        passed.or_else(|| {
            let mut rest = *cursor;
            rest.skip(0).map(|()| *cursor = rest)
        })
    }

    /// Adds the pruning edges and the lengths to the predecessors.
    fn complete(&self, Instance { template, lengths, .. }: &mut Instance) -> Option<()> {
        template.pruning.extend(&self.edges);
        template.pruning.extend(self.distances.iter().map(|(ends, _)| ends));
        template.normalize_pruning();
        if self.distances.is_empty() {
            return Some(());
        }
        lengths.resize(template.edge_count(), f64::NAN);
        for &(ends @ [lower, upper], length) in &self.distances {
            let place = match template.references(upper).iter().position(|&u| u == lower) {
                Some(slot) => template.first_edge_of(upper) + slot,
                None => {
                    let index = template.pruning.binary_search_by_key(&edge_key(&ends), edge_key);
                    template.first_edge_of(template.n as u32) + index.ok()?
                }
            };
            // A pair that is given twice is left to the general route.
            std::mem::replace(&mut lengths[place], length).is_nan().then_some(())?;
        }
        Some(())
    }
}
