//! The choices that finding an order leaves to the user.

/// Steps, each about one adjacency test, that a search may take beyond a linear allowance.
pub const DEFAULT_ORDER_BUDGET: u64 = 100_000_000;

/// What to do with the edges whose lower bound is below the upper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Intervals {
    /// Give the instance the status `intervals`.
    #[default]
    Refuse,
    /// Take each interval's midpoint. The count is that of the graph if every length were known.
    Exact,
    /// Leave them out. The count is then an upper bound for the list.
    Drop,
    /// Keep the bounds, to solve or write them. A batch that counts refuses them still.
    Keep,
}

/// Which lateration orders will do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Orders {
    /// Each vertex has a K-clique among its earlier neighbours, as in the paper.
    #[default]
    Cliques,
    /// Each vertex has K earlier neighbours. An order with cliques is preferred.
    Any,
}

/// How to order a [`Graph`](crate::Graph).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderOptions {
    /// The dimension, unless the graph states its own.
    pub k: usize,
    /// Which orders will do.
    pub orders: Orders,
    /// What to do with intervals.
    pub intervals: Intervals,
    /// Whether to take the largest part that has an order, where the whole graph has none.
    pub largest_part: bool,
    /// The steps that a search may take, beyond one pass over the graph.
    pub budget: u64,
}

impl OrderOptions {
    /// Orders with cliques in dimension `k`, of the whole graph, with exact lengths if any.
    pub fn new(k: usize) -> Self {
        Self {
            k,
            orders: Orders::Cliques,
            intervals: Intervals::Refuse,
            largest_part: false,
            budget: DEFAULT_ORDER_BUDGET,
        }
    }
}
