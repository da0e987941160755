//! Which of some named values is an edge's length, for a table's columns and an edge's attributes.
//!
//! Where the names leave a choice, none is made.

mod role;

use super::text::quoted;
use crate::error::{Error, Result, error};
use crate::instance::check_bounds;
pub use role::Role;

/// The candidates that a message names.
const MOST_NAMED: usize = 12;

/// Where the length is, among the values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lengths {
    Absent,
    Exact(usize),
    Between(usize, usize),
    AtMost(usize),
    AtLeast(usize),
}

impl Lengths {
    /// Chooses among the `names`. An empty one is never chosen.
    pub fn choose(names: &[impl AsRef<str>]) -> Result<Self> {
        let roles = Vec::from_iter(names.iter().map(|name| Role::of(name.as_ref())));
        let with = |wanted: &[Role]| {
            Vec::from_iter((0..roles.len()).filter(|&at| wanted.contains(&roles[at])))
        };
        let named =
            |wanted: &str| names.iter().position(|name| name.as_ref().eq_ignore_ascii_case(wanted));
        let lower = with(&[Role::Lower]);
        let upper = with(&[Role::Upper]);
        let unclear = with(&[Role::Unclear, Role::QualifiedLength]);
        let mut exact = with(&[Role::Length, Role::DescribedLength]);
        if exact.is_empty() {
            exact = with(&[Role::Cost]);
        }
        let is_clear = unclear.is_empty();
        let chosen = match (&lower[..], &upper[..], &exact[..]) {
            (&[lower], &[upper], _) => Some(Self::Between(lower, upper)),
            ([], [], &[at]) if is_clear || roles[at] == Role::Length => Some(Self::Exact(at)),
            ([], [], []) if unclear.len() == 1 && roles[unclear[0]] == Role::QualifiedLength => {
                Some(Self::Exact(unclear[0]))
            }
            ([], &[upper], []) if is_clear => Some(Self::AtMost(upper)),
            (&[lower], [], []) if is_clear => Some(Self::AtLeast(lower)),
            ([], [_], [_]) => named("d").zip(named("ub")).map(|(d, ub)| Self::Between(d, ub)),
            ([_], [], [_]) => named("lb").zip(named("d")).map(|(lb, d)| Self::Between(lb, d)),
            ([], [], []) if is_clear && !roles.contains(&Role::OfLength) => {
                match (named("l").zip(named("u")), &with(&[Role::Weight])[..]) {
                    (Some((lower, upper)), _) => Some(Self::Between(lower, upper)),
                    (None, []) => Some(Self::Absent),
                    (None, &[at]) => Some(Self::Exact(at)),
                    _ => None,
                }
            }
            _ => None,
        };
        let candidates = names.iter().zip(&roles).filter(|(_, role)| role.concerns_length());
        chosen.ok_or_else(|| unclear_length(candidates.map(|(name, _)| name.as_ref())))
    }

    /// The places of the lower and the upper bound.
    #[inline(always)]
    pub fn places(self) -> [Option<usize>; 2] {
        match self {
            Self::Absent => [None; 2],
            Self::Exact(at) => [Some(at); 2],
            Self::Between(lower, upper) => [Some(lower), Some(upper)],
            Self::AtMost(upper) => [None, Some(upper)],
            Self::AtLeast(lower) => [Some(lower), None],
        }
    }

    /// The same, after some more values.
    pub fn after(self, more: usize) -> Self {
        match self {
            Self::Absent => self,
            Self::Exact(at) => Self::Exact(at + more),
            Self::Between(lower, upper) => Self::Between(lower + more, upper + more),
            Self::AtMost(at) => Self::AtMost(at + more),
            Self::AtLeast(at) => Self::AtLeast(at + more),
        }
    }

    /// The checked bounds of one edge, if it has any of the values.
    pub fn bounds(self, value: impl Fn(usize) -> Result<Option<f64>>) -> Result<Option<[f64; 2]>> {
        let [lower, upper] = self.places().map(|place| place.map_or(Ok(None), &value));
        match (lower?, upper?) {
            (None, None) => Ok(None),
            (lower, upper) => {
                check_bounds([lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)]).map(Some)
            }
        }
    }
}

pub fn unclear_length<'a>(candidates: impl Iterator<Item = &'a str>) -> Error {
    let names = Vec::from_iter(candidates.take(MOST_NAMED).map(|name| quoted(name.as_bytes())));
    error!(
        Invalid,
        "the names do not say which value is the length: {}; call it 'dist', or its bounds 'lb' and 'ub'",
        names.join(", ")
    )
}
