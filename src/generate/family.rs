//! The kinds of graph, and how many pruning edges they get.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, error};

/// How the predecessors are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The K vertices just before: the DMDGP.
    Chain,
    /// A random clique of discretization edges.
    Tree,
    /// A random clique of the graph so far, pruning edges included.
    Clique,
    /// Dense pieces on shared mirrors, where the paper's formula is often low.
    Glued,
    /// A chain with protein-like coordinates, pruned by a cutoff. K is 3.
    Backbone,
    /// Any K earlier vertices, which are rarely a clique.
    Random,
    /// Random points, joined within a radius: the largest part that has an order, with or without
    /// cliques.
    Sensor,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Chain,
        Self::Tree,
        Self::Clique,
        Self::Glued,
        Self::Backbone,
        Self::Random,
        Self::Sensor,
    ];

    /// Whether its predecessors are always cliques. If not, it needs [any order](crate::Orders::Any).
    pub fn has_cliques(self) -> bool {
        !matches!(self, Self::Random | Self::Sensor)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Chain => "chain",
            Self::Tree => "tree",
            Self::Clique => "clique",
            Self::Glued => "glued",
            Self::Backbone => "backbone",
            Self::Random => "random",
            Self::Sensor => "sensor",
        })
    }
}

/// How many pruning edges an instance gets, where its graph has room for them.
///
/// It displays as, and parses from, `8` or `0.25n`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pruning {
    /// This many.
    Edges(usize),
    /// This many for each vertex, rounded.
    PerVertex(f64),
}

impl fmt::Display for Pruning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edges(edges) => write!(f, "{edges}"),
            Self::PerVertex(density) => write!(f, "{density}n"),
        }
    }
}

impl FromStr for Pruning {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.strip_suffix('n') {
            Some(density) => density.parse().ok().map(Self::PerVertex),
            None => text
                .parse()
                .ok()
                .filter(|edges: &f64| *edges >= 0.0 && edges.fract() == 0.0)
                .map(|edges| Self::Edges(edges as usize)),
        };
        parsed.ok_or_else(|| {
            error!(Invalid, "expected a number of edges such as 8, or a share of n such as 0.25n")
        })
    }
}

/// What a recipe asks of one instance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub k: usize,
    pub n: usize,
    /// The pruning edges that are wanted, and the largest difference between their ends.
    pub edges: usize,
    pub span: usize,
}

impl Pruning {
    pub(super) fn edges(self, n: usize) -> usize {
        let wanted = match self {
            Self::Edges(edges) => edges,
            Self::PerVertex(density) => {
                // `round`, without the library call that it costs on baseline x86-64.
                let exact = density * n as f64;
                let whole = exact as usize;
                whole.saturating_add(usize::from(exact - whole as f64 >= 0.5))
            }
        };
        wanted.min(n.saturating_mul(n) / 2)
    }
}
