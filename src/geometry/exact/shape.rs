//! One realization, which stands for all its reflections.

use super::problem::Problem;
use crate::count::Reflections;
use crate::geometry::frame::on_axes;
use crate::geometry::meter::Meter;
use crate::geometry::settings::attempts::FREE_SHARE;
use crate::geometry::settings::buildup::EXACT_HEIGHT_NOISE;
use crate::geometry::springs::{Aim, Embedding, Relaxer};

#[derive(Clone, Debug)]
pub struct Shape {
    pub points: Vec<f64>,
    pub error: f64,
    /// The first vertices, ascending, of the pieces that lie in their mirrors. To reflect one
    /// gives nothing that those nested in it do not.
    pub flat: Vec<u32>,
}

impl Shape {
    pub fn new(problem: &Problem, points: Vec<f64>) -> Self {
        Self { error: problem.worst(&points).by, points, flat: Vec::new() }
    }

    /// Lowers an error that is above floating point's by least squares. If that leaves an edge out of
    /// tolerance, others may share its miss.
    pub fn polished(mut self, problem: &Problem, meter: &Meter) -> Self {
        let Problem { tolerance, scale, .. } = *problem;
        let precise = tolerance.min(EXACT_HEIGHT_NOISE * scale);
        for (play, enough) in [(0.0, precise), (FREE_SHARE * tolerance, tolerance)] {
            if self.error > enough {
                let network = problem.widened(play);
                let mut embedding = Embedding::new(&network, 0.0, meter);
                embedding.adopt(&Vec::from_iter(self.points.iter().map(|x| x / scale)));
                Relaxer::new(&embedding).relax_all(&mut embedding, Aim::within(0.0));
                let fitted = Self::new(problem, on_axes(embedding.points(), network.k, scale));
                self = std::cmp::min_by(self, fitted, |a, b| a.error.total_cmp(&b.error));
            }
        }
        self
    }

    /// The realizations in its orbit, up to 2^63.
    pub fn orbit_size(&self, reflections: &Reflections) -> u64 {
        1 << (reflections.iter().len() - self.flat.len()).min(63)
    }
}
