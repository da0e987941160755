use super::*;
use crate::random::Random;
use crate::testing::random_instance;
use crate::{Instance, Status, count};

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
    let ends: Vec<_> = (0..100i64)
        .flat_map(|b| (0..b).map(move |a| [a, b]))
        .filter(|[a, b]| a % 5 != b % 5)
        .collect();
    let options = OrderOptions { budget: 1000, ..OrderOptions::new(6) };
    assert_eq!(Graph::new(&ends).order(&options).unwrap_err().status(), Status::GaveUp);
}

/// A random graph on `n` labelled vertices, in which each pair is an edge with some chance.
fn random_graph(n: i64, random: &mut Random) -> Graph {
    let (degree, pairs) = (2 + random.below(7), (0..n).flat_map(|b| (0..b).map(move |a| [a, b])));
    Graph::with_vertices(0..n, &Vec::from_iter(pairs.filter(|_| random.below(n as usize) < degree)))
}

#[test]
fn words_give_the_same_instance_or_error_as_lists() {
    let (mut random, mut orderer, mut whole) = (Random::new(22, 0), Orderer::default(), 0);
    for round in 0..4000 {
        let (quest, orders) = (
            Quest { k: 1 + random.below(3), budget: u64::MAX },
            [Orders::Cliques, Orders::Any][round % 2],
        );
        let options =
            OrderOptions { orders, largest_part: random.coin(), ..OrderOptions::new(quest.k) };
        let n = [64, 64, 65, 65, 128, 128].get(round % 100).copied();
        let mut small = random_graph(n.unwrap_or(3 + random.below(12) as i64), &mut random);
        let mut plain = small.clone();
        index(&mut plain, Intervals::Refuse).unwrap();
        let expected = orderer.lists.order(quest, &mut plain, &options).map(|()| plain.instance);
        let found = if orderer.words.adjacency.load(quest.k, &small) {
            orderer.words.order(quest, &mut small, &options)
        } else {
            assert!(orderer.double_words.adjacency.load(quest.k, &small));
            orderer.double_words.order(quest, &mut small, &options)
        };
        assert_eq!(found.map(|()| small.instance), expected);
        whole += usize::from(expected.is_ok_and(|instance| instance.left_out.is_empty()));
    }
    assert!((700..3300).contains(&whole), "{whole}");
}

#[test]
fn the_largest_part_is_the_largest_subgraph_with_an_order() {
    let (mut random, mut parts) = (Random::new(23, 0), 0);
    for round in 0..200 {
        let (graph, mut options) =
            (random_graph(8, &mut random), OrderOptions::new(2 + random.below(3)));
        options.orders = [Orders::Cliques, Orders::Any][round % 2];
        let size_with_order = |subset: u32| {
            let is_in = |vertex: &u32| subset >> vertex & 1 == 1;
            let edges = Vec::from_iter(
                graph.edges.ends.iter().copied().filter(|ends| ends.iter().all(is_in)),
            );
            Some(
                Graph::with_vertices((0..8).filter(is_in).map(i64::from), &edges)
                    .order(&options)
                    .ok()?
                    .n(),
            )
        };
        let largest = (1..256).filter_map(size_with_order).max();
        let part = graph.clone().order(&OrderOptions { largest_part: true, ..options }).ok();
        assert_eq!(part.as_ref().map(|part| part.n()), largest);
        let Some(part) = part else { continue };
        assert_eq!(part.left_out().is_some(), part.n() < 8);
        parts += usize::from(part.n() < 8);
    }
    assert!(parts > 30, "{parts}");
}

#[test]
fn a_repeated_pair_keeps_what_all_its_bounds_allow() {
    let order = |bounds: &[[f64; 2]]| {
        let options = OrderOptions { intervals: Intervals::Keep, ..OrderOptions::new(1) };
        Graph::new(&[[1, 2], [2, 1], [1, 2]]).with_bounds(bounds)?.order(&options)?.bounds()
    };
    assert_eq!(order(&[[1.0, f64::INFINITY], [2.0, 4.0], [0.0, 3.0]]), Ok(vec![[2.0, 3.0]]));
    let clash = order(&[[1.0, 5.0], [4.0, 4.0], [0.0, 3.0]]).unwrap_err();
    assert_eq!(clash.to_string(), "the pair 1-2 is given twice, with the lengths 4 and 0 to 3");
}
