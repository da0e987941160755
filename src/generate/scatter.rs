//! Uniformly random pruning edges.

use crate::instance::Template;
use crate::instance::template::edge_key;
use crate::random::Random;

/// Adds edges of at most `span` to the sorted pruning edges, until there are `wanted` or no more fit.
pub fn top_up(template: &mut Template, wanted: usize, span: usize, random: &mut Random) {
    if template.pruning.len() >= wanted {
        return;
    }
    // At most K of a vertex's pairs are discretization edges, so this undercounts the room.
    let (k, n) = (template.k, template.n);
    let beyond = span.saturating_sub(k);
    let room = beyond * (n - k).saturating_sub(beyond) + beyond * beyond.saturating_sub(1) / 2;
    if wanted > room / 2 {
        return choose_from_all(template, wanted, span, random);
    }
    while template.pruning.len() < wanted {
        // Half the draws fail, so each is written, and kept or not without a branch.
        let mut len = template.pruning.len();
        template.pruning.resize(wanted, [0; 2]);
        while len < wanted {
            let [upper, gap] = random.both_below(n - k, span);
            let edge = [(k + upper).wrapping_sub(1 + gap) as u32, (k + upper) as u32];
            template.pruning[len] = edge;
            len += usize::from((gap < k + upper) & !template.discretizes(edge));
        }
        template.pruning.sort_unstable_by_key(edge_key);
        template.pruning.dedup();
    }
}

/// Selection sampling, for a graph so full that random pairs would mostly be taken.
fn choose_from_all(template: &mut Template, wanted: usize, span: usize, random: &mut Random) {
    let (taken, n) = (template.pruning.len(), template.n as u32);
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
