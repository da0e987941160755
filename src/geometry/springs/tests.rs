use super::anneal::{Annealer, Stage};
use super::chirality::Chirality;
use super::energy::{LANES, Spring, Springs};
use super::stiffness::Stiffness;
use super::{Embedding, Interval, Network, find_contradiction};
use crate::geometry::meter::Meter;
use crate::geometry::settings::anneal::{MOVES, TIME_STEP};
use crate::geometry::settings::minimize::SLACK_STIFFNESS;
use crate::geometry::tests::{edges_of, widened};
use crate::instance::{edge_length, squared_distance};
use crate::random::Random;
use crate::testing::random_instance;

fn random_springs(k: usize, random: &mut Random) -> (Springs, Vec<f64>) {
    let n = 2 + random.below(20);
    let mut springs = Springs { k, free: 1 + random.below(n), ..Springs::default() };
    for (a, b) in (0..springs.free as u32).flat_map(|a| (a + 1..n as u32).map(move |b| (a, b))) {
        let lower = random.between(0.0, 2.0);
        let bounds = [lower, [lower, lower + 1.0, f64::INFINITY][random.below(3)]];
        let spring = Spring { ends: [a, b], bounds };
        springs.all.extend((random.below(4) == 0).then_some(spring));
    }
    let coordinate = |at| if at % springs.stride() < k { random.between(-1.0, 1.0) } else { 0.0 };
    let points = (0..n * springs.stride()).map(coordinate).collect();
    (springs, points)
}

#[test]
fn the_strain_is_the_plain_sum_and_the_gradient_its_slope() {
    let mut random = Random::new(1, 0);
    for k in (1..=9).cycle().take(90) {
        let (springs, mut points) = random_springs(k, &mut random);
        let (stride, mut gradient) = (springs.stride(), points.clone());
        let plain = |points: &[f64]| {
            let stretches = springs.all.iter().map(|&Spring { ends, bounds: [lower, upper] }| {
                let length = edge_length(points, stride, ends);
                (length - length.clamp(lower, upper)).powi(2)
            });
            stretches.sum::<f64>() / 2.0
        };
        let energy = springs.strain(&points, &mut gradient).energy;
        assert!((energy - plain(&points)).abs() < 1e-10);
        let at = random.below(springs.free) * stride + random.below(k);
        points[at] += 1e-7;
        assert!(((plain(&points) - energy) / 1e-7 - gradient[at]).abs() < 1e-3);
    }
}

#[test]
fn cold_dynamics_are_the_plain_leapfrog_in_one_more_dimension() {
    let (mut random, mut annealer, meter) =
        (Random::new(12, 0), Annealer::default(), Meter::new(0));
    for k in (1..=9).cycle().take(90) {
        let (springs, mut points) = random_springs(k, &mut random);
        let spares = Vec::from_iter((0..springs.free).map(|_| random.between(-1.0, 1.0)));
        let lifted = Springs {
            k: k + 1,
            free: springs.free,
            all: springs.all.clone(),
            ..Springs::default()
        };
        let (stride, wide) = (springs.stride(), (k + 1).next_multiple_of(LANES));
        let mut plain = vec![0.0; points.len() / stride * wide];
        for (vertex, point) in plain.chunks_mut(wide).enumerate() {
            point[..k].copy_from_slice(&points[vertex * stride..][..k]);
            point[k] = spares.get(vertex).copied().unwrap_or(0.0);
        }
        let (mut velocities, mut gradient) = (vec![0.0; springs.free * wide], plain.clone());
        for _ in 0..MOVES {
            lifted.strain(&plain, &mut gradient);
            for (at, velocity) in velocities.iter_mut().enumerate() {
                let own = springs.all.iter().filter(|it| it.ends.contains(&((at / wide) as u32)));
                let mass = 1.0 + own.count() as f64;
                let flattening = if at % wide == k { 0.3 * plain[at] } else { 0.0 };
                *velocity *= 0.9;
                *velocity -= (gradient[at] + flattening) * TIME_STEP * TIME_STEP / mass;
                plain[at] += *velocity;
            }
        }

        annealer.start(k, &spares);
        annealer.load(&springs, &points, &meter);
        let stage = Stage { flattening: 0.3, temperature: 0.0, friction: 0.1 };
        annealer.run(stage, &meter, &mut random);
        annealer.store(&springs, &mut points);
        for (fast, plain) in points.chunks(stride).zip(plain.chunks(wide)) {
            assert!(squared_distance(&fast[..k], &plain[..k]) < 1e-3, "K = {k}");
        }
    }
}

