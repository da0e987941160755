//! One JSON object into reusable buffers, through serde_json.

use std::fmt::{self, Formatter};

use compact_str::CompactString;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::keys::{KEYS, Key};
use super::values::{Append, LengthBounds, Optional, Real, Skip, Text, WholeNumber, visitor};
use crate::format::text::{parse_label, trim};
use crate::instance::{Atom, Instance};

/// What the keys say, before any of it is checked against the rest.
#[derive(Default)]
pub struct Parsed {
    pub k: Option<i64>,
    pub n: Option<i64>,
    pub has_sets: bool,
    /// For each predecessor set: its vertex, and where it lies in `members`.
    pub sets: Vec<(i64, usize, usize)>,
    pub members: Vec<WholeNumber>,
    pub edges: Vec<[WholeNumber; 2]>,
    pub distances: Vec<([i64; 2], [f64; 2])>,
    /// The fewest and most coordinates in a point.
    pub point_widths: Option<(usize, usize)>,
}

impl Parsed {
    /// Fills this and the details of `instance`. The id is kept even if a later key is broken.
    pub fn parse(&mut self, text: &str, instance: &mut Instance) -> serde_json::Result<()> {
        (self.k, self.n) = (None, None);
        self.has_sets = false;
        self.point_widths = None;
        self.sets.clear();
        self.members.clear();
        self.edges.clear();
        self.distances.clear();
        let mut deserializer = serde_json::Deserializer::from_str(text);
        deserializer.deserialize_map(Object(self, instance))?;
        deserializer.end()
    }
}

/// Appends coordinates to a buffer, and returns their number.
struct Coordinates<'a>(&'a mut Vec<f64>);

visitor! { <'de> Coordinates<'_> => usize, "a list of coordinates";
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<usize, A::Error> {
        let before = self.0.len();
        while let Some(Real(coordinate)) = list.next_element()? {
            self.0.push(coordinate);
        }
        Ok(self.0.len() - before)
    }
}

struct Points<'a>(&'a mut Vec<f64>);

visitor! { <'de> Points<'_> => Option<(usize, usize)>, "a list of points";
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut widths = None;
        while let Some(width) = list.next_element_seed(Optional(Coordinates(self.0)))? {
            let width = width.unwrap_or(0);
            let (fewest, most) = widths.unwrap_or((usize::MAX, 0));
            widths = Some((width.min(fewest), width.max(most)));
        }
        Ok(widths)
    }
}

/// Two ends, which a length may follow.
struct Edge<'a>(&'a mut Parsed);

visitor! { <'de> Edge<'_> => (), "an edge such as [4,5] or [4,5,1.41]";
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let mut end = |seen| list.next_element::<WholeNumber>()?.ok_or_else(|| de::Error::invalid_length(seen, &self));
        let [a, b] = [end(0)?, end(1)?];
        match list.next_element_seed(Optional(LengthBounds))? {
            Some(Some(bounds)) => self.0.distances.push(([a.0, b.0], bounds)),
            _ => self.0.edges.push([a, b]),
        }
        let long = || de::Error::custom("an edge has over three items; an interval is written [4,5,[1.4,1.5]]");
        list.next_element_seed(Optional(Skip))?.map_or(Ok(()), |_| Err(long()))
    }
}

struct Edges<'a>(&'a mut Parsed);

visitor! { <'de> Edges<'_> => (), "a list of edges";
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while let Some(edge) = list.next_element_seed(Optional(Edge(self.0)))? {
            edge.ok_or_else(|| de::Error::custom("an edge is null"))?;
        }
        Ok(())
    }
}

struct SetsByVertex<'a>(&'a mut Parsed);

visitor! { <'de> SetsByVertex<'_> => (), "a map from each vertex to its predecessors";
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(WholeNumber(vertex)) = map.next_key()? {
            let start = self.0.members.len();
            map.next_value_seed(Optional(Append(&mut self.0.members)))?;
            self.0.sets.push((vertex, start, self.0.members.len()));
        }
        Ok(())
    }
}

struct Distances<'a>(&'a mut Vec<([i64; 2], [f64; 2])>);

visitor! { <'de> Distances<'_> => (), "a map such as {\"4-5\":1.41}";
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let pair = |key: &str| {
            let label = |text: &str| parse_label(trim(text.as_bytes()));
            let ends = key.split_once('-').and_then(|(a, b)| Some([label(a)?, label(b)?]));
            ends.ok_or_else(|| format!("the key {key:?} of \"distances\" is not a pair such as \"4-5\""))
        };
        while let Some(Some(ends)) = map.next_key_seed(Optional(Text(pair)))? {
            self.0.push((ends, map.next_value_seed(Optional(LengthBounds))?.ok_or_else(|| de::Error::custom("a length is null"))?));
        }
        Ok(())
    }
}

struct Object<'a>(&'a mut Parsed, &'a mut Instance);

visitor! { <'de> Object<'_> => (), "an instance, as a JSON object";
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(parsed, instance) = self;
        let mut seen = [false; KEYS.len()];
        while let Some(Some(key)) = map.next_key_seed(Optional(Text(|name: &str| Ok(Key::of(name.as_bytes())))))? {
            match key {
                Some(key) if std::mem::replace(&mut seen[key as usize], true) => {
                    return Err(de::Error::duplicate_field(KEYS[key as usize].1));
                }
                Some(key) => read_value(&mut map, key, parsed, instance)?,
                None => _ = map.next_value_seed(Optional(Skip))?,
            }
        }
        Ok(())
    }
}

fn read_value<'de, A: MapAccess<'de>>(
    map: &mut A,
    key: Key,
    parsed: &mut Parsed,
    instance: &mut Instance,
) -> Result<(), A::Error> {
    match key {
        // As raw text, so that a number such as 1.10 keeps its digits.
        Key::Id => match map.next_value::<&RawValue>()?.get() {
            "null" => {}
            number if number.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => {
                instance.id.replace_range(.., number)
            }
            text => {
                let fault = |_| de::Error::custom("the id is neither valid text nor a number");
                let id: CompactString = serde_json::from_str(text).map_err(fault)?;
                instance.id.replace_range(.., &id);
            }
        },
        Key::K => parsed.k = map.next_value_seed(Optional(WholeNumber(0)))?,
        Key::N => parsed.n = map.next_value_seed(Optional(WholeNumber(0)))?,
        Key::PredecessorSets => {
            parsed.has_sets = map.next_value_seed(Optional(SetsByVertex(parsed)))?.is_some()
        }
        Key::PruningEdge => _ = map.next_value_seed(Optional(Edge(parsed)))?,
        Key::PruningEdges | Key::BaseEdges | Key::Edges => {
            _ = map.next_value_seed(Optional(Edges(parsed)))?
        }
        Key::Distances => _ = map.next_value_seed(Optional(Distances(&mut parsed.distances)))?,
        Key::Points => {
            parsed.point_widths =
                map.next_value_seed(Optional(Points(&mut instance.points)))?.flatten()
        }
        Key::Labels => _ = map.next_value_seed(Optional(Append(&mut instance.labels)))?,
        Key::Atoms => {
            let atoms: Vec<_> = map.next_value()?;
            instance.atoms.extend(atoms.into_iter().map(|parts| Atom { parts }));
        }
    }
    Ok(())
}
