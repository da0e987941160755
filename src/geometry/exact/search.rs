//! The combinations of hinges that give one edge its length, by meeting in the middle.
//!
//! Each end is reflected through its half of the path, for 2^(t/2) images, and a combination is a
//! pair of images at the right distance.

use super::hinges::{Fit, Hinges};
use super::pairs::{self, Shell, find_pairs};
use crate::geometry::frame::{Frame, reflect};
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::buildup::*;
use crate::instance::{Template, point};

/// The most coordinates of one end's images, which bounds the memory.
const MOST_COORDINATES: usize = 3 << 25;
/// The steps to make one image or plane, and to keep one fit.
const IMAGE_STEPS: usize = 8;
const FIT_STEPS: usize = 16;

/// A low estimate of the steps to search `free` hinges.
pub fn least_steps(k: usize, free: usize) -> f64 {
    let fits_in_memory = free.div_ceil(2) <= (MOST_COORDINATES / k).ilog2() as usize;
    if fits_in_memory { pairs::least_steps(k, free) } else { f64::INFINITY }
}

#[derive(Default)]
pub struct Search {
    /// After [`Self::run`]: the fits within the margin of the best, cheapest first.
    pub fits: Vec<Fit>,
    k: usize,
    length: f64,
    margin: f64,
    best_miss: f64,
    /// The cost of the last fit kept, once there is no room for more.
    cost_to_beat: f64,
    /// The free hinges on the path, the choice being tried in its clusters, and what that costs.
    free: usize,
    choice: u64,
    choice_cost: f64,
    offered: usize,
    frame: Frame,
    /// An origin and a normal for each hinge on the path.
    planes: Vec<f64>,
    /// The upper end, then the lower.
    ends: [Vec<f64>; 2],
    images: [Vec<f64>; 2],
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
        self.k = template.k;
        self.length = length;
        self.margin = margin;
        self.best_miss = f64::INFINITY;
        self.cost_to_beat = f64::INFINITY;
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

    /// Combinations tie if their costs differ by no more than `tie`.
    pub fn run(&mut self, hinges: &Hinges, tie: f64, meter: &Meter) -> Result<(), OutOfBudget> {
        let path = &hinges.path;
        self.free = hinges.free_on_path().count();
        let middle = hinges.free_on_path().nth(self.free / 2).unwrap_or(path.len());
        let choices = hinges
            .touched()
            .fold(1u64, |product, cluster| product.saturating_mul(cluster.len() as u64));
        let steps = least_steps(self.k, self.free) + (IMAGE_STEPS * path.len()) as f64;
        let is_long = steps > LONG_SEARCH && hinges.touched().all(|cluster| cluster[1].cost > tie);
        // Refuse at once what even luck could not bring within the budget.
        if steps * if is_long { 1.0 } else { choices as f64 } > meter.left() as f64 {
            return Err(OutOfBudget);
        }
        for choice in 0..choices {
            meter.charge(IMAGE_STEPS * ((1 << self.free.div_ceil(2)) + path.len()))?;
            self.reflect_end(0, 0..middle, hinges, choice);
            self.reflect_end(1, (middle..path.len()).rev(), hinges, choice);
            self.choice = choice;
            self.choice_cost = hinges.chosen(choice).map(|combination| combination.cost).sum();
            let images = std::mem::take(&mut self.images);
            find_pairs(self.k, [&images[0], &images[1]], self, meter)?;
            self.images = images;
            meter.charge(FIT_STEPS * std::mem::take(&mut self.offered))?;
            if is_long && self.best_miss < FAR_BETTER * self.margin {
                break;
            }
        }
        self.keep_best();
        if self.fits.is_empty() {
            // Only coordinates that overflowed compare with nothing.
            self.fits.push(Fit { free_turns: 0, choice: 0, miss: f64::NAN, cost: 0.0 });
        }
        Ok(())
    }

    /// Whether a fit that ties with the best may have found no room.
    pub fn overflows(&self, tie: f64) -> bool {
        self.cost_to_beat <= self.fits[0].cost + tie
    }

    /// Bit i of an image's number says whether the i-th free hinge met was turned.
    fn reflect_end(
        &mut self,
        side: usize,
        positions: impl Iterator<Item = usize>,
        hinges: &Hinges,
        choice: u64,
    ) {
        let k = self.k;
        let images = &mut self.images[side];
        images.clone_from(&self.ends[side]);
        for position in positions {
            let hinge = hinges.path[position];
            let mut unturned = images.len();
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

    fn keep_best(&mut self) {
        self.fits.retain(|fit| fit.miss <= self.best_miss + self.margin);
        self.fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        self.fits.truncate(MOST_FITS);
        if self.fits.len() == MOST_FITS {
            self.cost_to_beat = self.fits[MOST_FITS - 1].cost;
        }
    }
}

impl Shell for Search {
    /// The distances that can still be within the margin of the best, and among those kept.
    fn radii(&self) -> (f64, f64) {
        let to_be_kept = (self.cost_to_beat - self.choice_cost).max(0.0).sqrt();
        let reach = to_be_kept.min(self.best_miss + self.margin).max(self.best_miss);
        ((self.length - reach).max(0.0), self.length + reach)
    }

    fn take(&mut self, [upper, lower]: [usize; 2], distance: f64) {
        let miss = (distance - self.length).abs();
        // The lower end met its hinges from the far end of the path.
        let lower_turns = (lower as u64).reverse_bits().checked_shr(64 - self.free as u32);
        let free_turns = upper as u64 | lower_turns.unwrap_or(0);
        let cost = self.choice_cost + miss * miss;
        self.fits.push(Fit { free_turns, choice: self.choice, miss, cost });
        self.best_miss = self.best_miss.min(miss);
        self.offered += 1;
        if self.fits.len() >= 4 * MOST_FITS {
            self.keep_best();
        }
    }
}
