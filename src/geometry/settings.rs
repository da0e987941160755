//! The settings of every heuristic. A length is in units of the typical edge, unless its comment says otherwise.
//!
//! `scripts/benchmark_solving.py` shows what a change to one is worth.

/// How the methods share the budget.
pub mod solve {
    /// Work that is linear in the instance is not taken from the budget.
    pub const FREE_STEPS_PER_EDGE: u64 = 128;
    /// Points that miss by this many times what the digits allow are not those of the lengths.
    pub const ROUGH: f64 = 1e5;
    /// Where every branch missed, the local search can only spread the errors, in the steps of so many quick walks.
    pub const QUICK_WALKS_TO_SPREAD: u64 = 4;
    /// Where some residue is D and there may be other shapes, it looks for one with a part in so many of the budget.
    pub const HANDS_SHARE: u64 = 4;
    /// The input's points are taken as they are if they miss by no more than this many times what the search does.
    pub const ERRORS_IN_OWN_POINTS: f64 = 4.0;
}

/// The order of the exact methods.
pub mod attempts {
    /// The steps for a walk that should need little search: an allowance, and some for each edge.
    pub const QUICK_STEPS: u64 = 1 << 22;
    pub const QUICK_STEPS_PER_EDGE: u64 = 768;
    /// How much wider than first-order noise the build-ups of rounded lengths keep near misses.
    pub const CAUTIONS: [f64; 4] = [1.0, 0.25, 3.0, 0.05];
    /// Closing loops leaves one part in so many of the steps to the methods after it.
    pub const SHARE_AFTER_LOOPS: u64 = 16;
    /// The share of the tolerance that a last fit lets each edge use at no cost.
    pub const FREE_SHARE: f64 = 0.9;
}

/// The build-up.
pub mod buildup {
    /// The error in a length that is exact, as a share of the typical length.
    pub const EXACT_NOISE: f64 = 1e-14;
    /// The same for a height. Near zero it has half the digits of its square.
    pub const EXACT_HEIGHT_NOISE: f64 = 1e-7;
    /// In typical lengths: a height or a thickness that floating point cannot have made out of none.
    pub const CLEAR_HEIGHT: f64 = 3e-6;
    /// Two combinations tie if their misses differ by no more than this many times the largest error,
    /// or than this share of the typical length.
    pub const ERRORS_IN_TIE: f64 = 10.0;
    pub const CLOSEST_TIE: f64 = 1e-11;
    /// In errors of one length: the miss that calls for least squares, and the miss at which they stop.
    pub const REPAIR_FROM: f64 = 2.0;
    pub const REPAIR_TO: f64 = 3.0;
    /// In tolerances: the miss that a repair may leave to the last fit of all the points.
    pub const MOST_TOLERANCES_LEFT: f64 = 4.0;
    /// A vertex lies on its mirror if this many errors in its lengths can explain its height.
    pub const ERRORS_IN_FLAT: f64 = 4.0;
    /// Below this share of the typical length, a height has lost digits that are worth restoring.
    pub const LOW_HEIGHT: f64 = 1e-3;
    /// An edge restores them if it rises from the mirror by this sine, and if the change is one that
    /// this many errors in the mirror's lengths can explain.
    pub const LEAST_SLOPE: f64 = 0.02;
    pub const ERRORS_IN_CORRECTION: f64 = 100.0;
    /// Errors add up between the ends of an edge: by one margin in this many vertices, so far.
    pub const VERTICES_PER_MARGIN: f64 = 8.0;
    pub const MOST_VERTICES_OF_DRIFT: f64 = 400.0;
    /// An edge that spans no more open hinges than this never waits.
    pub const SHORT_PATH: usize = 8;
    /// The most combinations that stay open after one edge.
    pub const MOST_FITS: usize = 256;
    /// A search of more steps than this tries no further choices in its clusters once it has a fit
    /// that is far better than the margin, unless some of them tie.
    pub const LONG_SEARCH: f64 = 1e5;
    pub const FAR_BETTER: f64 = 1e-3;
}

/// Branch and prune.
pub mod walk {
    /// A place is worth fitting within this many times the blur that has built up since its first support.
    pub const BLURS_IN_REACH: f64 = 16.0;
    /// A fit that starts from more than this miss may end in another branch.
    pub const FAR_MISS: f64 = 0.05;
    /// A fit that fails by less than this factor may be the fault of any vertex.
    pub const NARROW_FAILURE: f64 = 2.0;
    /// What the fit of a whole placement may leave beyond the errors in the lengths, as a factor.
    pub const UNSETTLED: f64 = 1.1;
    /// Lateration tells nothing where errors could move a squared height by this much.
    pub const VAGUE_SQUARE: f64 = 0.04;
}

/// The precision that a list of shapes assumes.
pub mod survey {
    /// The error in a length that has all its digits, once a few steps have built on it.
    pub const LEAST_NOISE: f64 = 1e-12;
    /// Where nothing fits as well as the digits promise, the error assumed grows by this factor.
    pub const COARSENING: f64 = 8.0;
    /// The miss that least squares may leave in one length, in errors of one.
    pub const ERRORS_IN_MISS: f64 = 3.0;
}

