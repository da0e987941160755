//! NetworkX's node-link form: `{"nodes":[{"id":"a"}],"links":[{"source":"a","target":"b"}]}`.
//!
//! Where all the ids are whole numbers, they are the labels. Otherwise the nodes count from 1 in
//! their order, and each id stays with its vertex as the name of an atom.

use std::collections::BTreeSet;

use compact_str::CompactString;
use hashbrown::{HashMap, HashSet};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::error::{Error, Result, bail, error};
use crate::format::lengths::Lengths;
use crate::format::text::{parse_label, quoted, whole};
use crate::instance::{Atom, Graph, Stated, are_equal_to_rounding, median};

/// The top level. The nodes and links are parsed one at a time, so that memory follows the graph.
#[derive(Deserialize)]
pub struct NodeLink<'a> {
    id: Option<Value>,
    k: Option<Value>,
    n: Option<&'a RawValue>,
    predecessor_sets: Option<&'a RawValue>,
    #[serde(borrow)]
    nodes: Vec<&'a RawValue>,
    #[serde(borrow)]
    links: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    edges: Option<Vec<&'a RawValue>>,
}

/// The nodes, by their places in the list.
struct Nodes {
    place_of_id: HashMap<CompactString, usize>,
    labels: Vec<i64>,
    /// Whether some id is a number, so that a number at a link's end cannot be a place.
    has_numbers: bool,
}

impl<'a> NodeLink<'a> {
    /// `None` if `text` is not in this form. An instance of ours may have a key `nodes` too.
    pub fn detect(text: &'a str) -> serde_json::Result<Option<Self>> {
        let has = |key: &str| memchr::memmem::find(text.as_bytes(), key.as_bytes()).is_some();
        if !has("\"nodes\"") || has("\"predecessor_sets\"") && !has("\"source\"") {
            return Ok(None);
        }
        let form: Self = match serde_json::from_str(text) {
            Ok(form) => form,
            Err(cause) if has("\"n\"") && (cause.is_data() || !has("\"source\"")) => {
                return Ok(None);
            }
            Err(cause) => return Err(cause),
        };
        let has_objects = form.links().next().is_some_and(|link| link.get().starts_with('{'));
        let is_ours = form.predecessor_sets.is_some() || form.n.is_some() && !has_objects;
        Ok((!is_ours).then_some(form))
    }

