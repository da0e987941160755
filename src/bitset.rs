//! Small sets of vertices, as the bits of one integer.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

pub trait Bitset:
    Copy
    + Default
    + PartialEq
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + BitAndAssign
    + BitOrAssign
    + BitXorAssign
{
    /// The members are below this.
    const CAPACITY: usize;
    const EMPTY: Self;

    fn only(member: u32) -> Self;
    /// All that are below `member`.
    fn below(member: u32) -> Self;
    fn len(self) -> usize;
    /// Of a set that is not empty.
    fn lowest(self) -> u32;
    fn highest(self) -> u32;
    fn without_lowest(self) -> Self;

    #[inline(always)]
    fn ascending(mut self) -> impl Iterator<Item = u32> {
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let lowest = (self != Self::EMPTY).then_some(self.lowest())?;
                self = self.without_lowest();
                Some(lowest)
            },
        )
    }

    #[inline(always)]
    fn descending(mut self) -> impl Iterator<Item = u32> {
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let highest = (self != Self::EMPTY).then_some(self.highest())?;
                self ^= Self::only(highest);
                Some(highest)
            },
        )
    }
}

macro_rules! bitset {
    ($word:ty) => {
        impl Bitset for $word {
            const CAPACITY: usize = Self::BITS as usize;
            const EMPTY: Self = 0;

            #[inline(always)]
            fn only(member: u32) -> Self {
                Self::wrapping_shl(1, member)
            }

            #[inline(always)]
            fn below(member: u32) -> Self {
                Self::only(member) - 1
            }

            #[inline(always)]
            fn len(self) -> usize {
                self.count_ones() as usize
            }

            #[inline(always)]
            fn lowest(self) -> u32 {
                self.trailing_zeros()
            }

            #[inline(always)]
            fn highest(self) -> u32 {
                (self | 1).ilog2()
            }

            #[inline(always)]
            fn without_lowest(self) -> Self {
                self & self.wrapping_sub(1)
            }
        }
    };
}

bitset!(u64);
bitset!(u128);

/// Visits each index below `len` that passes `test`, ascending.
///
/// The tests of 64 go into one word. No branch or store waits for any of them, so their cache misses overlap.
#[inline(always)]
pub fn sift(len: usize, test: impl Fn(usize) -> bool, mut visit: impl FnMut(usize)) {
    for first in (0..len).step_by(u64::CAPACITY) {
        let mut passed = 0;
        for index in (first..len.min(first + u64::CAPACITY)).rev() {
            passed = 2 * passed + u64::from(test(index));
        }
        for offset in passed.ascending() {
            visit(first + offset as usize);
        }
    }
}