/// Which long loops are annealed together, and how often that is tried.
pub mod loops {
    /// Each exact search that can still be done takes at most one part in so many of the steps.
    pub const SEARCH_SHARE: u64 = 32;
    /// All the loops start afresh for each of these, with one part in so many of the steps that are left, since an
    /// early loop may have a shape that a later one cannot mend.
    pub const STARTS: [u64; 3] = [3, 2, 1];
    /// An edge joins a loop to which it adds no more hinges than this, too few to close it alone.
    pub const FEW_HINGES: usize = 16;
    /// The root mean square miss that least squares may close. Before so many tries, a loop must do better.
    pub const NEAR: f64 = 0.25;
    pub const TRIES_TO_FULL_LENIENCY: f64 = 16.0;
    /// A loop is given up after this many tries, with help if there is any, that all miss by more than this.
    pub const FAR_TRIES: usize = 24;
    pub const FAR: f64 = 1.2;
    /// The proposals for each hinge in the first try. The next few each have as many more.
    pub const PROPOSALS_PER_HINGE: usize = 20;
    pub const LENGTHENINGS: usize = 8;
    /// One try in so many changes an earlier loop too, beside whose edges the later ones have this weight.
    pub const HELP_PERIOD: usize = 8;
    pub const LATER_WEIGHT: f64 = 0.25;
    /// The first temperature: one that forgets the shape, and one that does not, with its chance.
    pub const HOT: f64 = 2.0;
    pub const WARM: f64 = 0.3;
    pub const WARM_CHANCE: f64 = 0.7;
    /// A worse shape is kept: if it is worse by about this share; by this chance if an earlier loop has changed;
    /// and once in so many tries.
    pub const ACCEPTED_RISE: f64 = 0.1;
    pub const WORSE_HELP_CHANCE: f64 = 0.25;
    pub const RESTART_PERIOD: usize = 512;
    /// A loop with this share of the greatest tension must come nearer by this factor.
    pub const BLAMED_SHARE: f64 = 0.5;
    pub const TIGHTENING: f64 = 0.8;
}

/// Annealing the hinges of a loop.
pub mod linkage {
    /// Past this miss the cost grows only linearly, so that one far edge does not freeze the rest.
    pub const SOFT_MISS: f64 = 0.2;
    /// The last temperature, in squared typical lengths.
    pub const COLD: f64 = 0.02;
    /// Of two hinges turned at once, the second is at most this far on from the first, or anywhere.
    pub const PARTNER_WITHIN: [usize; 3] = [1, 8, usize::MAX];
}

/// The proof in affine arithmetic.
pub mod refute {
    /// The vertices of a part, beside its seed. Bounds grow too wide to tell anything further out.
    pub const MOST_BRANCHES: usize = 20;
    pub const STEPS_FOR_A_PART: u64 = 20_000_000;
    /// How many sets of K neighbours are tried, for the one that bounds a vertex most closely.
    pub const MOST_MIRRORS: usize = 10;
    /// A vertex is left out if its bounds are wider than this, in typical lengths.
    pub const WIDEST_USEFUL: f64 = 0.5;
}

/// L-BFGS.
pub mod minimize {
    pub const MOST_ROUNDS: usize = 60;
    pub const STEPS_WITH_FACTOR: usize = 6;
    pub const STEPS_WITHOUT_FACTOR: usize = 30;
    /// The steps that L-BFGS remembers.
    pub const MEMORY: usize = 6;
    /// The damping is this many times the mean miss, so that it fades as the springs are met.
    pub const DAMPING_PER_MISS: f64 = 0.05;
    pub const LEAST_DAMPING: f64 = 1e-9;
    /// The first step without a factor, as a multiple of the force.
    pub const FIRST_COMPLIANCE: f64 = 0.1;
    /// A round that gains less than this share of the energy is the last.
    pub const LEAST_GAIN: f64 = 0.1;
    /// A round is also the last if it gains less than this share of the way to [`Aim::energy`].
    pub const LEAST_APPROACH: f64 = 0.3;
    /// Armijo's rule: a step must gain this share of what its slope promises.
    pub const SUFFICIENT_DECREASE: f64 = 1e-4;
    pub const MOST_SHORTENINGS: usize = 12;
    /// The stiffness of a slack spring. With none, a step would run far past the spring's bounds.
    pub const SLACK_STIFFNESS: f64 = 0.005;
}

/// Langevin dynamics.
pub mod anneal {
    /// A point's mass is the number of its springs and one more, so the motion is stable below √2.
    pub const TIME_STEP: f64 = 1.4;
    /// The moves in a round. Before each round, every point gets a random push.
    pub const MOVES: usize = 16;
    /// The share of the rounds, at the start and at the end, that only drain energy; and the share of
    /// its velocity that a point loses in each of their moves.
    pub const COLD_SHARE: f64 = 0.1;
    pub const COLD_FRICTION: f64 = 0.12;
    /// The friction in the hot rounds between: over all their moves, and at least in each.
    pub const TOTAL_FRICTION: f64 = 7.0;
    pub const LEAST_FRICTION: f64 = 0.0016;
    /// The weight that draws the spare coordinate to zero: in the first cold rounds, in the first and the
    /// last hot one, and at the end.
    pub const FLATTENINGS: [f64; 4] = [0.0003, 0.003, 0.006, 0.5];
    /// The first temperature for each round that there is to cool in, its range, and the last; all in
    /// squared typical lengths.
    pub const HEAT_PER_ROUND: f64 = 0.00001;
    pub const FIRST_TEMPERATURES: [f64; 2] = [0.0016, 0.0036];
    pub const LAST_TEMPERATURE: f64 = 0.0001;
}

