//! Disjoint sets as a forest of links.

/// A root links to itself. The caller picks which root survives a merge.
#[derive(Clone, Debug, Default)]
pub struct Forest {
    links: Vec<u32>,
}

impl Forest {
    /// Makes each of `0..len` a set of its own.
    pub fn reset(&mut self, len: usize) {
        self.links.clear();
        self.links.extend(0..len as u32);
    }

    /// The root of `member`'s set. Halves the path, for logarithmic amortized time.
    #[inline]
    pub fn root(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.links[member as usize];
            let grandparent = self.links[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.links[member as usize] = grandparent;
            member = grandparent;
        }
    }

    /// One step towards the root.
    #[inline]
    pub fn parent(&self, member: u32) -> u32 {
        self.links[member as usize]
    }

    #[inline]
    pub fn prefetch(&self, member: u32) {
        crate::simd::prefetch(&self.links, member as usize);
    }

    /// Merges the set of `root` into that of `target`.
    #[inline]
    pub fn link(&mut self, root: u32, target: u32) {
        self.links[root as usize] = target;
    }

    /// Every member's root, provided that all links point to smaller members.
    pub fn flatten(&mut self) -> &[u32] {
        for member in 0..self.links.len() {
            self.links[member] = self.links[self.links[member] as usize];
        }
        &self.links
    }
}
