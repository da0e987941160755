//! Graphs whose predecessors are no cliques, or of which only a part has an order.

use crate::{Folder, rows};

/// Vertex 5 hangs from 3 and 4, which are not adjacent.
const BOUNDED: &str =
    r#"{"id":"a","k":2,"n":5,"edges":[[1,2],[1,3],[2,3],[1,4],[2,4],[3,5],[4,5]]}"#;
/// The same, as stated predecessors.
const STATED: &str = r#"{"id":"a","k":2,"n":5,"predecessor_sets":{"3":[1,2],"4":[1,2],"5":[3,4]}}"#;

#[test]
fn a_count_without_cliques_is_bounded() {
    let folder = Folder::new();
    for (line, refusal) in [(BOUNDED, "no_order"), (STATED, "invalid")] {
        folder.write("a.jsonl", line);
        let refused = folder.run("count a.jsonl", 1);
        assert!(
            refused.column("status") == [refusal]
                && refused.column("message")[0].contains("--orders any")
        );
        let run = folder.run("count a.jsonl --orders any", 1);
        assert!(
            run.stdout.ends_with(
                "log2_at_most\na,2,5,0,,,,,,,bounded,the count may depend on the lengths,2,3\n"
            ),
            "{}",
            run.stdout
        );
        assert!(run.stderr.contains("0 errors") && run.stderr.contains("1 only bounded"));
        assert!(
            folder.ok("explain a.jsonl --orders any").stdout.ends_with("  4, placed from {1, 2}\n")
        );
        roxmltree::Document::parse(&folder.ok("explain a.jsonl --orders any --format svg").stdout)
            .unwrap();
        assert!(
            folder
                .ok("explain a.jsonl --orders any --format json")
                .stdout
                .contains(r#""apart":[{"from":[1,2],"vertex":4}]"#)
        );
        assert_eq!(folder.ok("verify a.jsonl --orders any").column("enumerated_complex"), ["8"]);
    }
}

#[test]
fn any_order_adds_only_the_bounds_to_a_row_with_cliques() {
    let folder = Folder::new();
    folder.ok("generate --family glued --n 8-200 --count 600 -o a.ddgp");
    for (mut any, plain) in rows(&folder.ok("count a.ddgp --orders any").stdout)
        .into_iter()
        .zip(rows(&folder.ok("count a.ddgp").stdout))
    {
        let bounds = ["log2_at_least", "log2_at_most"].map(|name| any.remove(name).unwrap());
        assert!(any == plain && bounds.iter().all(|bound| *bound == plain["log2_count"]));
    }
}

#[test]
fn both_formats_keep_graphs_without_cliques_and_their_intervals() {
    let folder = Folder::new();
    for family in ["random", "sensor"] {
        folder.ok(&format!(
            "generate --family {family} --k 2 --n 6-14 --count 200 --widen 0.1 -o a.ddgp"
        ));
        assert_eq!(folder.read("a.ddgp")[8], 2, "the format's version");
        folder.ok("convert a.ddgp -o b.jsonl");
        folder.ok("convert b.jsonl -o c.ddgp");
        folder.ok("convert c.ddgp -o d.jsonl");
        assert_eq!(folder.text("b.jsonl"), folder.text("d.jsonl"));
        assert!(
            folder
                .run("count c.ddgp --orders any", 1)
                .column("status")
                .iter()
                .all(|status| status == "intervals")
        );
        let count = |name| folder.run(&format!("count {name} --orders any --intervals exact"), 1);
        let statuses = count("a.ddgp").column("status");
        assert_eq!(statuses.len(), 200);
        assert!(["ok", "bounded"].iter().all(|status| statuses.iter().any(|it| it == status)));
        for other in ["b.jsonl", "c.ddgp"] {
            assert_eq!(count(other).stdout, count("a.ddgp").stdout);
        }
        folder.ok("verify c.ddgp --orders any --intervals exact");
    }
}

#[test]
fn the_largest_part_says_what_it_leaves_out() {
    let folder = Folder::new();
    folder.write("a.nmr", folder.text("peptide.nmr") + "1 77 1.5 1.5 N X GLY UNK\n");
    let message = &folder.run("count a.nmr", 1).column("message")[0];
    assert!(
        ["vertex 77 has 1 neighbour", "infinitely many", "--largest-part"]
            .iter()
            .all(|words| message.contains(words))
    );
    let (mut part, mut whole) = (
        rows(&folder.ok("count a.nmr --largest-part").stdout),
        rows(&folder.ok("count peptide.nmr").stdout),
    );
    assert!(part[0]["message"].ends_with("leaves out 1 of 37 vertices: 77"), "{part:?}");
    for row in part.iter_mut().chain(&mut whole) {
        row.retain(|name, _| name != "id" && name != "message");
    }
    assert_eq!(part, whole);
    assert!(
        folder
            .ok("convert a.nmr --largest-part -o a.jsonl")
            .stderr
            .contains("only the largest part of 1 graph")
    );
    let picked = folder.ok("convert a.nmr --largest-part --position 1 -o b.nmr");
    assert!(picked.stderr.contains("leaves out 1 of 37 vertices: 77"));
    assert!(
        folder.ok("explain a.nmr --largest-part").stdout.contains("leaves out 1 of 37 vertices")
    );

    folder.write("b.jsonl", BOUNDED.replace(r#""n":5"#, r#""n":90000000"#));
    let run = folder.ok("count b.jsonl --largest-part");
    assert!(
        run.column("n") == ["4"]
            && run.column("message")[0].contains("89999996 of 90000000 vertices: 5 6 7")
    );
}

#[test]
fn every_method_says_how_many_graphs_were_cut() {
    let folder = Folder::new();
    // Without its one interval, vertex 4 hangs loose.
    folder.write("a.nmr", "1 2 1 1\n1 3 1 1\n2 3 1 1\n2 4 1 1\n3 4 1 2\n");
    folder.ok("convert a.nmr a.nmr --k 2 -o a.ddgp");
    for method in ["structured", "sweep", "sparse", "dense"] {
        let run =
            folder.ok(&format!("count a.ddgp --intervals drop --largest-part --method {method}"));
        assert!(run.stderr.contains("only the largest part of 2 graphs"), "{}", run.stderr);
        assert!(run.column("message")[1].ends_with("leaves out 1 of 4 vertices: 4"));
    }
}

/// Of the graphs with 2n - 3 edges, those with an order and those that are 2-trees.
#[test]
fn the_labelled_graphs_on_five_vertices_have_their_known_totals() {
    let (folder, pairs) =
        (Folder::new(), Vec::from_iter((1..=5).flat_map(|b| (1..b).map(move |a| [a, b]))));
    let graph = |set: u32| {
        let edges =
            Vec::from_iter((0..10).filter(|pair| set >> pair & 1 == 1).map(|pair| pairs[pair]));
        format!("{{\"k\":2,\"n\":5,\"edges\":{edges:?}}}\n")
    };
    folder.write(
        "all.jsonl",
        String::from_iter((0u32..1 << 10).filter(|set| set.count_ones() == 7).map(graph)),
    );
    let statuses = folder.run("count all.jsonl --orders any", 1).column("status");
    let total = |wanted: &str| statuses.iter().filter(|status| *status == wanted).count();
    // There are C(n, 2) (2n - 3)^(n - 4) labelled 2-trees, and 100 labelled Laman graphs.
    assert_eq!((total("ok"), total("bounded"), total("no_order")), (70, 30, 20));
}
