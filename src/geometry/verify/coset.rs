//! Checking that the realizations of an instance are the predicted coset of branch codes.

use super::exact::ExactSpace;
use super::options::VerifyOptions;
use super::own::{Enumeration, enumerate_own, infinitely_many};
use super::space::enumerate;
use crate::count::Reflections;
use crate::error::{Error, Result, error};
use crate::geometry::options::check_tolerance;
use crate::instance::Instance;

/// The count beside an enumeration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// What the counter predicts.
    pub log2_count: usize,
    /// The realizations that branch and prune found.
    pub enumerated: u64,
    /// The branch code of a realization that no product of basis reflections reaches from the
    /// first one found. It shows that the lengths are not generic.
    pub outside_code: Option<Vec<bool>>,
    /// The label of a vertex whose mirror is flat, so that it has infinitely many places. That too
    /// shows that the lengths are not generic.
    pub swinging: Option<i64>,
}

impl Verification {
    /// Whether the enumeration found the predicted coset, no more and no less.
    pub fn agrees(&self) -> bool {
        self.outside_code.is_none()
            && self.swinging.is_none()
            && 1u64.checked_shl(self.log2_count as u32) == Some(self.enumerated)
    }

    pub(crate) fn mismatch(&self) -> Option<Error> {
        if let Some(label) = self.swinging {
            return Some(infinitely_many(label));
        }
        let counts = format_args!(
            "enumeration found {} realizations, not 2^{}",
            self.enumerated, self.log2_count
        );
        let bits =
            |code: &[bool]| String::from_iter(code.iter().map(|&bit| if bit { '1' } else { '0' }));
        (!self.agrees()).then(|| match (&self.outside_code, self.enumerated) {
            (Some(code), _) => error!(
                Mismatch,
                "no reflections of the first realization give the branch code {}, so the lengths are not \
                 generic at this tolerance; {counts}",
                bits(code)
            ),
            (None, 0) => error!(Mismatch, "{counts}: no points meet the lengths as well as their digits promise"),
            (None, _) => error!(Mismatch, "{counts}, as happens when a vertex lies on its mirror"),
        })
    }
}

/// Enumerates the realizations of `instance` by branch and prune. The enumeration uses nothing of
/// the counter, which is consulted only to compare.
///
/// ```
/// let instance = ddgp::Recipe::new(ddgp::Family::Glued, 2, 12).instance(0)?;
/// assert!(ddgp::verify(&instance, &Default::default())?.agrees());
/// # Ok::<(), ddgp::Error>(())
/// ```
///
/// # Errors
///
/// If the budget runs out, or the instance's own lengths are wanted and missing.
pub fn verify(instance: &Instance, options: &VerifyOptions) -> Result<Verification> {
    check_tolerance(options.tolerance)?;
    let template = &instance.template;
    let reflections = Reflections::new(&instance.template);
    let log2_count = reflections.iter().len();
    if options.own_distances {
        let Enumeration { enumerated, outside_code, swinging } = enumerate_own(instance, options)?;
        return Ok(Verification { log2_count, enumerated, outside_code, swinging });
    }
    let mut result = Verification { log2_count, enumerated: 0, outside_code: None, swinging: None };
    let mut first: Option<Vec<bool>> = None;
    let mut found = |code: &[bool]| {
        result.enumerated += 1;
        // A sum of pieces toggles a vertex exactly when it toggles the piece around it.
        let first = first.get_or_insert_with(|| code.to_vec());
        let toggled = |vertex: usize| code[vertex] != first[vertex];
        let mut pieces = reflections.innermost.iter().enumerate();
        if result.outside_code.is_none()
            && pieces.any(|(vertex, &piece)| toggled(vertex) != toggled(piece as usize))
        {
            result.outside_code = Some(code[template.k..].to_vec());
        }
    };
    if !enumerate(template, ExactSpace::new(template, options.seed), options.budget, &mut found) {
        let found = result.enumerated;
        return Err(options.passed_budget(format_args!(
            " after {found} of the 2^{log2_count} predicted realizations"
        )));
    }
    Ok(result)
}
