//! Exact or rounded lengths, their precision, and how a placement is measured against them.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::geometry::meter::OutOfBudget;
use crate::geometry::springs::Network;
use crate::instance::{Template, edge_length, median};

/// Lengths with more digits than this after the first are not recognized as rounded.
const MOST_DIGITS: i32 = 11;
/// How near to whole a rounded length comes when its point is moved past its last decimal.
const WHOLE_WITHIN: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Problem<'a> {
    pub template: &'a Template,
    pub lengths: Cow<'a, [f64]>,
    pub tolerance: f64,
    /// The typical length: the median of the seed's and the discretization edges', leaving out zeros.
    pub scale: f64,
    /// Half a unit of the last decimal, if the lengths are rounded.
    pub rounding: Option<f64>,
    network: OnceLock<Network>,
}

impl<'a> Problem<'a> {
    /// `tolerance` is given the typical length.
    pub fn new(
        template: &'a Template,
        lengths: Cow<'a, [f64]>,
        tolerance: impl Fn(f64) -> f64,
    ) -> Self {
        let placing = &lengths[..template.first_edge_of(template.n as u32)];
        let scale = median(placing.iter().copied()).unwrap_or(1.0);
        // The longer lengths tell, for they have fewer decimals where it is the digits that are fixed.
        let is_last_place = |&place: &f64| {
            let mut longer = lengths.iter().filter(|&&length| length >= scale).map(|it| it / place);
            longer.all(|units| (units - units.round()).abs() < WHOLE_WITHIN)
        };
        let first_digit = scale.log10().floor() as i32;
        let last_place =
            (0..=MOST_DIGITS).map(|it| 10f64.powi(first_digit - it)).find(is_last_place);
        let rounding = last_place.map(|place| place / 2.0);
        Self {
            template,
            lengths,
            tolerance: tolerance(scale),
            scale,
            rounding,
            network: OnceLock::new(),
        }
    }

    /// The lengths as intervals of no width, in units of [`Self::scale`].
    pub fn network(&self) -> &Network {
        self.network.get_or_init(|| self.widened(0.0))
    }

    /// [`Self::network`], where each length may be off by `play`.
    pub fn widened(&self, play: f64) -> Network {
        let bounds =
            |length: &f64| [(length - play).max(0.0), length + play].map(|it| it / self.scale);
        let edges = self.template.edges().zip(self.lengths.iter().map(bounds));
        Network::new(self.template.k, self.template.n, edges.collect())
    }

    /// The pruning edge at this position, and its length.
    #[inline]
    pub fn pruning(&self, position: usize) -> ([u32; 2], f64) {
        let pruning = &self.template.pruning;
        (pruning[position], self.lengths[self.lengths.len() - pruning.len() + position])
    }

    /// The greatest error that is assumed in one length. Fitting may double it.
    pub fn widest_noise(&self) -> f64 {
        self.tolerance / 2.0
    }

    /// The error in one length, if they are not exact.
    pub fn rounded_noise(&self) -> f64 {
        self.rounding.unwrap_or(f64::INFINITY).min(self.widest_noise())
    }

    /// The edge that is furthest from its length.
    pub fn worst(&self, points: &[f64]) -> Miss {
        let Self { template, lengths, .. } = self;
        let mut worst = Miss::default();
        for upper in 0..template.n as u32 {
            let placing =
                template.references(upper).iter().zip(&lengths[template.first_edge_of(upper)..]);
            for (&lower, &length) in placing {
                worst = worst.worse(Miss::of(points, template.k, [lower, upper], length));
            }
        }
        let pruning =
            template.pruning.iter().zip(&lengths[lengths.len() - template.pruning.len()..]);
        pruning.fold(worst, |worst, (&edge, &length)| {
            worst.worse(Miss::of(points, template.k, edge, length))
        })
    }
}

/// An edge, and how far a placement is from its length.
#[derive(Clone, Copy, Debug, Default)]
pub struct Miss {
    pub edge: [u32; 2],
    pub length: f64,
    pub by: f64,
}

impl Miss {
    #[inline(always)]
    pub fn of(points: &[f64], k: usize, edge: [u32; 2], length: f64) -> Self {
        Self { edge, length, by: (edge_length(points, k, edge) - length).abs() }
    }

    /// A miss that is not a number is the worst.
    #[inline(always)]
    pub fn worse(self, other: Self) -> Self {
        if other.by <= self.by || self.by.is_nan() { self } else { other }
    }

    #[inline]
    pub fn is_within(self, distance: f64) -> bool {
        self.by <= distance
    }
}

/// Why an attempt stopped.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    Missed(Miss),
    OutOfBudget,
}

impl Stop {
    pub fn miss(self) -> Option<Miss> {
        if let Self::Missed(miss) = self { Some(miss) } else { None }
    }
}

impl From<OutOfBudget> for Stop {
    fn from(_: OutOfBudget) -> Self {
        Self::OutOfBudget
    }
}
