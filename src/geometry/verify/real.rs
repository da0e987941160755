//! Branch and prune on an instance's own lengths, in floating point.

use super::space::Space;
use crate::geometry::frame::{Frame, add_scaled, point_mut};
use crate::instance::{Template, edge_length};

pub struct RealSpace<'a> {
    template: &'a Template,
    lengths: Vec<f64>,
    tolerance: f64,
    frame: Frame,
    points: Vec<f64>,
    /// For each vertex: its foot on its mirror, and the way from there to its first place.
    feet: Vec<f64>,
    lifts: Vec<f64>,
    is_flat: Vec<bool>,
    swings: Vec<bool>,
}

impl<'a> RealSpace<'a> {
    /// `None` if even the seed's lengths cannot be met.
    pub fn new(template: &'a Template, lengths: Vec<f64>, tolerance: f64) -> Option<Self> {
        let zeros = || vec![0.0; template.k * template.n];
        let mut space = Self {
            template,
            lengths,
            tolerance,
            frame: Frame::default(),
            points: zeros(),
            feet: zeros(),
            lifts: zeros(),
            is_flat: vec![false; template.n],
            swings: vec![false; template.n],
        };
        let fits = (1..template.k as u32).all(|vertex| {
            space.prepare(vertex);
            space.place(vertex, false)
        });
        fits.then_some(space)
    }

    fn fits(&self, ends: [u32; 2], edge: usize) -> bool {
        (edge_length(&self.points, self.template.k, ends) - self.lengths[edge]).abs()
            <= self.tolerance
    }
}

impl Space for RealSpace<'_> {
    fn prepare(&mut self, vertex: u32) {
        let mirror = self.template.references(vertex);
        let (k, first) = (self.template.k, self.template.first_edge_of(vertex));
        self.frame.span(&self.points, k, mirror);
        if mirror.len() == k {
            self.frame.orient();
        }
        let (foot, lift) =
            (point_mut(&mut self.feet, k, vertex), point_mut(&mut self.lifts, k, vertex));
        let height =
            self.frame.laterate(&self.lengths[first..][..mirror.len()], foot).max(0.0).sqrt();
        lift.fill(0.0);
        add_scaled(lift, height, self.frame.normal());
        self.is_flat[vertex as usize] = 2.0 * height <= self.tolerance;
        let own = point_mut(&mut self.points, k, vertex);
        own.copy_from_slice(foot);
        add_scaled(own, 1.0, lift);
        self.swings[vertex as usize] =
            mirror.len() == k && 2.0 * self.frame.swing(own, self.tolerance) > self.tolerance;
    }

    fn place(&mut self, vertex: u32, branch: bool) -> bool {
        let mirror = self.template.references(vertex);
        let own = vertex as usize * self.template.k..(vertex as usize + 1) * self.template.k;
        self.points[own.clone()].copy_from_slice(&self.feet[own.clone()]);
        add_scaled(
            &mut self.points[own.clone()],
            if branch { -1.0 } else { 1.0 },
            &self.lifts[own],
        );
        mirror
            .iter()
            .zip(self.template.first_edge_of(vertex)..)
            .all(|(&u, edge)| self.fits([u, vertex], edge))
    }

    fn flat_vertices(&self) -> &[bool] {
        &self.is_flat
    }

    fn swinging(&self) -> Option<u32> {
        self.swings.iter().position(|&swings| swings).map(|vertex| vertex as u32)
    }

    fn holds(&self, edge: usize) -> bool {
        self.fits(
            self.template.pruning[edge],
            self.lengths.len() - self.template.pruning.len() + edge,
        )
    }
}
