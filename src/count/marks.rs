//! The constrained vertices, and among them those at which cones of one mirror may meet.
//!
//! Two cones first meet at a knot, so only the *feeders* matter to them: the knots in L, and the
//! vertices that those depend on.
//!
//! A vertex *inherits* from its predecessors in the part of its top predecessor, a part being a
//! piece less the pieces in it. If that is not its own part, it is an *entry*: a root of the mirror
//! of its innermost piece. Any other mirror's cones hold all of a piece or none of it, so no closure
//! need pass through an entry.

use super::fork::{CACHED_VERTICES, LOOK_AHEAD};
use crate::bitset::sift;
use crate::instance::Template;
use crate::simd::{in_eights, prefetch, unrolled};

/// In L: some pruning edge depends on the vertex.
const RELEVANT: u8 = 1;
/// A knot in L depends on it.
pub const FEEDS_KNOT: u8 = 2;
pub const KNOT: u8 = 4;
const KNOT_IN_L: u8 = 8;
const FEEDER: u8 = FEEDS_KNOT | KNOT_IN_L;

/// What the closures of one template share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub template: &'a Template,
    /// From the sweep: the piece whose part holds each vertex.
    pub innermost: &'a [u32],
    /// Past the seed, ascending.
    pub feeders: &'a [u32],
    marks: &'a [u8],
}

impl Context<'_> {
    #[inline(always)]
    pub fn has(&self, vertex: u32, mark: u8) -> bool {
        self.marks[vertex as usize] & mark != 0
    }

    #[inline(always)]
    pub fn part(&self, vertex: u32) -> u32 {
        self.innermost[vertex as usize]
    }

    #[inline(always)]
    pub fn is_entry(&self, vertex: u32) -> bool {
        self.part(vertex) != self.part(self.template.top(vertex))
    }

    /// The predecessors from which `vertex` inherits.
    #[inline(always)]
    pub fn sources(&self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        let part = self.part(self.template.top(vertex));
        self.template.predecessors(vertex).iter().copied().filter(move |&u| self.part(u) == part)
    }

    /// B_c, ascending.
    pub fn constrained(&self) -> impl Iterator<Item = u32> {
        (self.template.k as u32..self.template.n as u32).filter(|&v| self.has(v, RELEVANT))
    }
}

#[derive(Default)]
pub struct Marks {
    marks: Vec<u8>,
    feeders: Vec<u32>,
    knots: Vec<u32>,
}

impl Marks {
    /// Makes every mark, and returns |B_c|.
    pub fn mark(&mut self, template: &Template) -> usize {
        self.marks.clear();
        self.marks.resize(template.n, 0);
        let marks = &mut self.marks[..];
        in_eights(template.pruning.as_flattened(), |end| marks[end as usize] = RELEVANT);
        let knots = template.knots(&mut self.knots);
        in_eights(knots, |knot| marks[knot as usize] |= KNOT);
        let constrained = unrolled!(template.k, |k| pass_down(k, template, marks));
        // Every vertex past the seed depends on all of it.
        marks[..template.k]
            .iter_mut()
            .for_each(|mark| *mark |= u8::from(constrained > 0) * RELEVANT);
        self.feeders.clear();
        if !knots.is_empty() {
            let past_seed = &marks[template.k..];
            let is_feeder = |index: usize| past_seed[index] & FEEDER != 0;
            sift(past_seed.len(), is_feeder, |index| {
                self.feeders.push((template.k + index) as u32)
            });
        }
        constrained
    }

    /// After [`Self::mark`]: L, ascending.
    pub fn relevant(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.marks).filter(|&(_, &mark)| mark & RELEVANT != 0).map(|(vertex, _)| vertex)
    }

    /// After [`Self::mark`]; `None` if L has no knot.
    pub fn context<'a>(
        &'a self,
        template: &'a Template,
        innermost: &'a [u32],
    ) -> Option<Context<'a>> {
        let feeders = &self.feeders[..];
        (!feeders.is_empty()).then_some(Context {
            template,
            innermost,
            feeders,
            marks: &self.marks,
        })
    }
}

/// From the last vertex down, passes the marks on to the top predecessor. Any other predecessor is one
/// of the top's, but at a knot. Returns |B_c|.
#[inline(always)]
fn pass_down(k: usize, template: &Template, marks: &mut [u8]) -> usize {
    let is_large = template.n > CACHED_VERTICES;
    let mut constrained = 0;
    for (vertex, set) in template.mirrors_of_size(k).rev() {
        if is_large && vertex as usize >= k + 4 * LOOK_AHEAD {
            prefetch(marks, template.top(vertex - 4 * LOOK_AHEAD as u32) as usize);
        }
        let mark = marks[vertex as usize];
        if mark & (KNOT | RELEVANT) == KNOT | RELEVANT {
            marks[vertex as usize] |= KNOT_IN_L;
            set.iter().for_each(|&member| marks[member as usize] |= RELEVANT | FEEDS_KNOT);
        }
        marks[set[k - 1] as usize] |= mark & (RELEVANT | FEEDS_KNOT);
        constrained += usize::from(mark & RELEVANT);
    }
    constrained
}
