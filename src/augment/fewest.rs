//! The fewest edges: max(d − 1, ⌈t / 2⌉), for t leaves and at most d components at any mirror.
//!
//! Each leaf is joined to the one halfway round the tree. Every such edge passes through the centre,
//! so at any other mirror it ties its leaf's component to the centre's. If the centre is a mirror
//! too, exchanging ends connects its branches, and only when no edge is spare is one added.

use super::parts::{Leaf, Leaves, PartTree};
use crate::forest::Forest;
use crate::instance::Template;
use crate::sort::{SortByNumber, pair_key};

type LeafLink = [Leaf; 2];

/// `innermost` is from the sweep, which found two pieces or more. The edges ascend.
pub fn fewest_edges(template: &Template, innermost: &[u32]) -> Vec<[u32; 2]> {
    let Leaves { around, centre_is_mirror, nodes } = PartTree::new(template, innermost).leaves();
    let opposite = around.iter().zip(&around[around.len() / 2..]);
    let mut links: Vec<_> = opposite.map(|(&a, &b)| [a, b]).collect();
    if centre_is_mirror {
        connect_branches(&mut links, nodes);
    }
    let edge = |[a, b]: LeafLink| [a.vertex.min(b.vertex), a.vertex.max(b.vertex)];
    let mut edges: Vec<_> = links.into_iter().map(edge).collect();
    edges.sort_by_number(|&edge| pair_key(edge));
    edges
}

/// A link is *spare* if the links before it already connect its two branches.
fn connect_branches(links: &mut Vec<LeafLink>, nodes: usize) {
    let mut groups = Forest::default();
    groups.reset(nodes);
    let (mut spare, mut needed) = (Vec::new(), Vec::new());
    for (index, link) in links.iter().enumerate() {
        let [a, b] = link.map(|leaf| groups.root(leaf.branch));
        groups.link(a.max(b), a.min(b));
        if a == b { &mut spare } else { &mut needed }.push(index);
    }
    // The groups join the first in turn, those with spare links before the rest. So the next spare
    // link on the list is always in a group that has joined.
    let mut group_of = |index: usize| groups.root(links[index][0].branch) as usize;
    spare.sort_by_number(|&index| group_of(index) as u64);
    let mut has_spare = vec![false; nodes];
    spare.iter().for_each(|&index| has_spare[group_of(index)] = true);
    let mut one_of_each: Vec<_> = needed.iter().map(|&index| (group_of(index), index)).collect();
    one_of_each.sort_by_number(|&(group, _)| pair_key([!has_spare[group] as u32, group as u32]));
    one_of_each.dedup_by_key(|&mut (group, _)| group);

    let anchor = links[one_of_each[0].1][0];
    let mut spare = spare.into_iter();
    for &(_, joining) in &one_of_each[1..] {
        let [c, d] = links[joining];
        match spare.next() {
            Some(index) => {
                let [a, b] = links[index];
                (links[index], links[joining]) = ([a, c], [b, d]);
            }
            None => links.push([anchor, c]),
        }
    }
}
