//! What the caller may choose, and the tolerance that follows from it.

use std::ops::Range;

use super::hands::{Centre, centres};
use crate::error::{Result, bail, error};
use crate::instance::Instance;

const DEFAULT_TOLERANCE: f64 = 0.002;
/// The typical lengths that the default suits as it stands, as in ångströms and nanometres.
const USUAL_LENGTHS: Range<f64> = 0.1..100.0;

/// Which hand the residues of a protein are to have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hands {
    /// L, where the atom names show a hand. With exact lengths this only chooses the first realization.
    #[default]
    L,
    /// Either.
    Free,
}

/// How hard and how exactly to solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The error allowed in any length. The default, 0.002, suits ångströms with three decimals or more.
    pub tolerance: f64,
    /// Whether the default tolerance follows the data's units, as [`Self::tolerance_for`] says; true
    /// by default. Any other tolerance is always an absolute length.
    pub scales_tolerance: bool,
    /// The most steps to spend, each a few nanoseconds of work; two billion by default.
    pub budget: u64,
    /// The hand of the residues, unless the instance has points: the first realization has their shape.
    pub hands: Hands,
    /// Whether the instance's points are the first realization, where they lie, with no search.
    pub from_points: bool,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            tolerance: DEFAULT_TOLERANCE,
            scales_tolerance: true,
            budget: 2_000_000_000,
            hands: Hands::L,
            from_points: false,
        }
    }
}

impl SolveOptions {
    /// The error allowed where the median length is `typical_length`. Outside 0.1 to 100, the
    /// default is multiplied by the power of ten at or below that length.
    ///
    /// ```
    /// let mut options = ddgp::SolveOptions::default();
    /// assert_eq!([2.5, 2.5e-10].map(|length| options.tolerance_for(length)), [0.002, 2e-13]);
    /// options.tolerance = 0.1;
    /// assert_eq!(options.tolerance_for(2.5e-10), 0.1);
    /// ```
    pub fn tolerance_for(&self, typical_length: f64) -> f64 {
        let is_absolute = !self.scales_tolerance || self.tolerance != DEFAULT_TOLERANCE;
        if is_absolute { self.tolerance } else { in_units_of(typical_length, DEFAULT_TOLERANCE) }
    }

    /// The centres that are to be L.
    pub(super) fn centres(&self, instance: &Instance) -> Vec<Centre> {
        if self.hands == Hands::L { centres(instance) } else { Vec::new() }
    }

    /// Fails if the instance's points are asked for and will not do. `worst` is, if it has any, the edge that
    /// they miss furthest, and by how much.
    pub(super) fn check_points(
        &self,
        instance: &Instance,
        worst: Option<([u32; 2], f64)>,
        tolerance: f64,
    ) -> Result<()> {
        let why = match worst {
            _ if !self.from_points => return Ok(()),
            Some((_, by)) if by <= tolerance => return Ok(()),
            Some((edge, by)) => {
                let edge = instance.edge_name(edge);
                error!(
                    Invalid,
                    "its points miss the edge {edge} by {by:.3e}, over the tolerance of {tolerance:?}"
                )
            }
            None => error!(Invalid, "it has no points to start from"),
        };
        Err(why.advise("let the solver search", "leave out --from-points"))
    }
}

/// A default `length` that suits ångströms, for data whose median length is `typical_length`.
pub fn in_units_of(typical_length: f64, length: f64) -> f64 {
    if !typical_length.is_normal() || USUAL_LENGTHS.contains(&typical_length) {
        return length;
    }
    // Through decimal text, so that messages show a round number.
    let decade = typical_length.abs().log10().floor();
    format!("{length}e{decade}").parse().unwrap_or(length)
}

pub fn check_tolerance(tolerance: f64) -> Result<()> {
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        bail!(Invalid, "the tolerance {tolerance} is not a positive length");
    }
    Ok(())
}
