//! The combinations of hinges that give one edge its length, by meeting in the middle.
//!
//! Each end is reflected through its half of the path, for 2^(t/2) images. Sorting one side then
//! rules out most pairs without measuring them.

use super::Budget;
use super::hinges::Hinges;
use crate::geometry::frame::{Frame, reflect};
use crate::instance::{Template, point, squared_distance};

/// The most combinations that stay open after one edge.
const MOST_FITS: usize = 256;
/// The most free hinges on a path, which bounds the memory for images.
const MOST_FREE_HINGES: usize = 44;
/// Below this many images on a side, sorting them costs more than it saves.
const FEWEST_TO_SORT: usize = 16;

#[derive(Clone, Copy)]
pub struct Fit {
    /// A bit for each free hinge on the path.
    pub free_turns: u64,
    /// See [`Hinges::chosen`].
    pub choice: u64,
    pub miss: f64,
    pub cost: f64,
}

#[derive(Default)]
pub struct Search {
    /// After [`Self::run`]: the fits within the margin of the best, cheapest first.
    pub fits: Vec<Fit>,
    /// Whether there were too many to keep.
    pub has_dropped: bool,
    k: usize,
    length: f64,
    margin: f64,
    best_miss: f64,
    frame: Frame,
    /// An origin and a normal for each hinge on the path.
    planes: Vec<f64>,
    /// The upper end, then the lower.
    ends: [Vec<f64>; 2],
    images: [Vec<f64>; 2],
    /// The first coordinate and the number of each image of the lower end.
    by_first: Vec<(f64, usize)>,
}

impl Search {
    pub fn start(
        &mut self,
        template: &Template,
        points: &[f64],
        hinges: &Hinges,
        edge: [u32; 2],
        length: f64,
        margin: f64,
    ) {
        (self.k, self.length, self.margin, self.best_miss) =
            (template.k, length, margin, f64::INFINITY);
        self.has_dropped = false;
        self.fits.clear();
        self.planes.clear();
        for &hinge in &hinges.path {
            self.frame.span(points, self.k, template.predecessors(hinge));
            self.planes.extend(self.frame.origin());
            self.planes.extend(self.frame.normal());
        }
        for (end, vertex) in self.ends.iter_mut().zip(edge.into_iter().rev()) {
            end.clear();
            end.extend(point(points, self.k, vertex));
        }
    }

    /// `None` if the budget does not allow it.
    pub fn run(&mut self, hinges: &Hinges, budget: &mut Budget) -> Option<()> {
        let path = &hinges.path;
        let free_positions = || (0..path.len()).filter(|&position| hinges.is_free(path[position]));
        let free = Some(free_positions().count()).filter(|&free| free <= MOST_FREE_HINGES)?;
        let middle = free_positions().nth(free / 2).unwrap_or(path.len());
        let choices = hinges
            .touched()
            .try_fold(1u64, |product, cluster| product.checked_mul(cluster.len() as u64))?;
        let image_steps = (8 << free.div_ceil(2)) + 8 * path.len() as u64;
        // Refuse at once what even the luckiest sorting could not bring within the budget.
        (choices.checked_mul(image_steps + (1 << free) / 64)? <= budget.0).then_some(())?;
        for choice in 0..choices {
            self.reflect_end(0, 0..middle, hinges, choice);
            self.reflect_end(1, (middle..path.len()).rev(), hinges, choice);
            let cost = hinges.chosen(choice).map(|combination| combination.cost).sum();
            budget.spend(image_steps).then_some(())?;
            self.pair_images(free, choice, cost, budget)?;
        }
        self.keep_best();
        if self.fits.is_empty() {
            // Only coordinates that overflowed compare with nothing.
            self.fits.push(Fit { free_turns: 0, choice: 0, miss: f64::NAN, cost: 0.0 });
        }
        Some(())
    }

    /// Bit i of an image's number says whether the i-th free hinge met was turned.
    fn reflect_end(
        &mut self,
        side: usize,
        positions: impl Iterator<Item = usize>,
        hinges: &Hinges,
        choice: u64,
    ) {
        let (k, images) = (self.k, &mut self.images[side]);
        images.clone_from(&self.ends[side]);
        for position in positions {
            let (hinge, mut unturned) = (hinges.path[position], images.len());
            if hinges.is_free(hinge) {
                images.extend_from_within(..);
            } else if hinges
                .chosen(choice)
                .any(|chosen| chosen.hinges.binary_search(&hinge).is_ok())
            {
                unturned = 0;
            }
            let (origin, normal) = self.planes[2 * k * position..][..2 * k].split_at(k);
            images[unturned..].chunks_exact_mut(k).for_each(|image| reflect(image, origin, normal));
        }
    }

    fn pair_images(
        &mut self,
        free: usize,
        choice: u64,
        cost: f64,
        budget: &mut Budget,
    ) -> Option<()> {
        let (k, images, mut by_first) =
            (self.k, std::mem::take(&mut self.images), std::mem::take(&mut self.by_first));
        by_first.clear();
        by_first.extend(images[1].chunks_exact(k).map(|image| image[0]).zip(0..));
        let is_sorted = by_first.len() >= FEWEST_TO_SORT;
        if is_sorted {
            by_first.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        for (upper_number, upper) in images[0].chunks_exact(k).enumerate() {
            let (mut nearest, mut furthest) = self.shell();
            let below = |bound: f64| by_first.partition_point(|&(first, _)| first < bound);
            let near = if is_sorted {
                &by_first[below(upper[0] - furthest)..below(upper[0] + furthest)]
            } else {
                &by_first[..]
            };
            budget.spend(near.len() as u64).then_some(())?;
            for &(_, lower_number) in near {
                let squared = squared_distance(upper, &images[1][lower_number * k..][..k]);
                if (nearest * nearest..=furthest * furthest).contains(&squared) {
                    let miss = (squared.sqrt() - self.length).abs();
                    // The lower end met its hinges from the far end of the path.
                    let lower_turns = (lower_number as u64)
                        .reverse_bits()
                        .checked_shr(64 - free as u32)
                        .unwrap_or(0);
                    self.offer(Fit {
                        free_turns: upper_number as u64 | lower_turns,
                        choice,
                        miss,
                        cost: cost + miss * miss,
                    });
                    budget.spend(16).then_some(())?;
                    (nearest, furthest) = self.shell();
                }
            }
        }
        (self.images, self.by_first) = (images, by_first);
        Some(())
    }

    /// The least and greatest distance that can still be within the margin of the best.
    fn shell(&self) -> (f64, f64) {
        let reach = self.best_miss + self.margin;
        ((self.length - reach).max(0.0), self.length + reach)
    }

    fn offer(&mut self, fit: Fit) {
        self.best_miss = self.best_miss.min(fit.miss);
        self.fits.push(fit);
        if self.fits.len() >= 4 * MOST_FITS {
            self.keep_best();
        }
    }

    fn keep_best(&mut self) {
        self.fits.retain(|fit| fit.miss <= self.best_miss + self.margin);
        self.fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.has_dropped |= self.fits.len() > MOST_FITS;
        self.fits.truncate(MOST_FITS);
    }
}
