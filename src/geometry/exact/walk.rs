//! Branch and prune that holds for special and for rounded lengths, with cliques or without.
//!
//! The next vertex is one that its placed neighbours leave at most two places, by their affine rank.
//! A place that misses them by what rounding could explain is fitted by least squares before it is
//! judged. A dead end jumps back to the latest vertex that had a part in it
//! (conflict-directed backjumping). Lengths and points are in the units of the network.

use super::places::{Kind, Places};
use super::problem::Miss;
use crate::geometry::frame::{Frame, height};
use crate::geometry::meter::{Meter, OutOfBudget};
use crate::geometry::settings::walk::*;
use crate::geometry::springs::{Embedding, Network, Relaxer, Subset};
use crate::instance::{Template, point, squared_distance};
use crate::random::Random;

/// How well the lengths are known.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The error in one length.
    pub noise: f64,
    /// The miss that least squares may leave in one.
    pub allowed: f64,
}

/// One placed vertex.
#[derive(Default)]
struct Level {
    /// The vertices of the order before this position were placed by then.
    cursor: usize,
    /// The dimension of the span of the points so far, and the sum of their squared blurs.
    rank: usize,
    drift: f64,
    has_other_side: bool,
    /// The piece of which it is the first vertex off the mirror.
    orients: Option<u32>,
    swings: bool,
    /// The earlier levels, ascending, that the dead ends below this one depended on.
    culprits: Vec<u32>,
}

pub struct Walk<'a> {
    pub embedding: Embedding<'a>,
    /// Points to stay near at first, and whether every vertex so far has.
    pub guide: Option<&'a [f64]>,
    pub follows_guide: bool,
    /// A vertex that was put anywhere on a circle of places, of which others might have fitted.
    pub guessed: Option<u32>,
    /// The miss at the deepest dead end.
    pub furthest: Miss,
    template: &'a Template,
    /// The innermost piece of each vertex, if one side of each piece is enough.
    pieces: Option<&'a [u32]>,
    order: &'a [u32],
    precision: Precision,
    levels: Vec<Level>,
    /// For each piece, by its first vertex, whether a level [orients](Level::orients) it.
    is_oriented: Vec<bool>,
    /// No jump may pass the levels before this one.
    proven: usize,
    deepest: usize,
    places: Places,
    relaxer: Relaxer,
    component: Subset,
    random: Random,
}

impl<'a> Walk<'a> {
    /// `order` is the one preferred, and starts with the seed.
    pub fn new(
        template: &'a Template,
        network: &'a Network,
        order: &'a [u32],
        pieces: Option<&'a [u32]>,
        precision: Precision,
        meter: &'a Meter,
    ) -> Self {
        let embedding = Embedding::new(network, precision.allowed, meter);
        Self {
            relaxer: Relaxer::new(&embedding),
            embedding,
            guide: None,
            follows_guide: true,
            guessed: None,
            furthest: Miss::default(),
            template,
            pieces,
            order,
            precision,
            levels: Vec::new(),
            is_oriented: vec![false; network.n],
            proven: 0,
            deepest: 0,
            places: Places::default(),
            component: Subset::new(network.n),
            random: Random::new(0, 0),
        }
    }

