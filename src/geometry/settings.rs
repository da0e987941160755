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
    /// Bending leaves one part in so many of the steps to the methods after it.
    pub const SHARE_AFTER_BENDING: u64 = 16;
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

/// Which long loops are closed together, and how often that is tried.
pub mod loops {
    /// An edge joins a loop to which it adds no more hinges than this, too few to close it alone.
    pub const FEW_HINGES: usize = 16;
    /// The annealings in one try: if none comes near, and if one does.
    pub const FEWEST_ANNEALINGS: usize = 5;
    pub const MOST_ANNEALINGS: usize = 16;
    /// The proposals for each hinge in the first annealing. The next few each have as many more.
    pub const PROPOSALS_PER_HINGE: usize = 20;
    pub const LENGTHENINGS: usize = 8;
    /// The tries at one loop: while all miss by more than this many times [`NEAR`], and otherwise.
    pub const FAR: f64 = 3.0;
    pub const MOST_FAR_TRIES: usize = 64;
    pub const MOST_TRIES: usize = 2000;
    /// From this miss on, a loop and the earlier ones that it spans may close by bending together.
    pub const NEAR_TOGETHER: f64 = 0.7;
    /// A loop that comes near gets one part in so many of the steps to itself, since help can cost far more.
    pub const ALONE_SHARE: u64 = 2;
    /// All the loops start afresh for each of these, with one part in so many of the steps that are left, since an
    /// early loop may have a shape that a later one cannot mend.
    pub const STARTS: [u64; 3] = [2, 2, 1];
    /// Each exact search that can still be done takes at most one part in so many of the steps.
    pub const SEARCH_SHARE: u64 = 32;
}

