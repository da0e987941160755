//! A chirality restraint: a spring on the signed volume of four points, slack once it is well above zero.

use crate::geometry::hands::{Centre, arms};
use crate::geometry::settings::relax::*;
use crate::instance::{cross, dot};

#[derive(Clone, Copy, Debug)]
pub struct Chirality {
    pub centre: Centre,
    least_volume: f64,
    /// Turns a volume into about the height of the last point over the others.
    per_area: f64,
}

impl Chirality {
    pub fn new(centre: Centre, [a, b, c]: [f64; 3]) -> Self {
        Self { centre, least_volume: LEAST_VOLUME * a * b * c, per_area: 1.0 / (a * b) }
    }

    /// If it is strained: the miss, as a length, and the gradient of the energy at each point.
    #[inline]
    pub fn strain(&self, point: impl Fn(usize) -> [f64; 3]) -> Option<(f64, [[f64; 3]; 4])> {
        let [a, b, c] = arms(self.centre.map(|vertex| point(vertex as usize)));
        let miss = (self.least_volume - dot(&cross(a, b), &c)) * self.per_area;
        (miss > 0.0).then(|| {
            let tension = -miss * self.per_area;
            let [x, y, z] =
                [cross(b, c), cross(c, a), cross(a, b)].map(|it| it.map(|x| x * tension));
            (miss, [std::array::from_fn(|axis| -x[axis] - y[axis] - z[axis]), x, y, z])
        })
    }
}