    fn links(&self) -> impl Iterator<Item = &'a RawValue> {
        self.links.iter().chain(&self.edges).flatten().copied()
    }

    /// Fills the empty `graph`.
    pub fn read(&self, graph: &mut Graph) -> Result<()> {
        graph.instance.id.extend(self.id.as_ref().map(|id| text_of(id).to_string()));
        if self.links.is_none() && self.edges.is_none() {
            bail!(Invalid, "there are \"nodes\", but neither \"links\" nor \"edges\"");
        }
        if let Some(k) = &self.k {
            let k = whole_of(k).and_then(|k| usize::try_from(k).ok());
            graph.stated =
                Stated::Dimension(k.ok_or_else(|| error!(Invalid, "\"k\" is no dimension"))?);
        }
        let nodes = self.read_nodes(&mut graph.instance.atoms)?;
        let mut names = BTreeSet::new();
        for link in self.links() {
            if let Value::Object(attributes) = value_of(link)? {
                names.extend(attributes.into_iter().map(|(name, _)| name));
            }
        }
        let names = Vec::from_iter(names);
        let lengths = Lengths::choose(&names)?;
        let mut ends = Vec::new();
        let mut loops = Vec::new();
        for (number, link) in (1..).zip(self.links()) {
            let at_link = |error: Error| error.at(format_args!("link {number}"));
            let link = value_of(link)?;
            let [a, b] = nodes.ends_of(&link).map_err(at_link)?;
            let bounds = match link.get(2) {
                Some(length) => Lengths::Exact(0).bounds(|_| length_of(length, "length")),
                None => lengths.bounds(|at| length_of(&link[&names[at]], &names[at])),
            };
            let bounds = bounds.map_err(at_link)?;
            if a == b {
                loops.extend(bounds.map(|[lower, _]| (lower, number)));
                continue;
            }
            bounds.into_iter().for_each(|bounds| graph.edges.set_bounds(ends.len(), bounds));
            ends.push([a, b]);
        }
        // A loop that may have length 0 constrains nothing.
        if let Some((length, number)) = loops.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
            && !are_equal_to_rounding([0.0, length], median(graph.edges.lengths.iter().copied()))
        {
            bail!(Invalid, "link {number} joins a vertex to itself");
        }
        graph.instance.labels.extend(nodes.labels);
        graph.edges.number_vertices(&ends, &mut graph.instance.labels);
        Ok(())
    }

    fn read_nodes(&self, atoms: &mut Vec<Atom>) -> Result<Nodes> {
        let ids = self.nodes.iter().zip(0..).map(|(node, place)| {
            Ok(match value_of(node)? {
                Value::Object(mut node) => node.remove("id").unwrap_or(Value::from(place)),
                id => id,
            })
        });
        let ids: Vec<Value> = ids.collect::<Result<_>>()?;
        let mut place_of_id = HashMap::with_capacity(ids.len());
        for (place, id) in ids.iter().enumerate() {
            if place_of_id.insert(key_of(id), place).is_some() {
                bail!(Invalid, "two nodes have the id {}", quoted(text_of(id).as_bytes()));
            }
        }
        let numbers: Option<Vec<_>> = ids.iter().map(whole_of).collect();
        let distinct =
            numbers.filter(|numbers| HashSet::<&i64>::from_iter(numbers).len() == ids.len());
        let labels = distinct.unwrap_or_else(|| {
            atoms.resize(ids.len(), Atom::default());
            atoms.iter_mut().zip(&ids).for_each(|(atom, id)| atom.parts[0] = text_of(id));
            Vec::from_iter(1..=ids.len() as i64)
        });
        let has_numbers = ids.iter().any(|id| id.is_number() || whole_of(id).is_some());
        Ok(Nodes { place_of_id, labels, has_numbers })
    }
}

impl Nodes {
    fn ends_of(&self, link: &Value) -> Result<[i64; 2]> {
        match (link.get("source").zip(link.get("target")), link.as_array().map(Vec::as_slice)) {
            (Some((a, b)), _) | (_, Some([a, b] | [a, b, _])) => {
                Ok([self.label(a)?, self.label(b)?])
            }
            _ => bail!(Invalid, "it needs a \"source\" and a \"target\""),
        }
    }

    /// D3 and early NetworkX give the place of a node in the list, not its id.
    fn label(&self, end: &Value) -> Result<i64> {
        let place = self.place_of_id.get(&key_of(end)).copied();
        let place = place.or_else(|| end.as_u64().filter(|_| !self.has_numbers)?.try_into().ok());
        let label = place.and_then(|place| self.labels.get(place).copied());
        label
            .ok_or_else(|| error!(Invalid, "no node has the id {}", quoted(key_of(end).as_bytes())))
    }
}

fn value_of(text: &RawValue) -> Result<Value> {
    serde_json::from_str(text.get()).map_err(|cause| {
        error!(Invalid, "{} cannot be read", quoted(text.get().as_bytes())).because(cause)
    })
}

/// Equal for equal ids. As in Python, 1 is 1.0, and is not "1".
fn key_of(id: &Value) -> CompactString {
    match whole_of(id).filter(|_| id.is_number()) {
        Some(number) => itoa::Buffer::new().format(number).into(),
        None => id.to_string().into(),
    }
}

fn text_of(id: &Value) -> CompactString {
    id.as_str().map_or_else(|| id.to_string().into(), CompactString::from)
}

fn whole_of(value: &Value) -> Option<i64> {
    let spelled = || parse_label(value.as_str()?.as_bytes());
    value.as_i64().or_else(|| whole(value.as_f64()?)).or_else(spelled)
}

fn length_of(value: &Value, name: &str) -> Result<Option<f64>> {
    match value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()) {
        None if !value.is_null() => {
            bail!(Invalid, "the {name} {} is not a number", quoted(value.to_string().as_bytes()))
        }
        length => Ok(length),
    }
}
