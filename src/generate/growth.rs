//! The families' rules for choosing predecessors, a vertex at a time.
//!
//! Each is a function of its own, so that the state of its random numbers stays in registers.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::sets::Sets;
use crate::instance::{Template, sort_few};
use crate::random::Random;
use crate::simd::unrolled;

#[inline(never)]
pub fn tree(template: &mut Template, random: &mut Random) {
    template.has_listed_knots = true;
    let n = template.n;
    Sets::fill(
        template,
        #[inline(always)]
        |mut sets, _| {
            for vertex in sets.k + 1..n {
                sets.give_random_face(vertex, random);
            }
        },
    );
}

/// Gives each vertex K of those within `span` before it, or of the K just before.
pub fn unconstrained(template: &mut Template, span: usize, random: &mut Random) {
    template.has_cliques = false;
    template.predecessors.resize((template.n - template.k) * template.k, 0);
    unrolled!(template.k, |k| {
        for (vertex, set) in (k..).zip(template.predecessors.chunks_exact_mut(k)) {
            let choices = span.max(k).min(vertex);
            // Floyd's sampling without replacement, of the gaps to the vertex.
            for place in 0..k {
                let most = choices - k + 1 + place;
                let drawn = (vertex - 1 - random.below(most)) as u32;
                let is_taken = set[..place].iter().fold(false, |any, &it| any | (it == drawn));
                set[place] = select_unpredictable(is_taken, (vertex - most) as u32, drawn);
            }
            sort_few(set);
        }
    });
}

#[derive(Default)]
pub struct CliqueGrowth {
    clique: Vec<u32>,
    /// For each vertex: where its pruning edges start, and at first how many it is to get.
    first_edge: Vec<u32>,
    last_child: Vec<u32>,
}

impl CliqueGrowth {
    /// Draws the pruning edges along with the vertices, so that later cliques can use them.
    #[inline(never)]
    pub fn clique(
        &mut self,
        template: &mut Template,
        edges: usize,
        span: usize,
        random: &mut Random,
    ) {
        let (k, n) = (template.k, template.n);
        for list in [&mut self.first_edge, &mut self.last_child] {
            list.clear();
            list.resize(n + 1, 0);
        }
        if n > k + 1 && span > 0 {
            (0..edges).for_each(|_| self.first_edge[k + 1 + random.below(n - k - 1)] += 1);
        }
        Sets::fill(
            template,
            #[inline(always)]
            |mut sets, pruning| {
                for vertex in sets.k..n {
                    let quota =
                        std::mem::replace(&mut self.first_edge[vertex], pruning.len() as u32);
                    // The chance grows with the number of pruning edges a vertex, up to a half.
                    let around = pruning.get(random.below(vertex.max(2 * pruning.len()))).copied();
                    let parent = match around {
                        Some(edge)
                            if self
                                .give_clique_around(edge, &mut sets, vertex, pruning, random) =>
                        {
                            edge[1] as usize
                        }
                        _ => sets.give_random_face(vertex, random),
                    };
                    let sibling = std::mem::replace(&mut self.last_child[parent], vertex as u32);
                    let first = pruning.len();
                    for _ in 0..quota {
                        let lower = draw_lower_end(&sets, vertex, sibling, span, random);
                        let place =
                            first + pruning[first..].partition_point(|edge| edge[0] < lower);
                        let edge = [lower, vertex as u32];
                        if (vertex - lower as usize <= span)
                            & !sets.has(edge)
                            & (pruning.get(place) != Some(&edge))
                        {
                            pruning.insert(place, edge);
                        }
                    }
                }
            },
        );
    }

    /// Tries to give `vertex` a clique that holds a pruning edge, whose upper end is its highest.
    #[inline(always)]
    fn give_clique_around(
        &mut self,
        [lower, top]: [u32; 2],
        sets: &mut Sets,
        vertex: usize,
        pruning: &[[u32; 2]],
        random: &mut Random,
    ) -> bool {
        let Self { clique, first_edge, .. } = self;
        let k = sets.k;
        let edges_of = |upper: u32| {
            &pruning[first_edge[upper as usize] as usize..first_edge[upper as usize + 1] as usize]
        };
        clique.clear();
        clique.push(lower);
        let set = sets.of(top as usize);
        let turn = random.below(k);
        let others = edges_of(top);
        for place in 0..k + others.len() {
            if clique.len() + 1 >= k {
                break;
            }
            let candidate = if place < k { set[(turn + place) % k] } else { others[place - k][0] };
            let mut joins_all = true;
            for &member in &*clique {
                let edge = [member.min(candidate), member.max(candidate)];
                joins_all &=
                    (member != candidate) & (sets.has(edge) | edges_of(edge[1]).contains(&edge));
            }
            if joins_all {
                clique.push(candidate);
            }
        }
        let is_complete = clique.len() + 1 == k;
        if is_complete {
            sets.give(vertex, clique, &[top]);
        }
        is_complete
    }

