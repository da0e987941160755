//! What the lanes count, and the way from bit planes to a number for each lane.

use crate::count::result::Count;
use crate::gf2::transpose::transpose;
use crate::simd::Bits256;

/// A one-byte counter in each lane, as its bit planes.
#[derive(Clone, Copy, Default)]
pub struct Total([Bits256; 8]);

impl Total {
    #[inline(always)]
    pub fn add(&mut self, mut carry: Bits256) {
        for plane in &mut self.0 {
            (*plane, carry) = (*plane ^ carry, *plane & carry);
        }
    }

    #[inline(always)]
    pub fn of(flags: &[Bits256]) -> Self {
        let mut total = Self::default();
        for &flag in flags {
            total.add(flag);
        }
        total
    }
}

/// A [`Total`] for all lanes, or a number for one.
#[derive(Default)]
pub struct Totals<T> {
    /// It is valid, and the totals are complete.
    pub is_counted: T,
    pub has_ranks: T,
    /// It is valid, and may have ties, which are yet to be found.
    pub has_ties_left: T,
    pub pieces: T,
    /// |B_c|
    pub constrained: T,
    pub tied_mirrors: T,
    /// The pieces that the paper's formula misses.
    pub missed: T,
}

impl Totals<Total> {
    #[inline(always)]
    pub fn by_lane(self) -> LaneCounts {
        let Self {
            is_counted,
            has_ranks,
            has_ties_left,
            pieces,
            constrained,
            tied_mirrors,
            missed,
        } = self;
        let unused = Total::default();
        let bytes = [
            is_counted,
            has_ranks,
            has_ties_left,
            pieces,
            constrained,
            tied_mirrors,
            missed,
            unused,
        ];
        let mut rows = bytemuck::cast(bytes.map(|total| total.0));
        transpose(&mut rows);
        LaneCounts(rows)
    }
}

/// The results of one group: eight bytes for each lane.
pub struct LaneCounts([Bits256; 64]);

impl LaneCounts {
    #[inline]
    pub fn lane(&self, lane: usize) -> LaneCount {
        LaneCount(bytemuck::must_cast_ref::<_, [[u64; 4]; 64]>(&self.0)[lane % 64][lane / 64 % 4])
    }
}

/// The totals of one lane, a byte each. The default is that of a template that was not counted.
#[derive(Clone, Copy, Default)]
pub struct LaneCount(u64);

impl LaneCount {
    #[inline(always)]
    fn totals(self) -> Totals<usize> {
        let [is_counted, has_ranks, has_ties_left, pieces, constrained, tied_mirrors, missed, ..] =
            self.0.to_le_bytes().map(usize::from);
        Totals { is_counted, has_ranks, has_ties_left, pieces, constrained, tied_mirrors, missed }
    }

    #[inline(always)]
    pub fn has_ties_left(self) -> bool {
        self.totals().has_ties_left == 1
    }

    #[inline(always)]
    pub fn is_counted(self) -> bool {
        self.totals().is_counted == 1
    }

    /// One that is not counted, and holds its owner's number for where the result is.
    pub fn elsewhere(place: usize) -> Self {
        Self((place as u64) << 32)
    }

    /// The count of a template with `branches` vertices past its seed, or else that number.
    #[inline(always)]
    pub fn get(self, branches: usize) -> Result<Count, usize> {
        let Totals { has_ranks, pieces, constrained, tied_mirrors, missed, .. } = self.totals();
        match (self.is_counted(), has_ranks) {
            (false, _) => Err((self.0 >> 32) as usize),
            (true, 0) => Ok(Count { log2_count: pieces, ranks: None }),
            (true, _) => Ok(Count::assemble(
                pieces,
                branches - constrained,
                constrained,
                tied_mirrors,
                missed,
            )),
        }
    }
}
