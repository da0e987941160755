use super::backbone::CellList;
use super::*;
use crate::random::Random;
use crate::testing::random_instance;

#[test]
fn each_broken_rule_is_named() {
    let message = |sets: &[&[u32]], edges: &[[u32; 2]]| {
        Template::new(2, sets, edges).unwrap_err().to_string()
    };
    assert_eq!(message(&[&[0]], &[]), "vertex 3 has 1 predecessors, not K = 2");
    assert_eq!(message(&[&[0, 2]], &[]), "vertex 3 has the predecessor 3, which is not before it");
    assert_eq!(message(&[&[1, 1]], &[]), "vertex 3 lists the predecessor 2 twice");
    assert_eq!(message(&[&[0, 1]], &[[0, 3]]), "the edge 1-4 has an end past the last vertex");
    assert_eq!(message(&[&[0, 1]], &[[1, 1]]), "the edge 2-2 joins a vertex to itself");
    assert_eq!(
        message(&[&[0, 1], &[0, 1], &[2, 3]], &[]),
        "the predecessors of vertex 5 are not a clique: the edge 3-4 is missing"
    );
}

#[test]
fn validation_accepts_exactly_the_cliques() {
    let mut random = Random::new(8, 0);
    let mut verdicts = [0; 2];
    for round in 0..8000 {
        let k = 1 + random.below(4);
        // The largest is checked in shares.
        let most = [140_000, 700, 8][usize::from(round % 800 > 0) + usize::from(round % 20 > 0)];
        let n = k + 2 + most / 2 + random.below(most / 2);
        let mut template = random_instance(k, n, &mut random).template;
        let vertex = k + 1 + random.below(template.n - k - 1);
        let (set, new) =
            (&mut template.predecessors[(vertex - k) * k..][..k], random.below(vertex) as u32);
        if !set.contains(&new) && random.below(4) > 0 {
            set[random.below(k)] = new;
            set.sort_unstable();
        }
        template.normalize_pruning();
        let edges: hashbrown::HashSet<_> = template.edges().collect();
        let is_clique = |set: &[u32]| {
            set.iter().all(|&a| set.iter().all(|&b| a >= b || edges.contains(&[a, b])))
        };
        let valid = template.mirrors().all(|(_, set)| is_clique(set));
        // The plain check behind it would hide a quick one that refuses too much.
        assert_eq!(super::knots::CliqueCheck::default().run(&mut template), valid, "{template:?}");
        assert_eq!(template.validate().is_ok(), valid, "{template:?}");
        verdicts[usize::from(valid)] += 1;
    }
    assert!(verdicts.iter().all(|&times| times > 500));
}

#[test]
fn the_cell_list_finds_the_same_pairs_as_trying_all() {
    let (mut random, mut cells, mut template) =
        (Random::new(11, 0), CellList::default(), Template::empty());
    for (n, reach) in [
        (3, 5.0),
        (6, 4.0),
        (40, 8.0),
        (64, 8.0),
        (65, 8.0),
        (300, 30.0),
        (600, 12.0),
        (4096, 40.0),
        (4097, 40.0),
        (50, 1e30),
        (90, 1e30),
    ] {
        // Whole numbers, so that many pairs lie at exactly the cutoff.
        let points: Vec<_> =
            (0..n).map(|_| [(); 3].map(|()| random.between(-reach, reach).round())).collect();
        cells.build_chain(&points, 5.0, &mut template).unwrap();
        let pairs = (4..n).flat_map(|b| (0..b - 3).map(move |a| [a, b]));
        let close: Vec<_> =
            pairs.filter(|&edge| edge_length(points.as_flattened(), 3, edge) <= 5.0).collect();
        assert_eq!(template.pruning, close);
        template.validate().unwrap();
    }
}
