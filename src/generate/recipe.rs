//! A numbered sequence of instances.

use std::ops::{Range, RangeInclusive};

use super::family::{Family, Pruning, Size};
use super::growth::{self, CliqueGrowth};
use super::sensor::{self, Network};
use super::small::SmallTemplate;
use super::{backbone, scatter};
use crate::error::{Result, bail};
use crate::instance::backbone::{CellList, DEFAULT_CUTOFF, check_cutoff};
use crate::instance::{
    Graph, Instance, Intervals, OrderOptions, Ordered, Orders, Stated, check_length, edge_length,
};
use crate::limits::{check_edges, check_shape};
use crate::random::Random;

/// An endless, numbered sequence of instances. Each depends only on the recipe and its number.
///
/// ```
/// use ddgp::{Family, Pruning, Recipe};
///
/// let mut recipe = Recipe::new(Family::Tree, 3, 32);
/// recipe.pruning = Pruning::Edges(8);
/// let instance = recipe.instance(1_000_000)?;
/// assert_eq!(instance.template().pruning_edges().len(), 8);
/// # Ok::<(), ddgp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// The family.
    pub family: Family,
    /// The dimension.
    pub k: usize,
    /// The range from which n is drawn uniformly. For [`Family::Sensor`] that is the points, of
    /// which some may be left out.
    pub n: RangeInclusive<usize>,
    /// The pruning edges; n/4 by default. For [`Family::Glued`] it is an upper limit, and
    /// [`Family::Backbone`] and [`Family::Sensor`] take their edges from their points instead.
    pub pruning: Pruning,
    /// The largest difference between the ends of a pruning edge, or in [`Family::Random`] of any edge.
    /// [`Family::Sensor`] does not use it.
    pub max_span: Option<usize>,
    /// The reach of a pruning edge in [`Family::Backbone`]; 5 Å by default.
    pub cutoff: f64,
    /// The seed; 0 by default.
    pub seed: u64,
    /// Whether to keep the points. They are uniform in \[−1, 1)^K, except in a backbone.
    pub points: bool,
    /// Whether to keep the lengths between those points.
    pub distances: bool,
    /// The reach of an edge in [`Family::Sensor`]. By default, that which gives a point 3K + 3
    /// neighbours, away from the border.
    pub radius: Option<f64>,
    /// If above 0, each length is kept only as an interval this wide, anywhere around it.
    pub widen: f64,
    /// For each vertex, the edges to this many of its latest predecessors are not widened.
    pub exact_predecessors: usize,
}

/// The buffers that generation reuses.
#[derive(Default)]
pub(crate) struct Workspace {
    small: SmallTemplate,
    growth: CliqueGrowth,
    network: Network,
    cells: CellList,
}

impl Recipe {
    /// Instances of `n` vertices, with the other fields at their defaults.
    pub fn new(family: Family, k: usize, n: usize) -> Self {
        Self {
            family,
            k,
            n: n..=n,
            pruning: Pruning::PerVertex(0.25),
            max_span: None,
            cutoff: DEFAULT_CUTOFF,
            seed: 0,
            points: false,
            distances: false,
            radius: None,
            widen: 0.0,
            exact_predecessors: 0,
        }
    }

    /// The instance numbered `index`, from 0.
    ///
    /// # Errors
    ///
    /// If the recipe's fields are out of range, or its family needs [`Self::ordered`].
    pub fn instance(&self, index: u64) -> Result<Instance> {
        if !self.family.has_cliques() {
            bail!(
                NoOrder,
                "the {} family has no predecessor cliques; take it with `ordered`",
                self.family
            );
        }
        Ok(self.ordered(index)?.0)
    }

    /// [`Self::instance`], for any family.
    ///
    /// # Errors
    ///
    /// If the recipe's fields are out of range.
    pub fn ordered(&self, index: u64) -> Result<Ordered> {
        self.check()?;
        let mut graph = Graph::default();
        self.fill(index, &mut Workspace::default(), &mut graph.instance)?;
        graph.stated = Stated::ValidTemplate;
        let options = OrderOptions::new(self.k);
        graph.order(&OrderOptions { orders: Orders::Any, intervals: Intervals::Keep, ..options })
    }

    /// Checks the fields, as every use of the recipe does.
    ///
    /// # Errors
    ///
    /// If one is out of range.
    pub fn check(&self) -> Result<()> {
        let (&least, &most) = (self.n.start(), self.n.end());
        if least > most {
            bail!(Invalid, "the range of n, from {least} to {most}, is empty");
        }
        check_shape(self.k as u64, least as u64)?;
        check_shape(self.k as u64, most as u64)?;
        if matches!(self.pruning, Pruning::PerVertex(density) if density.is_nan() || density < 0.0)
        {
            bail!(Invalid, "the number of pruning edges a vertex must be 0 or more");
        }
        if self.family == Family::Backbone && self.k != 3 {
            bail!(Invalid, "the backbone family has K = 3, not {}", self.k);
        }
        check_cutoff(self.cutoff)?;
        if let Some(radius) = self.radius.filter(|&radius| !(radius > 0.0 && radius.is_finite())) {
            bail!(Invalid, "the radius {radius} is not a positive distance");
        }
        check_length(self.widen).map_err(|error| error.at("the width of the intervals"))?;
        check_edges(self.most_edges() as u64)
    }

