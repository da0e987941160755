//! The tree of an instance's rigid parts and of the mirrors that separate them.
//!
//! A *part* is a piece less the pieces nested in it. It hangs from its mirror, and a mirror hangs
//! from the part that holds its top vertex. The neighbours of a mirror C in this tree stand for the
//! components of G − C, and a new edge merges those on the path between its ends.

use hashbrown::HashMap;

use crate::instance::Template;

/// Nodes are numbered from the root, 0, and each comes after its parent.
#[derive(Default)]
pub struct PartTree {
    parents: Vec<u32>,
    /// For a part, a vertex of it. That of a leaf lies in no separating mirror.
    vertices: Vec<Option<u32>>,
}

/// A leaf of the tree, seen from its centre.
#[derive(Clone, Copy, Default)]
pub struct Leaf {
    pub vertex: u32,
    /// The neighbour of the centre on the way to this leaf.
    pub branch: u32,
}

/// The leaves in their order around the tree.
pub struct Leaves {
    pub around: Vec<Leaf>,
    pub centre_is_mirror: bool,
    /// A bound on [`Leaf::branch`].
    pub nodes: usize,
}

impl PartTree {
    /// `innermost` is from the sweep, which found two pieces or more.
    pub fn new(template: &Template, innermost: &[u32]) -> Self {
        let is_piece = |&(first, _): &(u32, &[u32])| innermost[first as usize] == first;
        let pieces = template.mirrors().filter(is_piece);
        let seed = 0..template.k as u32;
        let on_seed = pieces.clone().filter(|(_, mirror)| seed.contains(&mirror[template.k - 1]));
        let mut tree = Self::default();
        let mut node_of_piece = vec![0; template.n];
        let mut node_of_mirror = HashMap::new();
        // With a single piece on it, the seed separates nothing and belongs to that part. If that is
        // a leaf, its vertex must be off the next piece's mirror.
        let lone_seed = on_seed.count() == 1;
        if let (true, Some((_, next))) = (lone_seed, pieces.clone().nth(1)) {
            tree.push(0, seed.clone().find(|vertex| !next.contains(vertex)));
        }
        for (first, mirror) in pieces.skip(usize::from(lone_seed)) {
            let holder = node_of_piece[innermost[template.top(first) as usize] as usize];
            let parent = *node_of_mirror.entry(mirror).or_insert_with(|| tree.push(holder, None));
            node_of_piece[first as usize] = tree.push(parent, Some(first));
        }
        tree
    }

    fn push(&mut self, parent: u32, vertex: Option<u32>) -> u32 {
        self.parents.push(parent);
        self.vertices.push(vertex);
        self.parents.len() as u32 - 1
    }

    /// The leaves, about a centre none of whose branches has over half of them.
    pub fn leaves(&self) -> Leaves {
        let nodes = self.parents.len();
        let children = || (1..nodes).map(|node| (node, self.parents[node] as usize));
        let mut degrees = vec![0; nodes];
        for (node, parent) in children() {
            degrees[node] += 1;
            degrees[parent] += 1;
        }
        let mut leaves_below: Vec<_> = degrees.iter().map(|&d| usize::from(d == 1)).collect();
        children().rev().for_each(|(node, parent)| leaves_below[parent] += leaves_below[node]);
        let total = leaves_below[0];
        let centre = leaves_below.iter().rposition(|&below| 2 * below > total).unwrap_or(0);

        // Each subtree takes a run of places. All that is not below the centre is the branch 0.
        let mut around = vec![Leaf::default(); total];
        let mut next_place = vec![0; nodes];
        let mut branches = vec![0; nodes];
        for node in 0..nodes {
            if node > 0 {
                let parent = self.parents[node] as usize;
                branches[node] = if parent == centre { node as u32 } else { branches[parent] };
                next_place[node] = next_place[parent];
                next_place[parent] += leaves_below[node];
            }
            if let (1, Some(vertex)) = (degrees[node], self.vertices[node]) {
                around[next_place[node]] = Leaf { vertex, branch: branches[node] };
                next_place[node] += 1;
            }
        }
        Leaves { around, centre_is_mirror: self.vertices[centre].is_none(), nodes }
    }
}
