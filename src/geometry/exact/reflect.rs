//! Products of the basis reflections.

use super::problem::Problem;
use crate::count::Reflections;
use crate::geometry::frame::{Frame, add_scaled};
use crate::instance::{dot, point};

/// Points, and for each vertex whether it has changed its side.
#[derive(Default)]
pub struct Reflected {
    pub points: Vec<f64>,
    pub toggled: Vec<bool>,
    /// Whether any piece has moved.
    pub has_moved: bool,
}

impl Reflected {
    /// Becomes `base` with some pieces reflected. `chosen` is asked for each, in their order, with its
    /// first vertex and whether the pieces around it have changed its side.
    ///
    /// A piece moves by its own reflection and then as the piece around it does.
    pub fn set(
        &mut self,
        problem: &Problem,
        reflections: &Reflections,
        base: &[f64],
        mut chosen: impl FnMut(u32, bool) -> bool,
    ) {
        let Self { points, toggled, has_moved } = self;
        let template = problem.template;
        let k = problem.template.k;
        let mut frame = Frame::default();
        base.clone_into(points);
        toggled.clear();
        toggled.resize(template.n, false);
        // Isometries, as K rows of K coefficients and an offset. The first is the identity.
        let size = k * (k + 1);
        let mut motions: Vec<f64> =
            (0..size).map(|at| f64::from(at / (k + 1) == at % (k + 1))).collect();
        let mut motion_of = vec![0; template.n];
        for (vertex, mirror) in template.mirrors() {
            let v = vertex as usize;
            let piece = reflections.innermost[vertex as usize];
            let outer = if piece == vertex { template.top(vertex) } else { piece } as usize;
            (motion_of[v], toggled[v]) = (motion_of[outer], toggled[outer]);
            if piece == vertex && chosen(piece, toggled[v]) {
                frame.span(base, k, mirror);
                let start = motions.len();
                let offset = dot(frame.origin(), frame.normal());
                motions.extend_from_within(motion_of[v]..motion_of[v] + size);
                for row in motions[start..].chunks_exact_mut(k + 1) {
                    let twice = 2.0 * dot(row, frame.normal());
                    add_scaled(row, -twice, frame.normal());
                    row[k] += twice * offset;
                }
                (motion_of[v], toggled[v]) = (start, !toggled[v]);
            }
            if motion_of[v] != 0 {
                let rows = motions[motion_of[v]..].chunks_exact(k + 1);
                for (x, row) in points[v * k..][..k].iter_mut().zip(rows) {
                    *x = dot(row, point(base, k, vertex)) + row[k];
                }
            }
        }
        *has_moved = motions.len() > size;
    }
}