/// Relaxing a ball of vertices.
pub mod relax {
    /// How often to start again because the points have run into further loose bounds.
    pub const MOST_ADMISSIONS: usize = 6;
    /// An annealing looks for those after every so many rounds.
    pub const ROUNDS_PER_ADMISSION: usize = 8;
    /// The vertices that a repair relaxes, from the second try on, and the factor by which that ball grows.
    pub const FIRST_BALL: usize = 8;
    pub const BALL_GROWTH: usize = 4;
    /// From this size on, a ball that fails is also tried alone.
    pub const LEAST_ALONE: usize = 32;
    /// A loose edge gets a spring once its length is within this factor of a bound.
    pub const WATCHED_MARGIN: f64 = 1.14;
    /// How far a point may stray.
    pub const SKIN: f64 = 0.5;
    /// The least volume, over the product of the three bonds. A tetrahedral centre has 0.77.
    pub const LEAST_VOLUME: f64 = 0.4;
}

/// How the searches within intervals share the budget.
pub mod sampler {
    /// A search of n vertices, fewer than this, may take the share (n / this)² of the budget. Longer, it
    /// would only repeat itself.
    pub const FULL_BUDGET_VERTICES: f64 = 100.0;
    /// That share is never cut below this many steps.
    pub const LEAST_ALLOWANCE: u64 = 1_000_000;
    /// On narrow intervals, the short try of each method has this many steps an edge. The exact solver's long one,
    /// and mending its points, each take at most one part in so many.
    pub const QUICK_STEPS_PER_EDGE: u64 = 4000;
    pub const SHORTCUT_PARTS: u64 = 8;
    /// One part in this many of the budget is kept for a search with any hands, in case that for L fails.
    pub const ANY_HANDS_SHARE: u64 = 4;
    /// A later search of a part may take this many times the steps of the first. After that, the part
    /// gets a random walk from its first points.
    pub const LATER_EFFORT: u64 = 4;
    /// There seem to be no more realizations after this many draws in a row that repeat one, for each
    /// that is known and for a few more. A last one among equals is then missed once in 3,000 times.
    pub const REPEATS_PER_REALIZATION: usize = 8;
    pub const SPARE_REALIZATIONS: usize = 2;
    /// An interval is narrow up to this many typical lengths.
    pub const NARROW_WIDTH: f64 = 0.02;
}

/// The starts of one search.
pub mod search {
    /// The first anneals for a round for so many vertices, within this range.
    pub const VERTICES_PER_ROUND: usize = 4;
    pub const FIRST_ROUNDS: [usize; 2] = [12, 160];
    /// Each later one for this many times as long, up to a limit.
    pub const ROUNDS_GROWTH: usize = 3;
    pub const MOST_ROUNDS: usize = 2600;
    /// Hopping ends after this many times the steps of its start without progress, which count as no fewer than these.
    pub const HOPPING_PER_ANNEALING: u64 = 2;
    pub const LEAST_PATIENCE: u64 = 100_000;
    /// The look for a contradiction may take one part in this many of the steps that are left.
    pub const PROOF_SHARE: u64 = 8;
}

/// Pivot multidimensional scaling.
pub mod scaling {
    pub const PIVOTS_PER_DIMENSION: usize = 10;
    pub const POWER_ITERATIONS: usize = 15;
    /// The trial of each mirror image has one part in so many of the rounds.
    pub const TRIAL_SHARE: usize = 3;
    /// The noise on each coordinate, which parts vertices that have the same paths.
    pub const JITTER: f64 = 0.1;
}

/// Basin hopping.
pub mod hopping {
    /// The range of the vertices that a hop anneals, beside twice its cluster, and that of the rounds.
    pub const MARGINS: [f64; 2] = [30.0, 240.0];
    pub const ROUNDS: [f64; 2] = [30.0, 120.0];
    /// The spare coordinates start within this of zero.
    pub const JITTER: f64 = 0.4;
    /// The mean rise that is accepted, as a share of the energy that was there.
    pub const TEMPERATURE: f64 = 0.05;
    /// It is progress to leave this share of the least strain so far.
    pub const PROGRESS: f64 = 0.9;
    /// A cluster has its rim at one of this many vertices nearest to the violation.
    pub const NEARBY: usize = 8;
    pub const CLUSTER_SIZES: [f64; 2] = [4.0, 120.0];
    /// In fitting its mirror, an interval of this width counts half as much as an exact length.
    pub const HALVING_WIDTH: f64 = 0.1;
}
