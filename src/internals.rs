//! Private kernels, each set up on its input, for `benches/kernels.rs`. Not part of the stable API.

use crate::buckets::Buckets;
use crate::count::lanes::{Effort, Known, Lanes, Packed};
use crate::count::tile::{TILE_COLUMNS, Tile};
use crate::gf2::dense::BitMatrix;
use crate::gf2::sparse::Eliminator;
use crate::instance::Template;
use crate::random::Random;

/// One pass of the vector lanes over up to 256 small templates of one K.
pub fn lanes(templates: &[Template], with_ranks: bool) -> impl FnMut() -> bool + use<> {
    let mut bytes = Vec::new();
    let mut lanes = Lanes::default();
    let packed: Vec<_> =
        templates.iter().map(|template| Packed::append(template, &mut bytes)).collect();
    move || {
        lanes
            .count(
                &bytes,
                &packed,
                Known::Nothing,
                if with_ranks { Effort::AllTies } else { Effort::CountAlone },
            )
            .lane(0)
            .is_counted()
    }
}

/// The check that the scalar path makes of every template.
pub fn validate(mut template: Template) -> impl FnMut() -> bool {
    move || template.validate().is_ok()
}

/// The closure of one tile, on the first vertices past the seed.
pub fn tile(template: &Template) -> impl FnMut() -> usize + use<> {
    let mut successors = Buckets::default();
    let mut tile = Tile::default();
    successors
        .fill(template.n, template.mirrors().flat_map(|(v, set)| set.iter().map(move |&u| (u, v))));
    let roots: Vec<_> = template.mirrors().map(|(root, _)| root).take(TILE_COLUMNS).collect();
    move || {
        tile.close(roots.iter().copied(), &successors);
        tile.reached().len()
    }
}

/// The rank of a random square matrix whose rows have one to three ones.
pub fn sparse_rank(side: usize) -> impl FnMut() -> usize {
    let mut random = Random::new(0, 0);
    let mut eliminator = Eliminator::default();
    let mut row = || {
        let first = random.below(side - 3) as u32;
        Vec::from_iter(first..=first + random.below(3) as u32)
    };
    let rows: Vec<_> = (0..side).map(|_| row()).collect();
    move || eliminator.rank(side, |push| rows.iter().for_each(|row| push(row)))
}

/// The rank of a random square matrix, by each route that this build has.
pub fn dense_ranks(side: usize) -> Vec<(&'static str, impl FnMut() -> usize)> {
    let mut random = Random::new(0, 0);
    let mut matrix = BitMatrix::zeros(0, side);
    (0..side).for_each(|_| _ = matrix.push_row((0..side).filter(|_| random.coin())));
    let routes = [
        ("words", BitMatrix::echelonize_by_words as fn(&mut BitMatrix) -> usize),
        #[cfg(feature = "m4ri")]
        ("m4ri", BitMatrix::echelonize_by_m4ri),
    ];
    let set_up = |(name, route): (_, fn(&mut BitMatrix) -> usize)| {
        let matrix = matrix.clone();
        (name, move || route(&mut matrix.clone()))
    };
    routes.into_iter().map(set_up).collect()
}
