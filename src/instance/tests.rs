use super::backbone::CellList;
use super::*;
use crate::random::Random;
use crate::testing::random_instance;
use crate::{Status, count};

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
    for _ in 0..8000 {
        let k = 1 + random.below(4);
        let mut template = random_instance(k, k + 2 + random.below(8), &mut random).template;
        let vertex = k + 1 + random.below(template.n - k - 1);
        let (set, new) =
            (&mut template.predecessors[(vertex - k) * k..][..k], random.below(vertex) as u32);
        if !set.contains(&new) {
            set[random.below(k)] = new;
            set.sort_unstable();
        }
        template.normalize_pruning();
        let edges: Vec<_> = template.edges().collect();
        let is_clique = |set: &[u32]| {
            set.iter().all(|&a| set.iter().all(|&b| a >= b || edges.contains(&[a, b])))
        };
        let valid = template.mirrors().all(|(_, set)| is_clique(set));
        assert_eq!(template.validate().is_ok(), valid, "{template:?}");
        verdicts[usize::from(valid)] += 1;
    }
    assert!(verdicts.iter().all(|&times| times > 500));
}

/// Whether any seed grows to the whole graph, by trying every subset.
fn has_order(k: usize, n: usize, edges: &[(i64, i64, f64)]) -> bool {
    let neighbours = |v: usize| {
        let others = edges
            .iter()
            .filter(|e| e.0 == v as i64 || e.1 == v as i64)
            .map(|e| e.0 + e.1 - v as i64);
        others.fold(0u32, |set, other| set | 1 << other)
    };
    let is_clique = |set: &u32| (0..n).all(|v| set >> v & 1 == 0 || set & !neighbours(v) == 1 << v);
    let cliques: Vec<u32> =
        (0..1u32 << n).filter(|set| set.count_ones() as usize == k).filter(is_clique).collect();
    cliques.iter().any(|&seed| {
        let grow = |placed: u32, v| {
            placed | u32::from(cliques.iter().any(|c| c & !(placed & neighbours(v)) == 0)) << v
        };
        (0..n * n).map(|step| step % n).fold(seed, grow) == (1 << n) - 1
    })
}

#[test]
fn an_order_is_found_exactly_when_one_exists() {
    let (mut random, mut verdicts) = (Random::new(9, 0), [0; 2]);
    for _ in 0..1500 {
        let (k, n, density) = (1 + random.below(3), 5 + random.below(4), 3 + random.below(5));
        let pairs = (0..n as i64).flat_map(|b| (0..b).map(move |a| (a, b, 1.0)));
        let edges: Vec<_> =
            pairs.filter(|&(a, b, _)| (b - a == 3) | (random.below(10) < density)).collect();
        let Some(found) = (0..n as i64)
            .all(|v| edges.iter().any(|e| e.0 == v || e.1 == v))
            .then(|| Instance::from_distances(k, &edges))
        else {
            continue;
        };
        let expected = if has_order(k, n, &edges) { Ok(edges.len()) } else { Err(Status::NoOrder) };
        assert_eq!(
            found.map(|found| found.template.edge_count()).map_err(|e| e.status()),
            expected
        );
        verdicts[usize::from(expected.is_ok())] += 1;
    }
    assert!(verdicts.iter().all(|&times| times > 200), "{verdicts:?}");
}

#[test]
fn shuffled_labels_keep_the_count_and_the_lengths() {
    let mut random = Random::new(10, 0);
    for round in 0..300 {
        let k = 1 + random.below(4);
        let original = random_instance(k, k + 2 + random.below(60), &mut random);
        let mut labels: Vec<i64> =
            (0..original.template.n as i64).map(|v| v * [1, 1000][round % 2] - 7).collect();
        (1..labels.len()).for_each(|i| labels.swap(i, random.below(i + 1)));
        let list = |instance: &Instance, label: &dyn Fn(u32) -> i64| {
            let edges = instance.template.edges().zip(instance.lengths().unwrap().into_owned());
            let mut list: Vec<_> = edges
                .map(|([a, b], d)| (label(a).min(label(b)), label(a).max(label(b)), d))
                .collect();
            list.sort_by_key(|edge| (edge.0, edge.1));
            list
        };
        let distances = list(&original, &|vertex| labels[vertex as usize]);
        let ordered = Instance::from_distances(k, &distances).unwrap();
        assert_eq!(count(&ordered.template).log2_count, count(&original.template).log2_count);
        assert_eq!(list(&ordered, &|vertex| ordered.label(vertex)), distances);
    }
}

#[test]
fn a_valid_label_order_is_kept_with_the_latest_cliques() {
    let edges =
        [(1, 2), (1, 3), (2, 3), (1, 4), (2, 4), (1, 5), (3, 5), (4, 5)].map(|(a, b)| (a, b, 1.0));
    let instance = Instance::from_distances(2, &edges).unwrap();
    assert_eq!(instance.labels, [1, 2, 3, 4, 5]);
    assert_eq!(instance.template.predecessors, [0, 1, 0, 1, 0, 3]);
}

#[test]
fn a_hopeless_search_gives_up_at_its_budget() {
    // Complete 5-partite: very many 5-cliques, and no 6-clique to end the search.
    let ends: Vec<_> = (0..100)
        .flat_map(|b| (0..b).map(move |a| [a, b]))
        .filter(|[a, b]| a % 5 != b % 5)
        .collect();
    let (mut instance, mut graph) = (Instance::empty(), Graph::default());
    graph.number_vertices(&ends, &mut instance.labels);
    assert!(graph.index(100).is_ok());
    assert_eq!(instance.order(6, &mut graph, 1000).unwrap_err().status(), Status::GaveUp);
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
