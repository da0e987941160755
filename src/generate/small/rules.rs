//! The rules of [`growth`](crate::generate::growth) and [`scatter`], on words.
//!
//! Each is a type, so that it is compiled into a kernel of its own.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::draft::{Draft, MOST_K, MOST_VERTICES, SmallTemplate, only};
use crate::count::lanes::Known;
use crate::generate::family::{Family, Size};
use crate::generate::{backbone, scatter};
use crate::instance::backbone::{UPPERS, contacts};
use crate::random::Random;
use crate::simd::{unrolled, vectorized};

impl SmallTemplate {
    /// Draws nothing and returns false, unless the template is small, sparse and of a family here.
    #[inline]
    pub fn draw(&mut self, family: Family, size: Size, random: &mut Random) -> bool {
        if size.k > MOST_K || size.n > MOST_VERTICES || scatter::is_crowded(size) {
            return false;
        }
        match family {
            Family::Chain => self.draw_by(Chain, size, random),
            Family::Tree => self.draw_by(Tree, size, random),
            Family::Clique => self.draw_by(Clique, size, random),
            Family::Glued => self.draw_by(Glued, size, random),
            _ => return false,
        }
        true
    }

    /// The same for a backbone, whose points are then lost.
    pub fn draw_backbone(&mut self, cutoff: f64, size: Size, random: &mut Random) -> bool {
        let suits = size.n <= MOST_VERTICES;
        if suits {
            self.draw_by(Backbone { cutoff }, size, random);
        }
        suits
    }

    #[inline(always)]
    fn draw_by<R: Rule>(&mut self, rule: R, size: Size, random: &mut Random) {
        vectorized!({
            random.in_registers(
                #[inline(always)]
                |random| {
                    unrolled!(R::K.unwrap_or(size.k), |k| {
                        let mut draft = self.start(k, size.n);
                        rule.draw(&mut draft, size, random);
                        draft.finish(R::KNOWN);
                    })
                },
            )
        });
    }
}

trait Rule {
    const KNOWN: Known;
    /// If it has only one.
    const K: Option<usize> = None;

    fn draw(&self, draft: &mut Draft, size: Size, random: &mut Random);
}

struct Chain;
struct Tree;
struct Clique;
struct Glued;
struct Backbone {
    cutoff: f64,
}

impl Rule for Chain {
    const KNOWN: Known = Known::Knotless;

    #[inline(always)]
    fn draw(&self, draft: &mut Draft, size: Size, random: &mut Random) {
        draft.give_chain();
        top_up(draft, size, random);
    }
}

impl Rule for Tree {
    const KNOWN: Known = Known::Knotless;

    #[inline(always)]
    fn draw(&self, draft: &mut Draft, size: Size, random: &mut Random) {
        for vertex in draft.k + 1..size.n {
            draft.give_random_face(vertex, random);
        }
        top_up(draft, size, random);
    }
}

#[inline(always)]
fn top_up(draft: &mut Draft, Size { n, edges, span, .. }: Size, random: &mut Random) {
    while draft.edges < edges {
        let [index, gap] = random.both_below(n - draft.k, span);
        let upper = draft.k + index;
        draft.prune_if(gap < upper, upper.wrapping_sub(1 + gap), upper);
    }
}

impl Rule for Clique {
    const KNOWN: Known = Known::Valid;

    #[inline(always)]
    fn draw(
        &self,
        draft: &mut Draft,
        size @ Size { n, edges, span, .. }: Size,
        random: &mut Random,
    ) {
        let k = draft.k;
        let mut quotas = [0u16; MOST_VERTICES];
        let mut last_child = [0; MOST_VERTICES];
        if n > k + 1 && span > 0 {
            for _ in 0..edges {
                quotas[(k + 1 + random.below(n - k - 1)) % MOST_VERTICES] += 1;
            }
        }
        // The first vertex draws an edge too, though there is none yet.
        if n > k {
            random.word();
        }
        for vertex in k + 1..n {
            let around = random.below(vertex.max(2 * draft.edges));
            let parent =
                if around < draft.edges && give_clique_around(around, draft, vertex, random) {
                    draft.edge(around)[1]
                } else {
                    draft.give_random_face(vertex, random)
                };
            let sibling = std::mem::replace(&mut last_child[parent % MOST_VERTICES], vertex as u8);
            let quota = quotas[vertex % MOST_VERTICES];
            let mut lowers = 0;
            if quota == 0 {
                continue;
            }
            for _ in 0..quota {
                let lower = draw_lower_end(draft, vertex, sibling.into(), span, random);
                lowers |= u64::from(vertex - lower <= span) << lower;
            }
            draft.prune_all(lowers & !draft.predecessors(vertex), vertex);
        }
        top_up(draft, size, random);
    }
}