    /// About the number of edges in the largest instance.
    pub(crate) fn most_edges(&self) -> usize {
        let n = *self.n.end();
        match self.family {
            Family::Sensor => n + sensor::expected_edges(self.k, n, self.radius),
            _ => self.k * n + self.pruning.edges(n),
        }
    }

    /// The draws of the instance numbered `index`, after those of its size.
    #[inline(always)]
    pub(super) fn start(&self, index: u64) -> (Size, Random) {
        let mut random = Random::new(self.seed, index);
        let (&least, &most) = (self.n.start(), self.n.end());
        let above = random.below(most - least + 1);
        let size = |n: usize| {
            let edges = self.pruning.edges(n);
            let span = self.max_span.unwrap_or(n).min(n - 1);
            Size { k: self.k, n, edges, span }
        };
        // A fixed size need not wait for the draw.
        (if least == most { size(least) } else { size(least + above) }, random)
    }

    /// Shows `visit` the template alone of each of the `indices`, up to the first that is not small.
    #[inline]
    pub(crate) fn while_small(
        &self,
        indices: Range<u64>,
        Workspace { small, .. }: &mut Workspace,
        mut visit: impl FnMut(&SmallTemplate),
    ) {
        let mut next = self.start(indices.start);
        for index in indices {
            // Seeding one ahead hides its wait.
            let (size, mut random) = std::mem::replace(&mut next, self.start(index + 1));
            let is_small = match self.family {
                Family::Backbone => small.draw_backbone(self.cutoff, size, &mut random),
                family => small.draw(family, size, &mut random),
            };
            if !is_small {
                return;
            }
            visit(small);
        }
    }

    /// The template, and the points if it is made from them.
    pub(super) fn draw_plainly(
        &self,
        size @ Size { k, n, edges, span }: Size,
        workspace: &mut Workspace,
        Instance { template, points, .. }: &mut Instance,
        random: &mut Random,
    ) -> Result<()> {
        template.reset(k, n);
        match self.family {
            Family::Chain => template.fill_chain(),
            Family::Tree => growth::tree(template, random),
            Family::Clique => workspace.growth.clique(template, edges, span, random),
            Family::Glued => workspace.growth.glued(template, edges, span, random),
            Family::Random => growth::unconstrained(template, span, random),
            Family::Sensor => workspace.network.draw(self.radius, template, points, random)?,
            Family::Backbone => {
                backbone::fold(n, random, points);
                workspace.cells.build_chain(points.as_chunks().0, self.cutoff, template)?;
                if self.max_span.is_some() {
                    template.pruning.retain(|[lower, upper]| (upper - lower) as usize <= span);
                }
            }
        }
        if matches!(self.family, Family::Chain | Family::Tree | Family::Clique | Family::Random) {
            scatter::top_up(template, size, random);
        }
        Ok(())
    }

    /// Overwrites `instance`, for a checked recipe.
    pub(crate) fn fill(
        &self,
        index: u64,
        workspace: &mut Workspace,
        instance: &mut Instance,
    ) -> Result<()> {
        let &mut (size @ Size { n, .. }, ref mut random) = &mut self.start(index);
        instance.clear_details();
        if workspace.small.draw(self.family, size, random) {
            workspace.small.copy_to(&mut instance.template);
        } else {
            self.draw_plainly(size, workspace, instance, random)?;
        }
        let Instance { atoms, points, .. } = instance;
        let has_lengths = self.distances || self.widen > 0.0;
        if self.family == Family::Backbone && (self.points || has_lengths) {
            atoms.extend((0..n).map(backbone::glycine_atom));
        }
        if points.is_empty() && (self.points || has_lengths) {
            points.extend((0..self.k * n).map(|_| random.between(-1.0, 1.0)));
        }
        if has_lengths {
            self.measure(instance, random);
        }
        if !self.points {
            instance.points.clear();
        }
        Ok(())
    }

    fn measure(
        &self,
        Instance { template, points, lengths, upper_bounds, .. }: &mut Instance,
        random: &mut Random,
    ) {
        lengths.extend(template.edges().map(|edge| edge_length(points, self.k, edge)));
        if self.widen == 0.0 {
            return;
        }
        upper_bounds.extend(template.edges().zip(&mut *lengths).map(|([lower, upper], length)| {
            if template
                .references(upper)
                .iter()
                .rev()
                .take(self.exact_predecessors)
                .any(|&u| u == lower)
            {
                return *length;
            }
            let below = random.between(0.0, self.widen);
            let upper_bound = *length + (self.widen - below);
            *length = (*length - below).max(0.0);
            upper_bound
        }));
        if upper_bounds == lengths {
            upper_bounds.clear();
        }
    }
}
