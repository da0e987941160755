//! `solve` and `verify`.

use std::collections::HashSet;

use crate::{Folder, rows};

/// The points of each solution of the instance `id` in a CSV of coordinates.
fn solutions(csv: &str, id: &str, n: usize) -> Vec<Vec<[f64; 2]>> {
    let own = rows(csv).into_iter().filter(|row| row["id"] == id);
    let points: Vec<_> =
        own.map(|row| ["x1", "x2"].map(|axis| row[axis].parse().unwrap())).collect();
    points.chunks(n).map(<[_]>::to_vec).collect()
}

fn distinct(solutions: &[Vec<[f64; 2]>]) -> usize {
    let rounded = |points: &Vec<[f64; 2]>| {
        Vec::from_iter(points.as_flattened().iter().map(|x| (x * 1e6).round() as i64))
    };
    solutions.iter().map(rounded).collect::<HashSet<_>>().len()
}

#[test]
fn the_papers_example_has_its_eight_realizations() {
    let folder = Folder::new();
    assert_eq!(
        folder.ok("solve examples.jsonl --solutions all --coordinates a.csv").column("solutions"),
        ["8", "4", "8"]
    );
    assert!(folder.text("a.csv").starts_with("id,solution,vertex,x1,x2,x3\n"));
    let all = solutions(&folder.text("a.csv"), "paper-example", 7);
    assert_eq!((all.len(), distinct(&all)), (8, 8));
    let squared = [
        (1, 2, 4),
        (1, 3, 4),
        (2, 3, 8),
        (1, 4, 2),
        (3, 4, 2),
        (1, 5, 8),
        (3, 5, 4),
        (1, 6, 4),
        (4, 6, 2),
        (1, 7, 2),
        (2, 7, 2),
        (3, 6, 8),
        (4, 5, 2),
    ];
    for (points, (a, b, squared)) in
        all.iter().flat_map(|points| squared.map(|edge| (points, edge)))
    {
        let ([ax, ay], [bx, by]) = (points[a - 1], points[b - 1]);
        assert!(((ax - bx).hypot(ay - by) - f64::from(squared).sqrt()).abs() < 1e-12);
    }
}

#[test]
fn a_huge_count_is_sampled_but_not_listed() {
    let folder = Folder::new();
    folder.ok("generate --family chain --k 2 --n 1002 --pruning 0 --distances -o a.ddgp");
    let message = &folder.run("solve a.ddgp --solutions all", 1).column("message")[0];
    assert!(message.contains("2^1000") && message.contains("--sample"), "{message}");
    for (name, flags) in [("a", "--seed 1"), ("b", "--seed 1 --threads 1"), ("c", "--seed 2")] {
        folder.ok(&format!("solve a.ddgp --sample 90 {flags} --coordinates {name}.csv"));
    }
    assert!(
        folder.read("a.csv") == folder.read("b.csv")
            && folder.read("a.csv") != folder.read("c.csv")
    );
    assert_eq!(distinct(&solutions(&folder.text("a.csv"), "1", 1002)), 90);
}

#[test]
fn pdb_and_xyz_keep_the_names_of_the_atoms() {
    let folder = Folder::new();
    folder.ok("solve peptide.nmr --solutions 3 --coordinates a.pdb");
    let read_back = folder.ok("count a.pdb --models all");
    assert_eq!(read_back.column("id"), ["a.pdb:1:A:1-12", "a.pdb:2:A:1-12", "a.pdb:3:A:1-12"]);
    assert!(folder.text("a.pdb").contains("ATOM      5  CA  GLY A   2 "));
    folder.ok("solve peptide.pdb --solutions 2 --coordinates a.xyz");
    let xyz = folder.text("a.xyz");
    assert!(
        xyz.starts_with("36\npeptide.pdb:1:A:1-12 solution 1\nN 0.0 0.0 0.0 A GLY 1 N\n"),
        "{xyz}"
    );
    assert_eq!(xyz.lines().count(), 2 * 38);
    folder.ok("generate --family tree --k 4 --n 6 --points -o four.ddgp");
    assert_eq!(folder.run("solve four.ddgp --coordinates a.xyz", 1).column("status"), ["invalid"]);
}