/// Annealing and bending one loop.
pub mod linkage {
    /// The share of the tolerance that an edge may use.
    pub const PLAY: f64 = 0.95;
    /// In typical lengths: the miss past which an annealing's cost grows only linearly, so that one far
    /// edge does not freeze the rest, and the root mean square miss from which bending may succeed.
    pub const SOFT_MISS: f64 = 0.2;
    pub const NEAR: f64 = 0.4;
    /// The temperatures of an annealing, in squared typical lengths.
    pub const HOT: f64 = 2.0;
    pub const COLD: f64 = 0.02;
    /// What the miss of a guide costs, beside that of an edge to be met.
    pub const GUIDE_WEIGHT: f64 = 0.25;
    /// Of two hinges turned at once, the second is at most this far on from the first, or anywhere.
    pub const PARTNER_WITHIN: [usize; 3] = [1, 8, usize::MAX];
    /// Its steps overshoot and yet lead on, so bending stops only after several that leave more than a
    /// share of the least squared misses so far.
    pub const MOST_IDLE_BENDS: usize = 6;
    pub const SLOW_PROGRESS: f64 = 0.9;
    /// With fewer joints than this for each bar, there are no shapes to spare.
    pub const JOINTS_PER_BAR: usize = 2;
    /// As a share of the squared misses, so that the last steps converge fast.
    pub const DAMPING: f64 = 0.1;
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
    /// A point's mass is the weight of its springs and one more, so the motion is stable below √2.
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
    pub const FLATTENINGS: [f64; 4] = [0.0003, 0.003, 0.02, 0.5];
    /// The first temperature for each round that there is to cool in, its range, and the last; all in
    /// squared typical lengths.
    pub const HEAT_PER_ROUND: f64 = 0.000005;
    pub const FIRST_TEMPERATURES: [f64; 2] = [0.0008, 0.0018];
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
    /// Narrow intervals get a search of this many steps an edge before their midpoints are tried.
    pub const QUICK_STEPS_PER_EDGE: u64 = 4000;
    /// That search, the exact solver, and mending its points each take at most one part in this many.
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

/// Restarts, and ruin and recreate.
pub mod trajectory {
    /// Each start has this many times the effort of the one before, which is 1 at first. It ends after as
    /// many retreats that get it no further.
    pub const EFFORT_GROWTH: usize = 3;
    /// The rounds that a start by scaling anneals for each unit of effort, and at most.
    pub const ROUNDS_PER_EFFORT: usize = 96;
    pub const MOST_ANNEALED_ROUNDS: usize = 2600;
    /// Hopping may then take this many times the steps of the annealing that its effort asked for, unless
    /// it is down to so many violations for each vertex.
    pub const HOPPING_PER_ANNEALING: f64 = 2.0;
    pub const FEW_VIOLATIONS: f64 = 0.2;
    /// A retreat gives up the ends of the violations that miss by this share of the worst, and up to this
    /// many vertices more: mostly along the narrowest edges, else all around.
    pub const BLAMED_SHARE: f64 = 0.7;
    pub const MOST_GIVEN_UP: usize = 128;
    pub const NARROW_CHANCE: f64 = 0.7;
    /// Growth has this many steps for each tight link to itself, about what one start by scaling takes.
    pub const HEAD_START: u64 = 400;
    /// After that, scaling has this many steps for each of growth.
    pub const SCALING_PER_GROWTH: u64 = 3;
    /// The look for a contradiction may take one part in this many of the steps that are left.
    pub const PROOF_SHARE: u64 = 8;
    /// The draws of lengths. Each gives a point on either side of the anchors.
    pub const DRAWS: usize = 6;
    /// The weight of a wrong hand in choosing among them, beside that of a length.
    pub const HAND_WEIGHT: f64 = 10.0;
}

/// Pivot multidimensional scaling.
pub mod scaling {
    pub const PIVOTS_PER_DIMENSION: usize = 10;
    pub const POWER_ITERATIONS: usize = 15;
    /// The noise on each coordinate, which parts vertices that have the same paths.
    pub const JITTER: f64 = 0.1;
}

/// Basin hopping.
pub mod hopping {
    /// The vertices relaxed after a hop, beside those that it has strained: in each ball in turn.
    pub const MARGINS: [usize; 3] = [10, 30, 90];
    /// An edge whose miss a hop raises by this much is relaxed from the start.
    pub const NOTABLE_RISE: f64 = 0.05;
    /// What is at stake in a hop is the energy that was in its first ball, but at most this many times the
    /// square of the worst miss: else hops would heat an embedding with many violations. The rest are shares of it.
    pub const MOST_AT_STAKE: f64 = 10.0;
    /// The mean rise that is accepted.
    pub const TEMPERATURE: f64 = 0.4;
    /// The rise that a wider ball may still take away.
    pub const RECOVERABLE: f64 = 8.0;
    /// Once an embedding has had this many hops, one in so many reanneals.
    pub const HOPS_BEFORE_REANNEALING: usize = 20;
    pub const REANNEALING_PERIOD: usize = 6;
    /// It anneals twice the cluster and this many vertices more, for so many rounds.
    pub const REANNEALED_MARGIN: usize = 90;
    pub const REANNEALING_ROUNDS: usize = 27;
    /// The spare coordinates start within this of zero.
    pub const REANNEALING_JITTER: f64 = 0.05;
    /// The mean rise that is accepted, as a share of the energy that was there.
    pub const REANNEALING_TEMPERATURE: f64 = 0.05;
    /// An embedding is stuck after this many hops that leave more than a share of its least strain. A complete
    /// one has more to lose, and gets as many again for each unit in the square root of its violations.
    pub const PATIENCE: usize = 30;
    pub const PROGRESS: f64 = 0.9;
    /// The hops between changes of the weights.
    pub const REWEIGHING_PERIOD: usize = 8;
    /// With more violations than this, hops have enough to do, and weights would only bend the embedding.
    pub const MOST_WEIGHED_VIOLATIONS: usize = 200;
    /// The worst violation's weight grows by this share, and those that miss at least a share as far in proportion.
    pub const WEIGHT_GROWTH: f64 = 2.0;
    pub const WEIGHED_SHARE: f64 = 0.3;
    pub const MOST_WEIGHT: f64 = 100.0;
    /// The share of its added weight that an edge keeps at each change.
    pub const WEIGHT_RETENTION: f64 = 0.9;
    pub const REWEIGHED_BALL: usize = 64;
}

/// Its perturbations.
pub mod perturb {
    /// A reflection is the least harmful of this many.
    pub const CLUSTERS_COMPARED: u64 = 12;
    /// Clusters hold about this many vertices, and at most about half of all.
    pub const SMALLEST_CLUSTER: usize = 4;
    pub const LARGEST_CLUSTER: usize = 100;
    /// A miss counts less the further apart its ends are in the order, up to this far, since more
    /// edges can share it.
    pub const LONGEST_LEVER: usize = 40;
    /// A hole has its centre, and a cluster its rim, at one of this many vertices nearest to the violation.
    pub const NEARBY: usize = 8;
    pub const LARGEST_HOLE: usize = 12;
    /// See [`Placer::place`].
    pub const SIDE_BIAS: f64 = 10.0;
}
