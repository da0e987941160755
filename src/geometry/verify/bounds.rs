//! Checking both bounds on the count of an instance in any order.

use super::complex::{ComplexSpace, Notes};
use super::options::VerifyOptions;
use super::own::{enumerate_own, infinitely_many};
use super::space::enumerate;
use crate::count::CountBounds;
use crate::count::bounds::Branching;
use crate::error::{Error, Result, bail, error};
use crate::geometry::options::check_tolerance;
use crate::instance::{Instance, Ordered};
use crate::random::Random;

/// Rounding spoils an enumeration now and then, so one that disagrees is repeated on new points.
const MOST_DRAWS: u64 = 6;

/// The bounds beside an enumeration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BoundsVerification {
    /// What the counter predicts.
    pub bounds: CountBounds,
    /// The real realizations that branch and prune found.
    pub real: u64,
    /// All that it found over the complex numbers; `None` for an instance's own lengths.
    pub complex: Option<u64>,
}

impl BoundsVerification {
    /// Whether the complex realizations number the upper bound, and the real ones a multiple of the
    /// lower.
    pub fn agrees(&self) -> bool {
        let CountBounds { log2_at_least, log2_at_most, .. } = self.bounds;
        let most = 1u64.checked_shl(log2_at_most as u32);
        (1..=most.unwrap_or(u64::MAX)).contains(&self.real)
            && self.real.trailing_zeros() as usize >= log2_at_least
            && self.complex.is_none_or(|complex| Some(complex) == most)
    }

    pub(crate) fn mismatch(&self) -> Option<Error> {
        let &Self { real, complex, .. } = self;
        let least = self.bounds.log2_at_least;
        let most = self.bounds.log2_at_most;
        (!self.agrees()).then(|| match complex {
            Some(complex) => error!(
                Mismatch,
                "enumeration found {real} real and {complex} complex realizations, not a multiple of 2^{least} and 2^{most}"
            ),
            None => error!(
                Mismatch,
                "enumeration found {real} realizations, not a multiple of 2^{least} up to 2^{most}; the lengths are special, \
                 or cannot be met"
            ),
        })
    }
}

/// [`verify`](crate::verify) for any order. By default it enumerates over the complex numbers, in
/// floating point, from the lengths between random real points.
///
/// ```
/// let ordered = ddgp::Recipe::new(ddgp::Family::Random, 2, 12).ordered(0)?;
/// assert!(ddgp::verify_bounds(&ordered, &Default::default())?.agrees());
/// # Ok::<(), ddgp::Error>(())
/// ```
///
/// # Errors
///
/// If the budget runs out, rounding leaves the answer in doubt, or the instance's own lengths are
/// wanted and are missing or have infinitely many realizations.
pub fn verify_bounds(ordered: &Ordered, options: &VerifyOptions) -> Result<BoundsVerification> {
    enumerate_bounds(&ordered.0, options)
}

pub fn enumerate_bounds(
    instance: &Instance,
    options: &VerifyOptions,
) -> Result<BoundsVerification> {
    check_tolerance(options.tolerance)?;
    let template = &instance.template;
    let budget = options.budget;
    let bounds = Branching::default().run(template);
    let mut result = BoundsVerification { bounds, real: 0, complex: None };
    if options.own_distances {
        let own = enumerate_own(instance, options)?;
        result.real = own.enumerated;
        return own.swinging.map_or(Ok(result), |label| Err(infinitely_many(label)));
    }
    let mut clean_disagreements = 0;
    for draw in 0..MOST_DRAWS {
        let notes = Notes::default();
        let mut real = 0;
        let mut complex = 0;
        let space = ComplexSpace::new(template, &mut Random::new(options.seed, draw), &notes);
        let is_finished = enumerate(template, space, budget, &mut |_| {
            real += u64::from(notes.is_real.get());
            complex += 1;
        });
        if !is_finished {
            return Err(options.passed_budget(format_args!(
                ", with up to 2^{} realizations",
                bounds.log2_at_most
            )));
        }
        (result.real, result.complex) = (real, Some(complex));
        clean_disagreements += u64::from(!notes.has_doubt.get());
        if result.agrees() || clean_disagreements == MOST_DRAWS / 2 {
            return Ok(result);
        }
    }
    bail!(GaveUp, "rounding left the enumeration in doubt on {MOST_DRAWS} sets of points")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::loose;

    #[test]
    fn complex_enumeration_finds_the_upper_bound_and_a_multiple_of_the_lower() {
        let (mut random, mut strictly_between, mut all_real) = (Random::new(27, 0), 0, 0);
        for seed in 0..1200 {
            let k = 1 + random.below(4);
            let instance = Instance::from(loose(k, k + random.below(10), &mut random));
            let found =
                enumerate_bounds(&instance, &VerifyOptions { seed, ..Default::default() }).unwrap();
            let (least, most) = (1 << found.bounds.log2_at_least, 1 << found.bounds.log2_at_most);
            assert!(
                found.complex == Some(most) && found.real.is_multiple_of(least) && found.real > 0,
                "{found:?} {instance:?}"
            );
            strictly_between += usize::from(least < found.real && found.real < most);
            all_real += usize::from(least < most && found.real == most);
            let wrong = CountBounds { log2_at_most: found.bounds.log2_at_most + 1, ..found.bounds };
            assert!(found.agrees() && !BoundsVerification { bounds: wrong, ..found }.agrees());
        }
        assert!(strictly_between > 50 && all_real > 10, "{strictly_between} {all_real}");
    }
}
