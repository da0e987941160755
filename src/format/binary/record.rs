//! One instance within a block.

use crate::error::{Result, bail, error};
use crate::format::text::name;
use crate::instance::{Atom, Instance};
use crate::limits::{check_edges, check_shape};

const ID: u8 = 1;
const LABELS: u8 = 2;
const ATOMS: u8 = 4;
const LENGTHS: u8 = 8;
const POINTS: u8 = 16;
const UPPER_BOUNDS: u8 = 32;
/// Not a section: the predecessors need not be cliques.
const NO_CLIQUES: u8 = 64;

/// The oldest version of the format that has all that an encoded record uses.
pub fn version_of(record: &[u8]) -> u16 {
    if record[0] & (UPPER_BOUNDS | NO_CLIQUES) == 0 { 1 } else { 2 }
}

/// The bytes in one vertex index.
#[inline]
fn index_width(n: u64) -> usize {
    match n {
        ..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    }
}

pub fn encode(instance: &Instance, out: &mut Vec<u8>) {
    let Instance { template, id, labels, atoms, lengths, upper_bounds, points, .. } = instance;
    let sizes = [
        (ID, id.len()),
        (LABELS, labels.len()),
        (ATOMS, atoms.len()),
        (LENGTHS, lengths.len()),
        (POINTS, points.len()),
        (UPPER_BOUNDS, upper_bounds.len()),
        (NO_CLIQUES, usize::from(!template.has_cliques)),
    ];
    let sections =
        sizes.iter().filter(|(_, size)| *size > 0).fold(0, |all, (section, _)| all | section);
    out.extend([sections, template.k as u8]);
    push_varint(out, template.n as u64);
    push_varint(out, template.pruning.len() as u64);
    for indices in [&template.predecessors, template.pruning.as_flattened()] {
        match index_width(template.n as u64) {
            1 => out.extend(indices.iter().map(|&index| index as u8)),
            2 => out.extend(indices.iter().flat_map(|&index| (index as u16).to_le_bytes())),
            _ => out.extend(indices.iter().flat_map(|&index| index.to_le_bytes())),
        }
    }
    if sections == 0 {
        return;
    }
    let start = out.len();
    if !id.is_empty() {
        push_string(out, id);
    }
    let mut previous = 0i64;
    for &label in labels {
        let step = label.wrapping_sub(std::mem::replace(&mut previous, label));
        push_varint(out, (step << 1 ^ step >> 63) as u64);
    }
    atoms.iter().flat_map(|atom| &atom.parts).for_each(|part| push_string(out, part));
    out.extend(
        lengths.iter().chain(points).chain(upper_bounds).flat_map(|number| number.to_le_bytes()),
    );
    // The size of the details goes before them, so that a count can step over them.
    let end = out.len();
    push_varint(out, (end - start) as u64);
    let prefix = out.len() - end;
    out[start..].rotate_right(prefix);
}

fn push_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    push_varint(out, text.len() as u64);
    out.extend_from_slice(text.as_bytes());
}

/// Reads from the front of a slice. `None` means that the bytes ran out.
struct Unread<'a>(&'a [u8]);

impl<'a> Unread<'a> {
    #[inline]
    fn bytes(&mut self, len: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(len).ok()?)
    }

    #[inline]
    fn varint(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    #[inline]
    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.varint()?;
        self.bytes(len)
    }

    fn floats(&mut self, len: usize) -> Option<impl Iterator<Item = f64> + use<'a>> {
        let words: &[[u8; 8]] = bytemuck::cast_slice(self.bytes(8 * len as u64)?);
        Some(words.iter().map(|&word| f64::from_le_bytes(word)))
    }
}

/// Where the parts of one record lie in its block. Nothing but their sizes has been checked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Record {
    /// The offset of the indices.
    pub start: usize,
    pub n: u32,
    pub pruning_edges: u32,
    pub k: u8,
    sections: u8,
}

impl Record {
    /// Frames the record at `offset`, and returns it with the offset of the next.
    #[inline]
    pub fn frame(payload: &[u8], offset: usize) -> Option<(Self, usize)> {
        // A small template with no details, as a census has by the million.
        if let Some(&[0, k, n @ ..0x80, pruning_edges @ ..0x80]) = payload.get(offset..offset + 4) {
            let record = Self {
                start: offset + 4,
                n: n.into(),
                pruning_edges: pruning_edges.into(),
                k,
                sections: 0,
            };
            let end = record.start + record.index_bytes()? as usize;
            return (end <= payload.len()).then_some((record, end));
        }
        let mut cursor = Unread(payload.get(offset..)?);
        let &[sections, k] = cursor.bytes(2)? else { return None };
        let (n, pruning_edges) =
            (cursor.varint()?.try_into().ok()?, cursor.varint()?.try_into().ok()?);
        let record = Self { start: payload.len() - cursor.0.len(), n, pruning_edges, k, sections };
        cursor.bytes(record.index_bytes()?)?;
        if sections != 0 {
            cursor.counted_bytes()?;
        }
        (sections < 2 * NO_CLIQUES).then_some((record, payload.len() - cursor.0.len()))
    }

