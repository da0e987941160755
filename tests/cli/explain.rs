use serde_json::{Value, json};

use crate::Folder;

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_papers_example_gives_its_tables_and_matrices() {
    let folder = Folder::new();
    let text = squeezed(&folder.ok("explain examples.jsonl").stdout);
    for part in [
        "L = {1, 2, 3, 4, 5, 6} B_c = {3, 4, 5, 6} B_f = {7} f = 1",
        "g3 {3, 4, 5, 6} C0 = {1, 2} g4 {4, 6} C1 = {1, 3} g5 {5} C1 = {1, 3} g6 {6} C2 = {1, 4} \
         gC0 {3, 4, 5, 6} C0 = {1, 2} gC1 {4, 5, 6} C1 = {1, 3} gC2 {6} C2 = {1, 4}",
        "g3 none C0 g4 {4, 5} C1 g5 {4, 5} C1 g6 {3, 6} C2 gC0 none C0 gC1 none C1 gC2 {3, 6} C2",
        "3 1 0 0 0 1 0 0 4 1 1 0 0 1 1 0 5 1 0 1 0 1 1 0 6 1 1 0 1 1 1 1",
        "({4, 5}, C1) 0 1 1 0 0 0 0 ({3, 6}, C2) 0 0 0 1 0 0 1",
        "2^(1 + 4 - 2) = 2^3",
    ] {
        assert!(text.contains(part), "{part}\n{text}");
    }
    let v = folder.ok("explain examples.jsonl --format v").stdout;
    assert!(
        v.starts_with("%%MatrixMarket matrix coordinate pattern general\n")
            && v.ends_with("\n2 7 4\n1 2\n1 3\n2 4\n2 7\n")
    );
    assert!(
        folder.ok("explain examples.jsonl --format m").stdout.contains("\n4 7 16\n1 1\n1 5\n2 1\n")
    );
}

#[test]
fn a_low_formula_is_traced_to_its_mirror_and_pieces() {
    let folder = Folder::new();
    assert!(
        folder
            .ok("explain examples.jsonl --id twin-pieces")
            .stdout
            .contains("mirror {1, 2}: pieces {3, 4, 5}, {6, 7, 8}")
    );
    folder.ok("explain examples.jsonl --position 2 -o a.json");
    let json: Value = folder.text("a.json").parse().unwrap();
    assert_eq!(
        json["missed"],
        json!([{"mirror": [1, 2], "pieces": [[3, 4, 5], [6, 7, 8]], "reflections_missed": 1}])
    );
    assert_eq!(json["matrices"]["shift_basis"], json!([[3, 4, 5, 6, 7, 8]]));
}

#[test]
fn json_says_what_the_largest_part_leaves_out() {
    let folder = Folder::new();
    folder.write("tailed.txt", "i j\n1 2\n1 3\n2 3\n3 4\n");
    let run = folder.ok("explain tailed.txt --k 2 --largest-part --format json");
    let json: Value = run.stdout.parse().unwrap();
    assert_eq!(json["left_out"], "the largest part with an order leaves out 1 of 4 vertices: 4");
}

#[test]
fn a_protein_has_named_hinges() {
    let text = Folder::new().ok("explain peptide.pdb").stdout;
    assert!(
        text.contains("hinge A GLY 1 N, A GLY 1 CA, A GLY 1 C; moves A GLY 2 N to A GLY 12 C"),
        "{text}"
    );
}

#[test]
fn pictures_are_well_formed_and_bounded_at_any_size() {
    let folder = Folder::new();
    for (n, circles) in [(3, 3), (5, 10), (25, 0), (100_000, 0)] {
        folder.ok(&format!("generate --family tree --n {n} --pruning {} -o a.ddgp", n / 10));
        folder.ok("explain a.ddgp -o a.svg");
        let svg = folder.text("a.svg");
        let picture = roxmltree::Document::parse(&svg).unwrap();
        assert_eq!(
            picture.descendants().filter(|node| node.has_tag_name("circle")).count(),
            circles
        );
        assert!(svg.len() < 1 << 20 && !svg.contains("NaN"));
    }
    assert!(folder.ok("explain a.ddgp").stdout.contains("too large to show"));
}

#[test]
fn the_matrices_are_written_past_the_dense_limit() {
    let folder = Folder::new();
    folder.ok("generate --family chain --k 1 --n 5000 --pruning 1 --max-span 9 -o a.ddgp");
    let v = folder.ok("explain a.ddgp --format v").stdout;
    // In a path, the edge u-w is broken by the two generators of each vertex from u + 2 to w.
    let edge = v.split_once("% row 1: ({").unwrap().1.split_once('}').unwrap().0;
    let [u, w] = [0, 1].map(|end| edge.split(", ").nth(end).unwrap().parse::<usize>().unwrap());
    let lines: Vec<_> = v.lines().filter(|line| !line.starts_with('%')).collect();
    assert_eq!(lines[0], format!("{} {} {}", w - u - 1, 2 * (w - 1), 2 * (w - u - 1)));
    assert_eq!(lines[1..3], [format!("1 {}", u + 1), format!("1 {}", u + w)]);
    assert_eq!(lines.len(), 1 + 2 * (w - u - 1));

    folder.ok("generate --family tree --n 5000 --pruning 10 -o b.ddgp");
    let m = folder.ok("explain b.ddgp --format m").stdout;
    let free: usize = folder.ok("count b.ddgp").column("free_bits")[0].parse().unwrap();
    assert_eq!(m.matches("% row").count(), 5000 - 3 - free);
}