#[test]
fn small_reflections_follow_the_resolution() {
    let folder = Folder::new();
    folder.write("flat.jsonl", r#"{"k":2,"n":4,"predecessor_sets":{"3":[1,2],"4":[1,2]},"points":[[0,0],[2,0],[1,0.01],[1,1]]}"#);
    for (flags, small) in [("", "1"), ("--resolution 0.01", "0"), ("--resolution 2.5", "2")] {
        assert_eq!(
            folder.ok(&format!("solve flat.jsonl {flags}")).column("small_reflections"),
            [small]
        );
    }
}

/// The edges of a chain with ideal bonds and every torsion gauche, in units of `unit` ångströms.
fn gauche_chain(n: usize, unit: &str) -> String {
    let own =
        |b: usize| (1..b).rev().zip([1.526, 2.515, 2.982]).map(move |(a, length)| (a, b, length));
    (1..=n).flat_map(own).map(|(a, b, length)| format!("{a} {b} {length}{unit}\n")).collect()
}

#[test]
fn the_resolution_and_pdb_follow_the_units() {
    let folder = Folder::new();
    folder.write("metres.txt", gauche_chain(6, "e-10"));
    for (flags, small) in [("", "0"), ("--resolution 0.1", "3")] {
        assert_eq!(
            folder.ok(&format!("solve metres.txt {flags}")).column("small_reflections"),
            [small]
        );
    }
    let refused = folder.run("solve metres.txt --coordinates a.pdb", 1);
    assert!(refused.column("message")[0].contains("write a .cif file"), "{}", refused.stdout);
    folder.ok("solve metres.txt --coordinates a.cif");
    folder.write("nanometres.txt", gauche_chain(6, "e-1"));
    folder.ok("solve nanometres.txt --coordinates a.pdb");
}

#[test]
fn special_lengths_are_listed_and_verified_as_they_are() {
    let folder = Folder::new();
    folder.write("hexane.txt", gauche_chain(6, "") + "1 6 3.025\n");
    // Three vertices of a complete graph lie on a line, and so do the first three of the other.
    let [two, five] = [2.0, 5.0].map(f64::sqrt);
    let hinge = format!(
        "1 2 1\n1 3 2\n2 3 1\n1 4 1\n2 4 {two}\n3 4 {five}\n1 5 1\n2 5 {two}\n3 5 {five}\n"
    );
    folder.write("complete.txt", format!("{hinge}4 5 {two}\n"));
    folder.write("hinge.txt", hinge);
    let run = folder.ok("solve hexane.txt complete.txt hinge.txt --solutions all");
    assert_eq!([run.column("count"), run.column("solutions")], [["", "2", ""], ["4", "2", "2"]]);
    let messages = run.column("message");
    assert!(
        messages[0].contains("tie") && messages[1].is_empty() && messages[2].contains("infinitely")
    );
    let run = folder.run("verify hexane.txt complete.txt --own-distances", 1);
    assert_eq!([run.column("status"), run.column("enumerated")], [["mismatch", "ok"], ["4", "2"]]);
}

#[test]
fn from_points_writes_a_structure_where_it_lies() {
    let folder = Folder::new();
    let places = |name: &str| {
        let text = folder.text(name);
        let backbone = text
            .lines()
            .filter(|it| it.starts_with("ATOM") && [" N  ", " CA ", " C  "].contains(&&it[12..16]));
        Vec::from_iter(backbone.map(|line| line[30..54].to_string()))
    };
    let run = folder.ok("solve peptide.pdb --cutoff 4.7 --from-points --coordinates a.pdb");
    assert_eq!(run.column("count"), ["16"]);
    assert!(places("a.pdb") == places("peptide.pdb") && places("a.pdb").len() == 36);
    let run = folder.run("solve peptide.nmr --from-points", 1);
    assert!(run.column("message")[0].contains("leave out --from-points"), "{}", run.stdout);
}

#[test]
fn hands_choose_between_a_residue_and_its_mirror_image() {
    let folder = Folder::new();
    let mut mirrored = 0;
    for fourth in ["HA", "CB"] {
        let names = ["N", "CA", "C", fourth];
        let pairs =
            [(1, 2, 1.46), (1, 3, 2.45), (2, 3, 1.52), (1, 4, 2.1), (2, 4, 1.09), (3, 4, 2.15)];
        let line = |(a, b, d): (usize, usize, f64)| {
            format!("{a} {b} {d} {d} {} {} ALA ALA\n", names[a - 1], names[b - 1])
        };
        folder.write("ala.nmr", pairs.map(line).concat());
        // N is at the origin, CA on the first axis and C above it, so an L residue's HA has a positive x3.
        let [l, free] = ["", "--hands free"].map(|flags| {
            folder.ok(&format!("solve ala.nmr {flags} --coordinates a.csv"));
            let points = rows(&folder.text("a.csv"));
            let at = |vertex: usize, axis: &str| points[vertex][axis].parse::<f64>().unwrap();
            at(1, "x1") * at(2, "x2") * at(3, "x3") > 0.0
        });
        assert_eq!(l, fourth == "HA");
        mirrored += usize::from(l != free);
    }
    assert_eq!(mirrored, 1);

    // Two residues that the lengths hold in opposite hands are counted, with no coordinates to write too.
    let own = [[0.0, 1.4, 0.0], [0.0, 0.0, 0.0], [1.5, -0.3, 0.0], [-0.5, -0.4, 0.9_f64]];
    let points = [own, own.map(|[x, y, z]| [5.0 - x, y, z])].concat();
    let line = |(a, b): (usize, usize)| {
        let d = (0..3).map(|i| (points[a][i] - points[b][i]).powi(2)).sum::<f64>().sqrt();
        let [first, second] = [a, b].map(|it| ["N", "CA", "C", "HA"][it % 4]);
        format!("{} {} {d} {d} {first} {second} ALA ALA\n", a + 1, b + 1)
    };
    folder.write(
        "both.nmr",
        String::from_iter((0..8).flat_map(|b| (0..b).map(move |a| (a, b))).map(line)),
    );
    assert!(folder.ok("solve both.nmr").column("message")[0].contains("1 of the 2 residues"));
}

#[test]
fn what_cannot_be_solved_says_why() {
    let folder = Folder::new();
    folder.write("far.txt", "1 2 1\n1 3 1\n2 3 1\n2 4 1\n3 4 1\n1 4 1.2\n");
    folder.ok("generate --family chain --k 2 --n 5 -o bare.ddgp");
    let run = folder.run("solve far.txt bare.ddgp --k 2", 1);
    assert_eq!(run.column("status"), ["infeasible", "invalid"]);
    assert!(
        run.column("message")[0].contains("edge 1-4 of length 1.2 by 5.321e-1"),
        "{}",
        run.stdout
    );
    folder.ok("generate --family chain --n 90 --pruning 2 --seed 1 --points -o hard.ddgp");
    assert_eq!(folder.run("solve hard.ddgp --budget 1000", 1).column("status"), ["gave_up"]);
}

/// A square of unit sides, as `(a, b, lower, upper)`. A diagonal lets it lean, and a point hangs from two
/// corners that are not adjacent.
const LEANING: [(usize, usize, f64, f64); 7] = [
    (1, 2, 1.0, 1.0),
    (2, 3, 1.0, 1.0),
    (1, 3, 1.2, 1.6),
    (1, 4, 1.0, 1.0),
    (3, 4, 1.0, 1.0),
    (2, 5, 0.7, 0.8),
    (4, 5, 2.0, 999.0),
];

fn folder_with_intervals() -> Folder {
    let folder = Folder::new();
    let lines = LEANING.map(|(a, b, lower, upper)| format!("{a} {b} {lower} {upper}\n"));
    folder.write("leaning.txt", lines.concat());
    folder
}

#[test]
fn intervals_give_different_realizations_within_their_bounds() {
    let folder = folder_with_intervals();
    for flag in ["--solutions", "--sample"] {
        let run = folder.ok(&format!("solve leaning.txt --k 2 {flag} 30 --coordinates a.csv"));
        let cells = ["log2_count", "count", "solutions", "small_reflections", "message"];
        assert_eq!(cells.map(|name| run.column(name).remove(0)), ["", "", "30", "", ""]);
        let all = solutions(&folder.text("a.csv"), "leaning.txt", 5);
        assert_eq!(distinct(&all), 30);
        let misses = all.iter().flat_map(|points| {
            LEANING.map(|(a, b, lower, upper)| {
                let ([ax, ay], [bx, by]) = (points[a - 1], points[b - 1]);
                (lower - (ax - bx).hypot(ay - by)).max((ax - bx).hypot(ay - by) - upper)
            })
        });
        let (furthest, stated) = (misses.fold(0.0, f64::max), &run.column("max_error")[0]);
        assert!(furthest <= 0.002);
        assert!((furthest - stated.parse::<f64>().unwrap()).abs() <= 1e-3 * furthest + 1e-15);
    }
    let all = folder.run("solve leaning.txt --k 2 --solutions all", 1);
    assert_eq!(all.column("status"), ["too_large"]);
    assert!(all.column("message")[0].contains("continuum"));
}

#[test]
fn the_seed_alone_decides_the_realizations_of_intervals() {
    let folder = folder_with_intervals();
    (0..8).for_each(|copy| folder.write(&format!("many/{copy}.txt"), folder.read("leaning.txt")));
    let [alone, shared, other] = ["1 --threads 1", "1 --threads 4", "2"].map(|flags| {
        folder.ok(&format!("solve many --k 2 --solutions 3 --coordinates a.csv --seed {flags}"));
        folder.read("a.csv")
    });
    assert!(alone == shared && alone != other);
}

#[test]
fn intervals_that_never_bind_leave_only_the_reflections() {
    let folder = Folder::new();
    folder.write("rigid.txt", "1 2 1 1\n1 3 1 1\n2 3 1 1\n2 4 1 1\n3 4 1 1\n1 4 1 5\n");
    let run = folder.ok("solve rigid.txt --k 2 --solutions 5");
    assert_eq!(run.column("solutions"), ["2"]);
    assert!(run.column("message")[0].contains("only repeated"));
}

#[test]
fn intervals_that_fail_say_why() {
    let folder = Folder::new();
    let rhombus = "1 2 1 1\n1 3 1 1\n2 3 1 1\n2 4 1 1\n3 4 1 1\n";
    for (name, bounds) in [("wide", "1.7 2.5"), ("between", "1.2 1.3"), ("far", "2.5 3")] {
        folder.write(&format!("{name}.txt"), format!("{rhombus}1 4 {bounds}\n"));
    }
    let run = folder.run("solve wide.txt between.txt far.txt --k 2", 1);
    assert_eq!(run.column("status"), ["ok", "gave_up", "infeasible"]);
    let messages = run.column("message");
    assert!(messages[1].contains("misses the edge") && messages[1].contains("--budget"));
    assert!(messages[2].contains("the edge 1-4 is at least 2.5 long, but the path 1-"));

    let midpoints = folder.run("solve wide.txt --k 2 --intervals exact", 1);
    assert_eq!(midpoints.column("status"), ["gave_up"]);
    assert!(midpoints.stdout.contains("only the midpoints") && !midpoints.stdout.contains("2.1"));
    folder.write("centred.txt", format!("{rhombus}1 4 1.632051 1.832051\n"));
    for (policy, count) in [("exact", "2"), ("drop", "4")] {
        let run = folder.ok(&format!("solve centred.txt --k 2 --intervals {policy}"));
        assert_eq!(run.column("count"), [count]);
    }
}

#[test]
fn verify_agrees_unless_the_lengths_are_special() {
    let folder = Folder::new();
    folder.ok("generate --family glued --k 2 --n 6-13 --pruning 0.6n --count 300 -o a.ddgp");
    assert_eq!(
        folder.ok("verify a.ddgp").column("enumerated"),
        folder.ok("count a.ddgp").column("count")
    );
    assert_eq!(folder.run("verify examples.jsonl --budget 3", 1).column("status"), ["gave_up"; 3]);

    // Vertex 1 lies on the mirror of vertex 5, so its edge cannot tell the two sides apart.
    let special = r#"{"k":2,"n":5,"predecessor_sets":{"3":[1,2],"4":[2,3],"5":[3,4]},"pruning_edges":[[1,5]],
                      "points":[[0,0],[1,0],[1,1],[2,2],[0.5,3]]}"#;
    folder.write("special.jsonl", special);
    folder.ok("verify special.jsonl");
    let run = folder.run("verify special.jsonl --own-distances", 1);
    assert_eq!([run.column("status"), run.column("enumerated")], [["mismatch"], ["4"]]);
    assert!(run.column("message")[0].contains("no reflections of the first realization give"));

    folder.write("line.jsonl", r#"{"k":2,"n":4,"predecessor_sets":{"3":[1,2],"4":[1,2]},"points":[[0,0],[1,0],[2,0],[3,0]]}"#);
    assert_eq!(folder.run("verify line.jsonl --own-distances", 1).column("enumerated"), ["1"]);
}