    #[inline]
    fn index_bytes(&self) -> Option<u64> {
        let (k, n) = (u64::from(self.k), u64::from(self.n));
        Some((n.checked_sub(k)? * k + 2 * u64::from(self.pruning_edges)) * index_width(n) as u64)
    }

    /// The indices, and the details after them.
    #[inline]
    fn parts<'a>(&self, payload: &'a [u8]) -> Option<(&'a [u8], Unread<'a>)> {
        let mut cursor = Unread(&payload[self.start..]);
        let indices = cursor.bytes(self.index_bytes()?)?;
        Some((indices, Unread(if self.sections == 0 { &[] } else { cursor.counted_bytes()? })))
    }

    /// Whether its count needs nothing but its indices.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.sections & (UPPER_BOUNDS | NO_CLIQUES) == 0
    }

    #[inline]
    pub fn has_id(&self) -> bool {
        self.sections & ID != 0
    }

    /// Makes `id` the id, or empty. Says whether it is well formed.
    #[inline]
    pub fn read_id(&self, payload: &[u8], id: &mut String) -> bool {
        id.clear();
        if !self.has_id() {
            return true;
        }
        let Some(bytes) = self.parts(payload).and_then(|mut parts| parts.1.counted_bytes()) else {
            return false;
        };
        // The copy is what is checked for UTF-8, since the payload may be mapped.
        let mut copy = std::mem::take(id).into_bytes();
        copy.extend_from_slice(bytes);
        String::from_utf8(copy).map(|text| *id = text).is_ok()
    }

    /// Fills an instance that has no details yet: its id, its template, and with `details` the rest.
    /// The template is not checked.
    pub fn decode(&self, payload: &[u8], details: bool, instance: &mut Instance) -> Result<()> {
        let malformed =
            || error!(Invalid, "its id, labels, atoms, lengths or points are malformed");
        let has_sound_id = self.read_id(payload, &mut instance.id);
        let (k, n) = check_shape(self.k.into(), self.n.into())?;
        check_edges((k * n) as u64 + u64::from(self.pruning_edges))?;
        let (indices, mut rest) =
            self.parts(payload).filter(|_| has_sound_id).ok_or_else(malformed)?;
        instance.template.reset(k, n);
        instance.template.has_cliques = self.sections & NO_CLIQUES == 0;
        match index_width(self.n.into()) {
            1 => widen(indices, instance, |[index]| index.into()),
            2 => widen(indices, instance, |index| u16::from_le_bytes(index).into()),
            _ => widen(indices, instance, u32::from_le_bytes),
        }
        if !details && self.is_plain() {
            return Ok(());
        }
        self.decode_details(&mut rest, instance)
            .filter(|()| rest.0.is_empty())
            .ok_or_else(malformed)?;
        instance.check_lengths()?;
        if !instance.points.is_empty() {
            instance.check_points(k, n)?;
        }
        if instance.has_repeated_labels() {
            bail!(Invalid, "two of its vertices have the same label");
        }
        Ok(())
    }

    fn decode_details(&self, cursor: &mut Unread, instance: &mut Instance) -> Option<()> {
        let (k, n) = (instance.template.k, instance.template.n);
        let count = |section: u8, len: usize| if self.sections & section == 0 { 0 } else { len };
        if self.sections & ID != 0 {
            cursor.counted_bytes()?;
        }
        let mut label = 0i64;
        for _ in 0..count(LABELS, n) {
            let zigzag = cursor.varint()?;
            label = label.wrapping_add((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            instance.labels.push(label);
        }
        let mut copy = Vec::new();
        for _ in 0..count(ATOMS, n) {
            // The copy is what is checked for UTF-8, since the payload may be mapped.
            let mut part = || {
                copy.clear();
                copy.extend_from_slice(cursor.counted_bytes()?);
                Some(name(&copy))
            };
            instance.atoms.push(Atom { parts: [part()?, part()?, part()?, part()?] });
        }
        instance.lengths.extend(cursor.floats(count(LENGTHS, instance.template.edge_count()))?);
        instance.points.extend(cursor.floats(count(POINTS, k * n))?);
        instance.upper_bounds.extend(cursor.floats(count(UPPER_BOUNDS, instance.lengths.len()))?);
        Some(())
    }
}

fn widen<const WIDTH: usize>(
    bytes: &[u8],
    instance: &mut Instance,
    index: impl Fn([u8; WIDTH]) -> u32,
) {
    let template = &mut instance.template;
    let indices: &[[u8; WIDTH]] = bytemuck::cast_slice(bytes);
    let (predecessors, pruning) = indices.split_at((template.n - template.k) * template.k);
    template.predecessors.extend(predecessors.iter().map(|&bytes| index(bytes)));
    template
        .pruning
        .extend(pruning.as_chunks().0.iter().map(|&[lower, upper]| [index(lower), index(upper)]));
}