    /// Goes on to the next placement that fits, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool, OutOfBudget> {
        let mut fits = !self.embedding.is_complete();
        if self.levels.is_empty() {
            let origin = self.guide.map_or(&[][..], |guide| point(guide, self.embedding.k, 0));
            self.embedding.point_mut(0)[..origin.len()].copy_from_slice(origin);
            self.embedding.append(0);
            self.embedding.keep();
            self.levels.push(Level::default());
        }
        loop {
            self.embedding.meter.charge(1)?;
            if !fits {
                let Some(vertex) = self.backjump() else { return Ok(false) };
                fits = self.take_other_side(vertex);
            } else if !self.embedding.is_complete() {
                fits = self.extend();
            } else {
                self.proven = self.levels.len();
                fits = self.settle();
                if fits {
                    return Ok(true);
                }
            }
        }
    }

    /// A vertex that turns freely about its flat mirror, with all that hangs from it.
    pub fn swinging(&self) -> Option<u32> {
        self.levels.iter().position(|level| level.swings).map(|level| self.embedding.order[level])
    }

    /// Whether some vertex of `piece`, outside those nested in it, lies off its mirror.
    pub fn is_oriented(&self, piece: u32) -> bool {
        self.is_oriented[piece as usize]
    }

    /// Places one more vertex on its first side, and says whether it fits.
    fn extend(&mut self) -> bool {
        let Level { mut cursor, rank, drift, .. } = self.levels[self.levels.len() - 1];
        while self.embedding.is_placed(self.order[cursor]) {
            cursor += 1;
        }
        let ready =
            self.order[cursor..].iter().copied().find(|&vertex| self.is_ready(vertex, rank));
        let vertex = ready.unwrap_or(self.order[cursor]);
        let mut level = Level { cursor, rank, drift, ..Level::default() };
        if ready.is_none() {
            self.places.find(&self.embedding, vertex, self.precision.noise);
            level.swings = self.places.kind == Kind::Circle && self.turns_freely(vertex);
            self.guessed = self.guessed.or((!level.swings).then_some(vertex));
        }
        let reach = self.reach();
        let Places { kind, points, misses, corners, frame, blur, .. } = &mut self.places;
        level.drift += blur.powi(2);
        level.rank = if *kind == Kind::One { rank } else { rank.max(corners.len()) };
        let mut side = usize::from(misses[1] < misses[0]);
        let guide = self.guide.map(|guide| point(guide, self.embedding.k, vertex));
        if *kind == Kind::Circle {
            frame.turn_towards(&mut points[side], guide, &mut self.random);
        } else if let Some(guide) = guide {
            let nearer = usize::from(!is_first_nearer(points, guide));
            side = if misses[nearer] <= reach { nearer } else { side };
            self.follows_guide &= side == nearer;
        }
        level.has_other_side = matches!(kind, Kind::Two | Kind::Vague) && misses[1 - side] <= reach;
        if (*kind == Kind::Two || ready.is_none())
            && let Some(piece) = self.pieces.map(|pieces| pieces[vertex as usize])
            && !std::mem::replace(&mut self.is_oriented[piece as usize], true)
        {
            level.orients = Some(piece);
            level.has_other_side = false;
        }
        self.levels.push(level);
        self.put(vertex, side)
    }

    /// Whether `vertex` has at most two places, if a turn about all the points so far gives no other.
    fn is_ready(&mut self, vertex: u32, rank: usize) -> bool {
        let mirror =
            self.pieces.map_or(&[][..], |it| self.template.predecessors(it[vertex as usize]));
        if self.embedding.is_placed(vertex)
            || !mirror.iter().all(|&corner| self.embedding.is_placed(corner))
            || !self.places.find(&self.embedding, vertex, self.precision.noise)
        {
            return false;
        }
        match self.places.kind {
            Kind::One | Kind::Two => true,
            Kind::Circle if self.places.corners.len() > rank => true,
            _ => self.places.misses.iter().all(|&miss| miss > self.reach()),
        }
    }

    /// Whether all that hangs together with `vertex` is held only in the span of its supports.
    fn turns_freely(&mut self, vertex: u32) -> bool {
        let Self { embedding, component, places, .. } = self;
        component.refill([vertex]);
        let mut next = 0;
        while let Some(&member) = component.members().get(next) {
            embedding.meter.spend(embedding.network.degree(member));
            for link in embedding.network.links(member) {
                if !embedding.is_placed(link.to) {
                    component.insert(link.to);
                } else if places.frame.distance(embedding.point(link.to)) > self.precision.allowed {
                    return false;
                }
            }
            next += 1;
        }
        true
    }

    /// The widest miss of the present places that the errors in the lengths could explain.
    fn reach(&self) -> f64 {
        let ranks = self.places.supports.iter().map(|&(it, _)| self.embedding.ranks[it as usize]);
        let [first, last] = [ranks.min().unwrap_or(0) as usize, self.embedding.order.len() - 1];
        let drift = (self.levels[last].drift - self.levels[first].drift).max(0.0);
        self.precision.allowed + BLURS_IN_REACH * (drift + self.places.blur.powi(2)).sqrt()
    }

    fn take_other_side(&mut self, vertex: u32) -> bool {
        self.embedding.pop();
        self.follows_guide = false;
        self.places.find(&self.embedding, vertex, self.precision.noise);
        let side = usize::from(is_first_nearer(&self.places.points, self.embedding.point(vertex)));
        // Least squares may lead back to the side that has been tried.
        self.put(vertex, side)
            && is_first_nearer(&self.places.points, self.embedding.point(vertex)) == (side == 0)
    }

    /// Gives `vertex` one of the present places, and says whether it can be made to fit.
    fn put(&mut self, vertex: u32, side: usize) -> bool {
        let allowed = self.precision.allowed;
        let reach = self.reach();
        let mut miss = self.places.misses[side];
        self.embedding.point_mut(vertex).copy_from_slice(&self.places.points[side]);
        self.embedding.append(vertex);
        self.embedding.keep();
        if allowed < miss && miss <= reach {
            let is_far = miss > FAR_MISS;
            miss = self.relaxer.repair(&mut self.embedding, vertex, 1, allowed / 2.0).worst;
            if is_far && miss <= allowed && self.has_changed_a_side(vertex) {
                miss = f64::INFINITY;
            }
            self.embedding.keep_if(miss <= allowed);
            if allowed < miss && miss < NARROW_FAILURE * allowed {
                self.proven = self.levels.len();
            }
        }
        let fits = miss <= allowed;
        if !fits && self.levels.len() > self.deepest {
            let misses = self.places.supports.iter().map(|&(support, length)| {
                let edge = [support.min(vertex), support.max(vertex)];
                Miss::of(self.embedding.points(), self.embedding.k, edge, length)
            });
            self.furthest = misses.fold(Miss::default(), Miss::worse);
            self.deepest = self.levels.len();
        }
        fits
    }

    /// Whether a fit has taken a vertex before `newest` well across its mirror, and so into another branch.
    fn has_changed_a_side(&self, newest: u32) -> bool {
        let embedding = &self.embedding;
        let mut frame = Frame::default();
        embedding.moved().members().iter().any(|&vertex| {
            let mirror = self.template.predecessors(vertex);
            if vertex == newest
                || mirror.is_empty()
                || !mirror.iter().all(|&it| embedding.is_placed(it))
            {
                return false;
            }
            let [before, after] = [embedding.kept_points(), embedding.points()].map(|points| {
                frame.span(points, embedding.k, mirror);
                frame.orient();
                height(point(points, embedding.k, vertex), frame.origin(), frame.normal())
            });
            before * after < -VAGUE_SQUARE
        })
    }

    /// Fits a whole placement, and says whether errors of the size assumed can explain what is left.
    ///
    /// The misses r of a least-squares fit are a stress, so errors e that explain them have r·e = r·r.
    fn settle(&mut self) -> bool {
        let Precision { noise, allowed } = self.precision;
        self.relaxer.polish(&mut self.embedding, noise / 8.0);
        let misses =
            (0..self.embedding.network.edges.len() as u32).map(|it| self.embedding.kept_miss(it));
        let explained = UNSETTLED * noise.max(allowed / 3.0);
        misses.map(|miss| miss * (miss - explained)).sum::<f64>() <= 0.0
    }

    /// Goes back to a vertex whose other side may help.
    fn backjump(&mut self) -> Option<u32> {
        loop {
            let last = self.levels.len().checked_sub(1).filter(|&last| last > 0)?;
            let vertex = self.embedding.order[last];
            let level = &mut self.levels[last];
            let is_proven = last < self.proven;
            if !is_proven {
                let ranks = self
                    .embedding
                    .network
                    .links(vertex)
                    .map(|it| self.embedding.ranks[it.to as usize]);
                level.culprits.extend(ranks.filter(|&rank| (rank as usize) < last));
                level.culprits.sort();
                level.culprits.dedup();
            }
            self.embedding.meter.spend(8 + 2 * level.culprits.len());
            // What hangs from K vertices alone fails in their mirror too.
            if level.has_other_side && (is_proven || level.culprits.len() > self.embedding.k) {
                level.has_other_side = false;
                self.proven = self.proven.min(last + 1);
                return Some(vertex);
            }
            let mut culprits = std::mem::take(&mut level.culprits);
            let latest = culprits.pop().map_or(0, |latest| latest as usize);
            let target = latest.max(self.proven.min(last).saturating_sub(1));
            if target >= self.proven {
                self.levels[target].culprits.append(&mut culprits);
            }
            for level in self.levels.drain(target + 1..) {
                level.orients.inspect(|&piece| self.is_oriented[piece as usize] = false);
                self.embedding.pop();
            }
        }
    }
}

fn is_first_nearer([first, second]: &[Vec<f64>; 2], to: &[f64]) -> bool {
    squared_distance(first, to) <= squared_distance(second, to)
}
