//! Predecessor sets and edges, for the [scanner](super::scan). Vertices come out from 0.

use super::cursor::Cursor;
use super::short::ShortList;
use crate::instance::Template;
use crate::simd::{unrolled, vectorized};

/// In place of a predecessor, until its set has been read.
const UNSET: u32 = u32::MAX;

/// One set for each vertex past the seed, in any order.
#[inline(never)]
pub fn sets<const S: usize>(cursor: &mut Cursor<S>, template: &mut Template) -> Option<()> {
    vectorized!(unrolled!(template.k, |k| sets_of_size(k, cursor, template)))
}

#[inline(always)]
fn sets_of_size<const S: usize>(
    k: usize,
    outer: &mut Cursor<S>,
    template: &mut Template,
) -> Option<()> {
    let mut cursor = *outer;
    let n = template.n;
    let mut missing = template.n - k;
    template.predecessors.resize(k * missing, UNSET);
    let predecessors = &mut template.predecessors[..];
    cursor.items(
        *b"{}",
        #[inline(always)]
        |cursor| {
            let set;
            if let Some((vertex, mut list)) = ShortList::<S>::after_key(cursor.0) {
                set = unset(k, vertex, predecessors)?;
                list.fill(set)?;
                cursor.0 = &cursor.0[list.len..];
            } else {
                cursor.byte(b'"')?;
                set = unset(k, cursor.count()? - 1, predecessors)?;
                cursor.byte(b'"')?;
                cursor.mark(b':')?;
                list(cursor, set)?;
            }
            let mut is_sorted = true;
            for slot in 1..k {
                is_sorted &= set[slot - 1] <= set[slot];
            }
            if !is_sorted {
                set.sort_unstable();
            }
            ((set[k - 1] as usize) < n).then(|| missing -= 1)
        },
    )?;
    *outer = cursor;
    (missing == 0).then_some(())
}

/// The place for the set of `vertex`, if that has not been read.
#[inline(always)]
fn unset(k: usize, vertex: u32, predecessors: &mut [u32]) -> Option<&mut [u32]> {
    let start = (vertex as usize).checked_sub(k)? * k;
    let set = predecessors.get_mut(start..start + k)?;
    (set[0] == UNSET).then_some(set)
}

/// A vertex for each of the `slots`, from 0.
#[inline(always)]
fn list<const S: usize>(cursor: &mut Cursor<S>, slots: &mut [u32]) -> Option<()> {
    let last = slots.len() - 1;
    cursor.byte(b'[')?;
    for (index, slot) in slots.iter_mut().enumerate() {
        *slot = cursor.count()? - 1;
        if index < last { cursor.mark(b',')? } else { cursor.byte(b']')? }
    }
    Some(())
}

#[inline(always)]
pub fn edge<const S: usize>(cursor: &mut Cursor<S>) -> Option<[u32; 2]> {
    let mut ends = [0; 2];
    match ShortList::<S>::bare(cursor.0) {
        Some(mut list) => list.fill(&mut ends).map(|()| cursor.0 = &cursor.0[list.len..])?,
        None => list(cursor, &mut ends)?,
    }
    ordered(ends)
}

#[inline(always)]
pub fn ordered([a, b]: [u32; 2]) -> Option<[u32; 2]> {
    (a != b).then_some([a.min(b), a.max(b)])
}

#[inline(never)]
pub fn edges<const S: usize>(outer: &mut Cursor<S>, edges: &mut Vec<[u32; 2]>) -> Option<()> {
    vectorized!({
        let mut cursor = *outer;
        cursor.items(
            *b"[]",
            #[inline(always)]
            |cursor| edge(cursor).map(|ends| edges.push(ends)),
        )?;
        *outer = cursor;
        Some(())
    })
}
