//! Adds the chosen edges to the sweep one by one, and notes the count after each.

use super::fewest::fewest_edges;
use super::shortest::{ClosestPairs, UNIQUE};
use crate::count::sweep::Sweep;
use crate::error::{Result, bail, error};
use crate::instance::{Instance, Template, edge_length};

/// Which edges to add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeChoice {
    /// As few as possible. The graph alone decides them.
    #[default]
    Fewest,
    /// Of the absent pairs, by rising distance between the instance's points, each that lowers the
    /// count. Pairs at one distance go by their lower vertex, then their upper.
    Shortest,
}

/// The edges that bring an instance's count down to two.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Augmentation {
    /// The base-2 logarithm of the count as it stands.
    pub log2_count: usize,
    /// The edges. Each lowers the count.
    pub additions: Vec<Addition>,
    /// From [`EdgeChoice::Shortest`]: the least cutoff at which the instance is unique, which is
    /// the length of the last addition.
    ///
    /// If there is no addition it is 0, except for a chain of atoms. That owes its pruning edges to
    /// a cutoff, and this is the lowest to which that could fall.
    pub unique_cutoff: Option<f64>,
}

/// One edge of an [`Augmentation`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Addition {
    /// Its vertices, the lower first. [`Instance::label`] gives their labels.
    pub edge: [u32; 2],
    /// The distance between their points, if the instance has points.
    pub length: Option<f64>,
    /// The base-2 logarithm of the count, once this edge and those before it are added.
    pub log2_count: usize,
}

/// Finds edges that leave `instance` two realizations, in near-linear time.
///
/// ```
/// use ddgp::{EdgeChoice, Instance, Template};
///
/// let chain = Instance::from(Template::new(2, &[[0, 1], [1, 2], [2, 3]], &[])?);
/// let found = ddgp::augment(&chain, EdgeChoice::Fewest)?;
/// assert_eq!((found.log2_count, found.additions.len()), (3, 1));
/// assert_eq!((found.additions[0].edge, found.additions[0].log2_count), ([0, 4], 1));
/// # Ok::<(), ddgp::Error>(())
/// ```
///
/// # Errors
///
/// Only [`EdgeChoice::Shortest`] fails: without points, past
/// [`MAX_WAITING_PAIRS`](crate::limits::MAX_WAITING_PAIRS), or when cancelled.
pub fn augment(instance: &Instance, choice: EdgeChoice) -> Result<Augmentation> {
    Augmenter::default().augment(instance, choice).cloned()
}

/// Augments one instance after another, keeping its buffers.
#[derive(Default)]
pub struct Augmenter {
    sweep: Sweep,
    closest: ClosestPairs,
    contacts: Vec<(f64, [u32; 2])>,
    found: Augmentation,
}

impl Augmenter {
    pub fn augment(&mut self, instance: &Instance, choice: EdgeChoice) -> Result<&Augmentation> {
        let template = &instance.template;
        let points = instance.points();
        if !template.has_cliques {
            bail!(NoOrder, "augmenting needs an order whose predecessor sets are cliques");
        }
        let mut log2_count = self.sweep.run(template);
        self.found.log2_count = log2_count;
        self.found.unique_cutoff = None;
        self.found.additions.clear();
        let pieces = log2_count;
        let mut note = |edge, removed: usize| {
            log2_count -= removed;
            let length = points.map(|points| edge_length(points, template.k, edge));
            self.found.additions.push(Addition { edge, length, log2_count });
        };
        match (choice, points) {
            (EdgeChoice::Fewest, _) if pieces <= UNIQUE => {}
            (EdgeChoice::Fewest, _) => {
                for edge in fewest_edges(template, self.sweep.innermost()) {
                    note(edge, self.sweep.add(template, edge));
                }
            }
            (EdgeChoice::Shortest, Some(points)) => {
                self.closest.close_hinges(template, points, &mut self.sweep, pieces, note)?;
                self.found.unique_cutoff = match self.found.additions.last() {
                    Some(last) => last.length,
                    None if instance.atom(0).is_some() && is_chain(template) => {
                        Some(self.longest_needed_contact(template, points))
                    }
                    None => Some(0.0),
                };
            }
            (EdgeChoice::Shortest, None) => {
                return Err(error!(Invalid, "the instance has no points, so no pair is shortest")
                    .advise("ask for the fewest edges", "leave out --shortest"));
            }
        }
        Ok(&self.found)
    }

    /// Gives the bare chain its pruning edges by rising length, until it is unique.
    fn longest_needed_contact(&mut self, template: &Template, points: &[f64]) -> f64 {
        let measured = |&edge: &[u32; 2]| (edge_length(points, template.k, edge), edge);
        self.contacts.clear();
        self.contacts.extend(template.pruning.iter().map(measured));
        // Non-negative floats are in the order of their bits.
        self.contacts.sort_unstable_by_key(|contact| contact.0.to_bits());
        let mut pieces = self.sweep.start(template);
        let last = self.contacts.iter().find(|&&(_, edge)| {
            pieces -= self.sweep.add(template, edge);
            pieces <= UNIQUE
        });
        last.map_or(0.0, |&(length, _)| length)
    }
}

fn is_chain(template: &Template) -> bool {
    template.mirrors().all(|(vertex, set)| (vertex - set[0]) as usize == template.k)
}
