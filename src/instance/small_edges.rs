//! A set of edges on up to 64 vertices, as bits. It sorts and drops repeats without a branch.

pub struct SmallEdges {
    /// For each upper end, the lower ones.
    lowers: [u64; Self::MOST_VERTICES],
    uppers: u64,
    len: usize,
}

impl SmallEdges {
    pub const MOST_VERTICES: usize = u64::BITS as usize;

    #[inline(always)]
    pub fn new() -> Self {
        Self { lowers: [0; Self::MOST_VERTICES], uppers: 0, len: 0 }
    }

    #[inline(always)]
    pub fn insert_if(&mut self, is_wanted: bool, [lower, upper]: [u32; 2]) {
        let lowers = &mut self.lowers[upper as usize % Self::MOST_VERTICES];
        let bit = u64::from(is_wanted);
        self.len += (bit & !lowers.wrapping_shr(lower)) as usize;
        *lowers |= bit.wrapping_shl(lower);
        self.uppers |= bit.wrapping_shl(upper);
    }

    /// Replaces `edges`, by upper and then lower end.
    #[inline(always)]
    pub fn drain_into(&mut self, edges: &mut Vec<[u32; 2]>) {
        edges.clear();
        edges.extend((0..self.len).map(|_| {
            let upper = self.uppers.trailing_zeros();
            let lowers = &mut self.lowers[upper as usize % Self::MOST_VERTICES];
            let lower = lowers.trailing_zeros();
            *lowers &= lowers.wrapping_sub(1);
            self.uppers &= self.uppers.wrapping_sub(u64::from(*lowers == 0));
            [lower, upper]
        }));
        self.len = 0;
    }
}
