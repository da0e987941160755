//! What `solve` and `verify` say of special lengths and unusual units.

use crate::Folder;

/// A folder with the list `a.txt` of the `edges` between `points`, their lengths in this `unit`.
fn listed<const K: usize>(points: &[[f64; K]], edges: &[[usize; 2]], unit: f64) -> Folder {
    let row = |&[a, b]: &[usize; 2]| {
        let squares = points[a - 1].iter().zip(points[b - 1]).map(|(x, y)| (x - y) * (x - y));
        format!("{a} {b} {:e}\n", squares.sum::<f64>().sqrt() * unit)
    };
    let folder = Folder::new();
    folder.write("a.txt", String::from_iter(edges.iter().map(row)));
    folder
}

const SIX_EDGES: [[usize; 2]; 6] = [[1, 2], [1, 3], [2, 3], [1, 4], [2, 4], [3, 4]];

#[test]
fn the_default_tolerance_follows_the_unit() {
    let points = [[0.0, 0.0], [1.3, 0.1], [0.4, 1.7], [2.1, 1.2]];
    listed(&points, &SIX_EDGES, 7e15).ok("solve a.txt --k 2");
    // A tetrahedron does not lie flat, however small it is.
    let solid = [[0.0, 0.0, 0.0], [1.3, 0.1, 0.0], [0.4, 1.7, 0.0], [1.0, 0.6, 1.2]];
    let tiny = listed(&solid, &SIX_EDGES, 1e-9);
    assert_eq!(tiny.run("solve a.txt --k 2", 1).column("status"), ["infeasible"]);
    tiny.ok("solve a.txt --k 2 --tolerance 0.001");
}

#[test]
fn lengths_that_need_all_the_tolerance_are_met() {
    // The best fit misses each edge by 0.098.
    let folder = Folder::new();
    folder.write("a.txt", "1 2 1\n2 3 2\n3 4 4\n1 4 7.392\n");
    folder.ok("solve a.txt --k 1 --tolerance 0.1");
    assert_eq!(
        folder.run("solve a.txt --k 1 --tolerance 0.09", 1).column("status"),
        ["infeasible"]
    );
}

#[test]
fn a_mirror_that_is_a_line_has_infinitely_many_realizations() {
    let points =
        [[0.0, 0.0, 0.0], [1.0, 1.0, 0.0], [3.0, 3.0, 0.0], [0.5, 2.0, 1.0], [2.0, 0.3, 1.4]];
    // To turn the only vertex that is off the line is to turn the whole.
    let rigid = listed(&points, &SIX_EDGES, 1.0).ok("solve a.txt --solutions all");
    assert_eq!(rigid.column("solutions"), ["1"]);
    let folder = listed(&points, &[&SIX_EDGES[..], &[[1, 5], [2, 5], [3, 5]]].concat(), 1.0);
    let run = folder.run("verify a.txt --own-distances", 1);
    assert_eq!(run.column("status"), ["mismatch"]);
    assert!(run.column("message")[0].contains("vertex 5 is flat"), "{}", run.stdout);
    let run = folder.ok("solve a.txt");
    assert_eq!(run.column("count"), [""]);
    assert!(run.column("message")[0].contains("infinitely many"), "{}", run.stdout);
}

#[test]
fn a_tie_is_reported_and_its_realizations_are_listed() {
    // Three of the six equal steps go each way, in any of 20 orders.
    let folder = Folder::new();
    folder.write("a.txt", "1 2 3\n2 3 3\n3 4 3\n4 5 3\n5 6 3\n1 6 3\n");
    let run = folder.ok("solve a.txt --k 1 --solutions all");
    assert_eq!([run.column("solutions"), run.column("count")], [["20"], [""]]);
    assert!(run.column("message")[0].contains("the lengths are special"), "{}", run.stdout);
}
