//! The sort for where its speed does not matter.
//!
//! Each closure that is given to one of the standard sorts compiles a whole sort of its own, which
//! lengthens the build. All that come here share one.

/// Orders pairs by their first number, then their second.
#[inline]
pub fn pair_key([first, second]: [u32; 2]) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

pub trait SortByNumber<T> {
    /// It is stable, and allocates unless the items are in order.
    fn sort_by_number<N: Into<i128>>(&mut self, key: impl FnMut(&T) -> N);

    /// The same, in the order of [`f64::total_cmp`].
    #[cfg(any(test, feature = "scale"))]
    fn sort_by_real(&mut self, mut key: impl FnMut(&T) -> f64) {
        self.sort_by_number(|item| {
            let bits = key(item).to_bits().cast_signed();
            if bits < 0 { bits ^ i64::MAX } else { bits }
        });
    }
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number<N: Into<i128>>(&mut self, mut key: impl FnMut(&T) -> N) {
        if !self.iter().map(|item| key(item).into()).is_sorted() {
            self.sort_by_cached_key(|item| key(item).into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn reals_sort_as_the_standard_sort_has_them() {
        let mut random = Random::new(3, 0);
        let special = [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, 1.0, 1.0];
        let drawn = (0..200).map(|_| random.between(-9.0, 9.0).round() / 7.0);
        let mut ours = Vec::from_iter(drawn.chain(special).enumerate());
        let mut plain = ours.clone();
        ours.sort_by_real(|item| item.1);
        plain.sort_by(|a, b| a.1.total_cmp(&b.1));
        assert_eq!(ours, plain);
    }
}
