//! A start from the exact solver, where the intervals are too narrow to bend a wrong branch into place.
//!
//! Such lengths are exact ones that were rounded, and finding their reflections is a search of the
//! tree. Wide pruning edges take no part in it, and are mended afterwards.

use crate::count::Reflections;
use crate::geometry::exact::{Found, Problem, Surveyor, find};
use crate::geometry::meter::Meter;
use crate::geometry::settings::sampler::*;
use crate::geometry::springs::{Interval, middle, width};
use crate::instance::{Instance, Template};

/// An instance with exact lengths, and how far they may be from those that it stands for.
pub struct Midpoints {
    instance: Instance,
    doubt: f64,
}

impl Midpoints {
    /// `edges` are those of the template. Declines unless all that place a vertex are narrow.
    pub fn new(template: &Template, edges: &[([u32; 2], Interval)]) -> Option<Self> {
        let is_narrow = |edge: &&([u32; 2], Interval)| width(edge.1) <= NARROW_WIDTH;
        let (placing, pruning) = edges.split_at(edges.len() - template.pruning.len());
        if !placing.iter().all(|edge| is_narrow(&edge)) {
            return None;
        }
        let mut narrow = template.clone();
        narrow.pruning = pruning.iter().filter(is_narrow).map(|edge| edge.0).collect();
        narrow.has_cliques &= narrow.pruning.len() == pruning.len();
        let kept = edges.iter().filter(is_narrow).map(|edge| edge.1);
        let lengths = kept.clone().map(middle).collect();
        let doubt = kept.map(width).fold(0.0, f64::max) / 2.0;
        Some(Self { instance: Instance { lengths, ..Instance::from(narrow) }, doubt })
    }

    /// Points that meet the narrow intervals, or nearly.
    pub fn solve(&self, tolerance: f64, budget: u64) -> Option<Vec<f64>> {
        let Instance { template, lengths, .. } = &self.instance;
        let problem = &Problem::new(template, lengths.into(), |_| tolerance + self.doubt);
        let surveyor = Surveyor { problem, reflections: &Reflections::new(template), wanted: 1 };
        match find(surveyor, &Meter::new(budget)).ok()? {
            Found::Surveyed(mut survey) => Some(survey.shapes.swap_remove(0).points),
            Found::Single(shape) => Some(shape.points),
        }
    }
}