#[inline(always)]
fn give_clique_around(edge: usize, draft: &mut Draft, vertex: usize, random: &mut Random) -> bool {
    let (k, [lower, top]) = (draft.k, draft.edge(edge));
    // A vertex joins another if each is the other's neighbour or is above it.
    let admitted = |draft: &Draft, v: usize| (draft.lowers(v) | !0 << v) & !only(v);
    let mut members = only(lower);
    let mut open = admitted(draft, lower);
    let mut len = 2;
    let mut offer = |candidate: usize| {
        let admits = admitted(draft, candidate);
        let joins = (len < k) & (open & only(candidate) != 0) & (members & !admits == 0);
        members |= u64::from(joins) << candidate;
        open &= select_unpredictable(joins, admits, !0);
        len += usize::from(joins);
        len
    };
    let turn = random.below(k);
    let mut found = 0;
    for place in 0..k {
        found = offer(draft.predecessor(top, wrapped(turn + place, k)));
    }
    let mut others = draft.pruned(top) & !only(lower);
    while (found < k) & (others != 0) {
        found = offer(others.trailing_zeros() as usize);
        others &= others - 1;
    }
    if found == k {
        draft.give_members(vertex, members | only(top));
    }
    found == k
}

#[inline(always)]
fn draw_lower_end(
    draft: &Draft,
    vertex: usize,
    sibling: usize,
    span: usize,
    random: &mut Random,
) -> usize {
    let k = draft.k;
    let [gap, choice] = random.both_below(span.min(vertex), 4 * draft.k);
    let top = draft.predecessor(vertex, k - 1);
    let anywhere = vertex - 1 - gap;
    let nearby = select_unpredictable(top < k, anywhere, draft.predecessor(top, choice / 4));
    [select_unpredictable(sibling == 0, nearby, sibling), nearby, anywhere, anywhere][choice % 4]
}

impl Rule for Glued {
    const KNOWN: Known = Known::Valid;

    #[inline(always)]
    fn draw(&self, draft: &mut Draft, Size { n, edges, span, .. }: Size, random: &mut Random) {
        let mut first = draft.k;
        let mut left = edges;
        while first < n {
            let end = n.min(first + 3 + random.below(4));
            let even_share = (left * (end - first) * 64) as u32 / (n - first) as u32;
            let share = (even_share as usize + random.below(128)) / 128 * 2;
            left -= lay_piece(draft, first..end, [share.min(left), span], random);
            match end {
                _ if end == n => {}
                _ if random.coin() => draft.give_face(end, first, draft.k),
                _ => _ = draft.give_random_face(end, random),
            }
            first = end;
        }
    }
}

/// Returns how many of the `edges` it has spent. A repeat is spent too.
#[inline(always)]
fn lay_piece(
    draft: &mut Draft,
    piece: Range<usize>,
    [edges, span]: [usize; 2],
    random: &mut Random,
) -> usize {
    let k = draft.k;
    let first = piece.start;
    let len = piece.len();
    let prune = |draft: &mut Draft, lower: usize, upper: usize| {
        draft.prune_if(upper - lower <= span, lower, upper);
        usize::from(upper - lower <= span)
    };
    let mut next = first + 1;
    let mut turn = 0;
    let mut spent = 0;
    if k >= 2 && len >= 3 && edges >= 2 && span >= 1 {
        draft.give_face(next, first, k);
        turn = random.below(k);
        let brace = draft.predecessor(first, turn);
        let other = draft.predecessor(first, wrapped(turn + 1, k));
        let kept = draft.predecessors(first) & !only(brace) & !only(other);
        draft.give_members(next + 1, kept | only(first) | only(next));
        spent = prune(draft, first, next) + prune(draft, brace, next + 1);
        next += 2;
    }
    for vertex in next..piece.end {
        draft.give_face(vertex, first + random.below(vertex - first), random.below(k));
    }
    for _ in 0..(edges - spent).min(len * (k + len)) {
        let upper = random.below(len);
        let place = random.below(k + upper);
        let on_mirror = draft.predecessor(first, wrapped(turn + place, k));
        let lower = select_unpredictable(place < k, on_mirror, first + place - k);
        spent += prune(draft, lower, first + upper);
    }
    spent
}

impl Rule for Backbone {
    const KNOWN: Known = Known::Knotless;
    const K: Option<usize> = Some(3);

    #[inline(always)]
    fn draw(&self, draft: &mut Draft, Size { n, span, .. }: Size, random: &mut Random) {
        let points = &mut [[0.0; 3]; MOST_VERTICES][..n];
        backbone::place_atoms(points, random);
        draft.give_chain();
        for first in (UPPERS..n).step_by(UPPERS) {
            for (upper, lowers) in (first..n).zip(contacts(points, first, self.cutoff)) {
                draft.prune_all(lowers & !0 << upper.saturating_sub(span), upper);
            }
        }
    }
}

/// `place % k`, for a place below `2 * k`.
#[inline(always)]
fn wrapped(place: usize, k: usize) -> usize {
    place.min(place.wrapping_sub(k))
}