    /// Lays pieces of 3 to 6 vertices. Each shares the mirror of the one before, or takes a new one.
    #[inline(never)]
    pub fn glued(
        &mut self,
        template: &mut Template,
        edges: usize,
        span: usize,
        random: &mut Random,
    ) {
        let n = template.n;
        Sets::fill(
            template,
            #[inline(always)]
            |mut sets, pruning| {
                let k = sets.k;
                let mut first = sets.k;
                let mut previous = None;
                while first < n {
                    match previous {
                        Some(root) if random.coin() => sets.give_face(first, root, k),
                        _ => _ = sets.give_random_face(first, random),
                    }
                    let end = n.min(first + 3 + random.below(4));
                    // Spreads the remaining edges over the remaining pieces, two at the least to a piece.
                    let left = edges - pruning.len();
                    let share =
                        (left * (end - first) * 64 / (n - first) + random.below(128)) / 128 * 2;
                    self.lay_piece(&mut sets, pruning, first..end, [share.min(left), span], random);
                    previous = Some(first);
                    first = end;
                }
            },
        );
        template.normalize_pruning();
    }

    /// The piece's first vertex already has its mirror.
    #[inline(always)]
    fn lay_piece(
        &mut self,
        sets: &mut Sets,
        pruning: &mut Vec<[u32; 2]>,
        piece: Range<usize>,
        [edges, span]: [usize; 2],
        random: &mut Random,
    ) {
        let k = sets.k;
        let first = piece.start as u32;
        let mut next = piece.start + 1;
        let limit = pruning.len() + edges;
        let prune = |pruning: &mut Vec<_>, lower: u32, upper: u32| {
            pruning.extend(((upper - lower) as usize <= span).then_some([lower, upper]));
        };
        let mirror = &mut self.clique;
        mirror.clear();
        mirror.extend(sets.of(piece.start));
        if k >= 2 && piece.len() >= 3 && edges >= 2 && span >= 1 {
            // Two roots, joined; then a vertex in both their cones, braced against the mirror.
            sets.give_face(next, piece.start, k);
            prune(pruning, first, first + 1);
            let set = sets.of(piece.start);
            let turn = random.below(k);
            (turn..)
                .zip(&mut mirror[..k])
                .for_each(|(place, slot)| *slot = set[if place < k { place } else { place - k }]);
            sets.give(next + 1, &mirror[2..k], &[first, first + 1]);
            prune(pruning, mirror[0], first + 2);
            next += 2;
        }
        for vertex in next..piece.end {
            sets.give_face(
                vertex,
                piece.start + random.below(vertex - piece.start),
                random.below(k),
            );
        }
        for _ in pruning.len()..limit.min(pruning.len() + piece.len() * (k + piece.len())) {
            let upper = random.below(piece.len());
            let lower = random.below(k + upper);
            prune(
                pruning,
                mirror.get(lower).copied().unwrap_or_else(|| first + (lower - k) as u32),
                first + upper as u32,
            );
        }
    }
}

/// Uniform edges would almost never close a clique in a large graph, so half are to a vertex nearby.
#[inline(always)]
fn draw_lower_end(
    sets: &Sets,
    vertex: usize,
    sibling: u32,
    span: usize,
    random: &mut Random,
) -> u32 {
    let k = sets.k;
    let [gap, choice] = random.both_below(span.min(vertex), 4 * sets.k);
    let top = sets.of(vertex)[k - 1] as usize;
    let anywhere = (vertex - 1 - gap) as u32;
    let nearby = if top < k { anywhere } else { sets.of(top)[choice / 4] };
    [if sibling == 0 { nearby } else { sibling }, nearby, anywhere, anywhere][choice % 4]
}
