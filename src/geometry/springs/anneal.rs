//! Annealing a set of springs by Langevin dynamics, with a spare dimension that is slowly pressed flat.
//!
//! In that dimension a part can turn over into its mirror image without strain, and heat lets it try
//! both sides. The points only have to come near a minimum, so single precision will do.

use std::array::from_fn;

use wide::f32x4;

use super::chirality::Chirality;
use super::energy::{LANES, Springs, TILE};
use crate::geometry::meter::Meter;
use crate::geometry::settings::anneal::*;
use crate::random::Random;
use crate::simd::vectorized;

/// Added to a squared length, so that two points in one place cause no division by zero.
const LEAST_SQUARE: f32 = 1e-12;

/// The conditions of one round.
#[derive(Clone, Copy)]
pub struct Stage {
    pub flattening: f64,
    pub temperature: f64,
    pub friction: f64,
}

pub fn schedule(rounds: usize) -> impl Iterator<Item = Stage> {
    let between = |from: f64, to: f64, share: f64| from * (to / from).powf(share);
    let cold = |flattening| Stage { flattening, temperature: 0.0, friction: COLD_FRICTION };
    let [first, early, late, last] = FLATTENINGS;
    let hottest =
        (HEAT_PER_ROUND * rounds as f64).clamp(FIRST_TEMPERATURES[0], FIRST_TEMPERATURES[1]);
    (1..=rounds).map(move |round| match round as f64 / rounds as f64 {
        done if done <= COLD_SHARE => cold(first),
        done if done > 1.0 - COLD_SHARE => cold(between(last, late, (1.0 - done) / COLD_SHARE)),
        done => {
            let share = (done - COLD_SHARE) / (1.0 - 2.0 * COLD_SHARE);
            Stage {
                flattening: between(early, late, share),
                temperature: between(hottest, LAST_TEMPERATURE, share),
                friction: (TOTAL_FRICTION / (rounds * MOVES) as f64)
                    .clamp(LEAST_FRICTION, COLD_FRICTION),
            }
        }
    })
}

/// Springs that are measured together. Those that only fill it join a point to itself.
#[derive(Clone, Copy, Default)]
struct Quartet {
    ends: [[u32; 2]; LANES],
    lowers: [f32; LANES],
    uppers: [f32; LANES],
}

/// Four coordinates of a point.
#[derive(Clone, Copy, Default)]
struct Particle {
    place: f32x4,
    force: f32x4,
    /// The change of place in one move, and what a unit of force adds to that. Padding has neither.
    velocity: f32x4,
    mobility: f32x4,
}

#[derive(Default)]
pub struct Annealer {
    k: usize,
    free: usize,
    quartets: Vec<Quartet>,
    chiralities: Vec<Chirality>,
    /// [`Self::vectors`] for each point, with the spare coordinate after the other K.
    particles: Vec<Particle>,
}

impl Annealer {
    /// Starts with the free points at rest, at these spare coordinates.
    pub fn start(&mut self, k: usize, spares: &[f64]) {
        self.k = k;
        self.free = spares.len();
        let vectors = self.vectors();
        self.particles.clear();
        self.particles.resize(self.free * vectors, Particle::default());
        for (point, &spare) in self.particles.chunks_exact_mut(vectors).zip(spares) {
            point[k / LANES].place.as_array_mut()[k % LANES] = spare as f32;
        }
    }

    fn vectors(&self) -> usize {
        (self.k + 1).div_ceil(LANES)
    }

    /// Takes the springs, and all but the spare coordinate of their points.
    pub fn load(&mut self, springs: &Springs, points: &[f64], meter: &Meter) {
        meter.spend_on_vectors(2 * springs.all.len() + 4 * springs.free, self.k);
        let vectors = self.vectors();
        let points = points.chunks_exact(springs.stride());
        let count = springs.all.len().div_ceil(LANES);
        let mut masses = vec![1.0; points.len()];
        self.quartets.clear();
        self.quartets.resize(count, Quartet::default());
        for (index, spring) in springs.all.iter().enumerate() {
            // Neighbours in the list share an end, and would wait for each other in one quartet.
            let quartet = &mut self.quartets[index % count];
            let lane = index / count;
            quartet.ends[lane] = spring.ends;
            [quartet.lowers[lane], quartet.uppers[lane]] = spring.bounds.map(|bound| bound as f32);
            spring.ends.iter().for_each(|&end| masses[end as usize] += 1.0);
        }
        self.chiralities.clone_from(&springs.chiralities);
        for chirality in &self.chiralities {
            chirality.centre.iter().for_each(|&at| masses[at as usize] += 1.0);
        }
        self.particles.resize(points.len() * vectors, Particle::default());
        for ((own, point), mass) in self.particles.chunks_exact_mut(vectors).zip(points).zip(masses)
        {
            for (axis, &x) in point[..self.k].iter().enumerate() {
                own[axis / LANES].place.as_array_mut()[axis % LANES] = x as f32;
            }
            for axis in 0..=self.k {
                own[axis / LANES].mobility.as_array_mut()[axis % LANES] =
                    (TIME_STEP * TIME_STEP / mass) as f32;
            }
        }
    }

