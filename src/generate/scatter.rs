//! Uniformly random pruning edges.

use super::family::Size;
use crate::instance::Template;
use crate::instance::template::edge_key;
use crate::random::Random;

/// Whether random pairs would mostly be taken.
#[inline]
pub fn is_crowded(Size { k, n, edges, span }: Size) -> bool {
    // At most K of a vertex's pairs are discretization edges, so this undercounts the room.
    let beyond = span.saturating_sub(k);
    let room = beyond * (n - k).saturating_sub(beyond) + beyond * beyond.saturating_sub(1) / 2;
    edges > room / 2
}

/// Adds to the sorted pruning edges, until there are as many as are wanted or no more fit.
pub fn top_up(template: &mut Template, size: Size, random: &mut Random) {
    let Size { k, n, edges: wanted, span } = size;
    if template.pruning.len() < wanted && is_crowded(size) {
        return choose_from_all(template, wanted, span, random);
    }
    while template.pruning.len() < wanted {
        let mut len = template.pruning.len();
        template.pruning.resize(wanted, [0; 2]);
        // Half the draws fail, so no branch depends on that.
        while len < wanted {
            let [index, gap] = random.both_below(n - k, span);
            let lower = (k + index).wrapping_sub(1 + gap) as u32;
            let is_free = template.predecessors[index * k..][..k]
                .iter()
                .fold(gap < k + index, |free, &u| free & (u != lower));
            template.pruning[len] = [lower, (k + index) as u32];
            len += usize::from(is_free);
        }
        template.pruning.sort_unstable_by_key(edge_key);
        template.pruning.dedup();
    }
}

/// Selection sampling.
fn choose_from_all(template: &mut Template, wanted: usize, span: usize, random: &mut Random) {
    let taken = template.pruning.len();
    let n = template.n as u32;
    let pairs = (0..n)
        .flat_map(|upper| (upper.saturating_sub(span as u32)..upper).map(move |a| [a, upper]));
    let is_open = |template: &Template, edge: [u32; 2]| {
        !template.discretizes(edge)
            && template.pruning[..taken].binary_search_by_key(&edge_key(&edge), edge_key).is_err()
    };
    let mut open = pairs.clone().filter(|&edge| is_open(template, edge)).count();
    for edge in pairs {
        if is_open(template, edge) {
            if random.below(open) < wanted - template.pruning.len() {
                template.pruning.push(edge);
            }
            open -= 1;
        }
    }
    template.pruning.sort_unstable_by_key(edge_key);
}