#[test]
fn the_factor_solves_the_normal_equations() {
    let (mut random, mut stiffness, meter) =
        (Random::new(2, 0), Stiffness::default(), Meter::new(0));
    for k in (1..=8).cycle().take(160) {
        let ((springs, points), damping) = (random_springs(k, &mut random), 0.01);
        let (stride, force) = (springs.stride(), &points[..springs.free * springs.stride()]);
        let mut step = force.to_vec();
        assert!(stiffness.arrange(&springs, &meter));
        stiffness.factor(&springs, &points, damping, &meter);
        stiffness.solve(&mut step, &meter);

        step.resize(points.len(), 0.0);
        let mut product: Vec<_> = step.iter().map(|x| damping * x).collect();
        for &Spring { ends, bounds: [lower, upper] } in &springs.all {
            let (length, [a, b]) =
                (edge_length(&points, stride, ends), ends.map(|end| end as usize * stride));
            let along = |i: usize| (points[a + i] - points[b + i]) / length;
            let stretch: f64 = (0..k).map(|i| along(i) * (step[a + i] - step[b + i])).sum();
            let tension =
                stretch * if lower < length && length < upper { SLACK_STIFFNESS } else { 1.0 };
            for i in 0..k {
                product[a + i] += tension * along(i);
                product[b + i] -= tension * along(i);
            }
        }
        assert!(force.iter().zip(&product).all(|(a, b)| (a - b).abs() < 1e-9), "K = {k}");
    }
}

#[test]
fn contradictions_are_those_that_all_shortest_paths_show() {
    let (mut random, mut found, tolerance) = (Random::new(6, 0), 0, 0.01);
    for _ in 0..400 {
        let n = 4 + random.below(8);
        let exact = random_instance(2, n, &mut random);
        let mut edges = edges_of(&widened(&exact, 0.7, 0.1, &mut random));
        let stretched = random.below(edges.len());
        edges[stretched].1 = edges[stretched].1.map(|bound| bound * 1.3);
        let mut longest = vec![vec![f64::INFINITY; n]; n];
        for &([a, b], [_, upper]) in &edges {
            longest[a as usize][b as usize] = upper + tolerance;
            longest[b as usize][a as usize] = upper + tolerance;
        }
        for (via, a, b) in (0..n * n * n).map(|at| (at / n / n, at / n % n, at % n)) {
            longest[a][b] = longest[a][b].min(longest[a][via] + longest[via][b]);
        }
        let clashes = |&([a, b], [lower, _]): &([u32; 2], Interval)| {
            lower - tolerance > longest[a as usize][b as usize]
        };
        let contradiction = find_contradiction(
            &Network::new(2, n, edges.clone()),
            0..n as u32,
            tolerance,
            &Meter::new(u64::MAX),
        );
        assert_eq!(contradiction.is_some(), edges.iter().any(clashes));
        if let Some(contradiction) = contradiction {
            let path = contradiction.path.iter().map(|&edge| edges[edge as usize].1[1] + tolerance);
            assert!(path.sum::<f64>() < edges[contradiction.edge as usize].1[0] - tolerance);
            found += 1;
        }
    }
    assert!((50..350).contains(&found), "{found}");
}

#[test]
fn a_chirality_is_strained_by_the_wrong_hand_and_has_the_slope_of_its_energy() {
    let (mut random, mut strained) = (Random::new(15, 0), 0);
    for _ in 0..200 {
        let chiralities = vec![Chirality::new([0, 1, 2, 3], [0.5; 3])];
        let springs = Springs { k: 3, free: 4, all: Vec::new(), chiralities };
        let mut points = Vec::from_iter(
            (0..16).map(|at| if at % 4 < 3 { random.between(-1.0, 1.0) } else { 0.0 }),
        );
        let (mut gradient, at) = (points.clone(), 4 * random.below(4) + random.below(3));
        let energy = springs.strain(&points, &mut gradient).energy;
        let mirrored = Vec::from_iter(points.iter().map(|x| -x));
        assert!(energy + springs.strain(&mirrored, &mut [0.0; 16]).energy > 0.0);
        points[at] += 1e-7;
        assert!(
            ((springs.strain(&points, &mut [0.0; 16]).energy - energy) / 1e-7 - gradient[at]).abs()
                < 1e-3
        );
        strained += usize::from(energy > 0.0);
    }
    assert!((90..140).contains(&strained), "{strained}");
}

#[test]
fn verlet_lists_lose_no_violation() {
    let (mut random, n, meter) = (Random::new(16, 0), 30, Meter::new(u64::MAX));
    let pairs = (0..n as u32).flat_map(|b| (0..b).map(move |a| [a, b]));
    let network = Network::new(
        2,
        n,
        pairs.map(|ends| (ends, [random.between(0.5, 2.0), random.between(19.0, 25.0)])).collect(),
    );
    let mut embedding = Embedding::new(&network, 0.01, &meter);
    embedding.adopt(&Vec::from_iter((0..2 * n).map(|_| random.between(0.0, 18.0))));
    let mut violations = 0;
    for _ in 0..3000 {
        let stride = [0.2, 0.6, 5.0][random.below(3)];
        for _ in 0..4 {
            let point = embedding.point_mut(random.below(n) as u32);
            point
                .iter_mut()
                .for_each(|x| *x = (*x + random.between(-stride, stride)).clamp(0.0, 18.0));
        }
        if random.below(3) == 0 {
            embedding.update_links();
            embedding.keep_if(false);
        } else {
            embedding.keep();
        }
        let is_violated = |&edge: &u32| {
            let (ends, [lower, upper]) = network.edges[edge as usize];
            !(lower - 0.01..=upper + 0.01).contains(&edge_length(embedding.points(), 2, ends))
        };
        let mut known = embedding.violations().to_vec();
        known.sort_unstable();
        assert_eq!(known, Vec::from_iter((0..network.edges.len() as u32).filter(is_violated)));
        violations += known.len();
    }
    assert!(violations > 10_000, "{violations}");
}