    /// Writes the free points without their spare coordinate, unless some have overflowed.
    pub fn store(&self, springs: &Springs, points: &mut [f64]) {
        let free = &self.particles[..self.free * self.vectors()];
        if free.iter().all(|particle| particle.place.is_finite().all()) {
            let points = points.chunks_exact_mut(springs.stride());
            for (own, point) in free.chunks_exact(self.vectors()).zip(points) {
                let places = own.iter().flat_map(|particle| particle.place.to_array());
                point[..self.k].iter_mut().zip(places).for_each(|(x, place)| *x = place.into());
            }
        }
    }

    /// One round.
    pub fn run(&mut self, stage: Stage, meter: &Meter, random: &mut Random) {
        let vectors = self.vectors();
        let flattening = stage.flattening as f32;
        meter.spend(
            MOVES
                * vectors
                * (2 * self.quartets.len() + self.free / 2 + 3 * self.chiralities.len()),
        );
        self.push(stage, random);
        let retained = 1.0 - stage.friction as f32;
        for _ in 0..MOVES {
            vectorized!(match vectors {
                1 => self.advance(1, flattening, retained),
                _ => self.advance(vectors, flattening, retained),
            });
        }
    }

    /// The noise that balances a round's friction at the temperature.
    fn push(&mut self, Stage { temperature, friction, .. }: Stage, random: &mut Random) {
        let retained = (1.0 - friction).powi(MOVES as i32);
        let free = self.free * self.vectors();
        // Noise that is uniform within ±1 has the variance 1/3.
        let variance = (3.0 * temperature * (1.0 - retained * retained)) as f32;
        for particle in &mut self.particles[..free] {
            let word = random.word();
            let noise =
                from_fn(|lane| f32::from((word >> (16 * lane)) as i16) / f32::from(i16::MAX));
            particle.velocity += (particle.mobility * variance).sqrt() * f32x4::new(noise);
        }
    }

    /// One move of the leapfrog method.
    #[inline(always)]
    fn advance(&mut self, vectors: usize, flattening: f32, retained: f32) {
        for tile in self.quartets.chunks(TILE) {
            pull(tile, vectors, &mut self.particles);
        }
        for chirality in &self.chiralities {
            let place =
                |at: usize| from_fn(|axis| self.particles[at].place.as_array_ref()[axis].into());
            if let Some((_, slopes)) = chirality.strain(place) {
                for (at, [x, y, z]) in chirality.centre.into_iter().zip(slopes) {
                    self.particles[at as usize].force -=
                        f32x4::new([x, y, z, 0.0].map(|it| it as f32));
                }
            }
        }
        let flattening = from_fn(|lane| if lane == self.k % LANES { flattening } else { 0.0 });
        for point in self.particles[..self.free * vectors].chunks_exact_mut(vectors) {
            let last = &mut point[vectors - 1];
            last.force -= last.place * f32x4::new(flattening);
            for particle in point {
                particle.velocity = particle.velocity * retained
                    + std::mem::take(&mut particle.force) * particle.mobility;
                particle.place += particle.velocity;
            }
        }
    }
}

/// Adds the forces of a tile of springs, in three passes so that nothing waits for a square root.
#[inline(always)]
fn pull(tile: &[Quartet], vectors: usize, particles: &mut [Particle]) {
    let places = |ends: [u32; 2], part: usize| {
        (ends[0] as usize * vectors + part, ends[1] as usize * vectors + part)
    };
    let mut values = [f32x4::ZERO; TILE];
    for (squared_lengths, quartet) in values.iter_mut().zip(tile) {
        let mut squares = [f32x4::ZERO; LANES];
        for (square, ends) in squares.iter_mut().zip(quartet.ends) {
            for (a, b) in (0..vectors).map(|part| places(ends, part)) {
                let along = particles[a].place - particles[b].place;
                *square += along * along;
            }
        }
        let [x, y, z, w] = f32x4::transpose(squares);
        *squared_lengths = (x + y) + (z + w);
    }
    for (value, quartet) in values.iter_mut().zip(tile) {
        let lengths = (*value + LEAST_SQUARE).sqrt();
        let allowed = lengths.fast_max(quartet.lowers.into()).fast_min(quartet.uppers.into());
        *value = (lengths - allowed) / lengths;
    }
    for (tensions, quartet) in values.iter().zip(tile) {
        for (&tension, ends) in tensions.as_array_ref().iter().zip(quartet.ends) {
            for (a, b) in (0..vectors).map(|part| places(ends, part)) {
                let force = (particles[a].place - particles[b].place) * tension;
                particles[a].force -= force;
                particles[b].force += force;
            }
        }
    }
}
