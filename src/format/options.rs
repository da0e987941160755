//! The choices that reading leaves to the user.

use std::sync::Arc;

use encoding_rs::Encoding;

use super::selection::Selection;
use super::structure::repeat::check_atoms;
use crate::error::{Result, bail};
use crate::instance::backbone::{DEFAULT_CUTOFF, check_cutoff};
use crate::instance::order::DEFAULT_ORDER_BUDGET;
use crate::instance::{Intervals, OrderOptions, Orders};
use crate::limits::check_shape;

/// How to turn files into instances.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The dimension of a distance list that does not state one; 3 by default.
    pub k: usize,
    /// What to do with intervals.
    pub intervals: Intervals,
    /// Whether a distance list holds only the pruning edges of a chain. The chain then runs over
    /// every label from the least to the greatest, and the lengths are ignored.
    pub add_chain: bool,
    /// Which lateration orders will do.
    pub orders: Orders,
    /// Whether to take the largest part that has an order, where the whole graph has none.
    pub largest_part: bool,
    /// The steps that a search for an order may take, beyond one pass over the graph.
    pub order_budget: u64,
    /// The cutoffs for structures, in ångströms: one instance a fragment for each. 5 by default.
    pub cutoffs: Vec<f64>,
    /// Whether to read every model of a structure, not only the first.
    pub all_models: bool,
    /// Whether to bridge the breaks in a chain, rather than end a fragment there.
    pub join_breaks: bool,
    /// The author's ids of the chains to read; all of them if empty.
    pub chains: Vec<String>,
    /// The atom names that repeat along a chain. If empty, N, CA and C.
    pub atoms: Vec<String>,
    /// A residue is absent if the B-factor of its C-alpha, where predictors put their confidence, is
    /// below this. A file whose values are all at most 1 has them as fractions of 100.
    pub min_plddt: Option<f64>,
    /// Patterns such as `*.cif.gz`. If there are any, a file of a folder or an archive must match one.
    pub include: Vec<String>,
    /// Patterns for the files of a folder or an archive to leave out.
    pub exclude: Vec<String>,
    /// The code page, such as `windows-1252`, of JSON that is not Unicode.
    pub encoding: Option<String>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            k: 3,
            intervals: Intervals::Refuse,
            add_chain: false,
            orders: Orders::Cliques,
            largest_part: false,
            order_budget: DEFAULT_ORDER_BUDGET,
            cutoffs: vec![DEFAULT_CUTOFF],
            all_models: false,
            join_breaks: false,
            chains: Vec::new(),
            atoms: Vec::new(),
            min_plddt: None,
            include: Vec::new(),
            exclude: Vec::new(),
            encoding: None,
        }
    }
}

impl ReadOptions {
    pub(crate) fn check(&self) -> Result<()> {
        check_shape(self.k as u64, self.k as u64)?;
        if self.cutoffs.is_empty() {
            bail!(Invalid, "at least one cutoff is needed");
        }
        if let (Some(label), None) = (&self.encoding, self.code_page()) {
            bail!(
                Invalid,
                "{label:?} is not a known encoding; try windows-1252, cp1251 or shift_jis"
            );
        }
        if let Some(least) = self.min_plddt.filter(|least| !(0.0..=100.0).contains(least)) {
            bail!(Invalid, "a pLDDT is from 0 to 100, and not {least}");
        }
        self.selection()?;
        check_atoms(&self.atoms)?;
        self.cutoffs.iter().copied().try_for_each(check_cutoff)
    }

    pub(crate) fn selection(&self) -> Result<Option<Arc<Selection>>> {
        Ok(Selection::new(&self.include, &self.exclude)?.map(Arc::new))
    }

    pub(crate) fn ordering(&self) -> OrderOptions {
        let &Self { k, orders, intervals, largest_part, order_budget: budget, .. } = self;
        OrderOptions { k, orders, intervals, largest_part, budget }
    }

    pub(crate) fn code_page(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }
}
