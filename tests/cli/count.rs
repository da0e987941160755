use crate::{Folder, column, rows};

const MIXED: &str = "generate --family glued --k 3 --n 4-90 --pruning 0.5n --count 5000 --seed 3";

#[test]
fn the_examples_give_the_rows_in_the_readme() {
    let run = Folder::new().ok("count examples.jsonl --summary summary.csv");
    assert!(run.stdout.starts_with(
        "id,k,n,pruning_edges,free_bits,rank_v,rank_mv,log2_rank_count,log2_count,count,status,message\n\
         paper-example,2,7,2,1,2,4,3,3,8,ok,\ntwin-pieces,2,8,4,0,6,7,1,2,4,ok,\n"
    ));
    assert!(include_str!("../../README.md").contains(&run.stdout));
    assert!(
        run.stderr.contains("3 instances, 0 errors") && run.stderr.contains("low on 1 "),
        "{}",
        run.stderr
    );
}

#[test]
fn the_summary_file_is_the_histogram() {
    let folder = Folder::new();
    folder.ok("count examples.jsonl --summary summary.csv");
    assert_eq!(folder.text("summary.csv"), "log2_count,instances,rank_formula_low\n2,1,1\n3,2,0\n");
    folder.ok("count examples.jsonl --method sweep --summary summary.csv");
    assert_eq!(folder.text("summary.csv"), "log2_count,instances,rank_formula_low\n2,1,\n3,2,\n");
}

#[test]
fn threads_methods_and_formats_give_the_same_bytes() {
    let folder = Folder::new();
    folder.ok(&format!("{MIXED} -o a.ddgp --threads 1"));
    folder.ok(&format!("{MIXED} -o b.ddgp --threads 5"));
    folder.ok(&format!("{MIXED} -o a.jsonl"));
    assert_eq!(folder.read("a.ddgp"), folder.read("b.ddgp"));
    let whole = folder.ok("count a.ddgp --threads 1");
    assert_ne!(whole.column("log2_count"), whole.column("log2_rank_count"));
    for line in
        ["count a.ddgp --threads 7", "count a.ddgp --method dense", "count a.jsonl --threads 3"]
    {
        assert!(folder.ok(line).stdout == whole.stdout, "{line}");
    }
    let sweep = folder.ok("count a.ddgp --method sweep");
    assert_eq!(sweep.column("count"), whole.column("count"));
    assert!(sweep.column("rank_mv").iter().all(String::is_empty));
    #[cfg(unix)]
    assert!(
        folder.shell(&format!("ddgp {MIXED} | gzip -1 | ddgp count -"), 0).stdout == whole.stdout
    );
}

#[test]
fn one_block_may_mix_dimensions_sizes_and_ids() {
    let folder = Folder::new();
    for k in 1..=3 {
        folder.ok(&format!("generate --family clique --k {k} --n 3-20 --count 300 -o {k}.jsonl"));
    }
    folder.ok("generate --family tree --n 250-260 --count 20 -o 4.jsonl");
    let inputs = "1.jsonl examples.jsonl 3.jsonl 4.jsonl peptide.pdb 2.jsonl";
    folder.ok(&format!("convert {inputs} -o all.ddgp"));
    assert_eq!(folder.ok("count all.ddgp").stdout, folder.ok(&format!("count {inputs}")).stdout);
}

#[test]
fn a_huge_count_is_a_power_and_too_large_for_the_dense_method() {
    let folder = Folder::new();
    for n in [65, 66, 5000] {
        folder.ok(&format!("generate --family chain --n {n} --pruning 0 -o {n}.ddgp"));
    }
    assert_eq!(
        folder.ok("count 65.ddgp 66.ddgp 5000.ddgp").column("count"),
        ["4611686018427387904", "2^63", "2^4997"]
    );
    assert_eq!(
        folder.run("count 5000.ddgp 65.ddgp --method dense", 1).column("status"),
        ["too_large", "ok"]
    );
}

#[test]
fn a_failure_costs_its_own_row() {
    let folder = Folder::new();
    folder.write("bad.jsonl", "{\"id\":\"x\",\"k\":2}\n{\"k\":1,\"n\":1}\n");
    let run = folder.run("count missing.nmr bad.jsonl peptide.nmr --timings", 1);
    assert_eq!(run.column("id"), ["missing.nmr", "x", "2", "peptide.nmr"]);
    assert_eq!(run.column("status"), ["unreadable", "invalid", "ok", "ok"]);
    assert_eq!(run.column("message")[1], "bad.jsonl: line 1: the key \"n\" is missing");
    for row in rows(&run.stdout) {
        assert_eq!(row["status"] == "ok", !row["count"].is_empty());
        assert_eq!(row["status"] == "ok", row["seconds"].parse::<f64>().is_ok());
    }
    let said = folder.run("convert bad.jsonl peptide.nmr -o rest.ddgp", 1).stderr;
    assert!(said.contains("invalid: bad.jsonl: line 1"), "{said}");
    assert_eq!(folder.ok("count rest.ddgp").column("n"), ["1", "36"]);
}

#[test]
fn ids_stay_text_everywhere() {
    let (folder, id) = (Folder::new(), "=SUM(1,2)\"\n</text>&");
    let line = serde_json::json!({"id": id, "k": 1, "n": 2, "distances": {"1-2": 1}});
    folder.write("a.jsonl", line.to_string());
    for line in
        ["count a.jsonl", "verify a.jsonl", "solve a.jsonl examples.jsonl --coordinates a.csv"]
    {
        assert_eq!(folder.ok(line).column("id")[0], format!("'{id}"));
    }
    assert_eq!(column(&folder.text("a.csv"), "id")[1], format!("'{id}"));
    let json: serde_json::Value =
        folder.ok("explain a.jsonl --format json").stdout.parse().unwrap();
    assert_eq!(json["id"], id);
    let svg = folder.ok("explain a.jsonl --format svg").stdout;
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        picture
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.ends_with("</text>&")))
    );
}

/// Several threads are in M4RI at once.
#[cfg(feature = "m4ri")]
#[test]
fn matrices_that_reach_m4ri_give_the_same_rows() {
    let folder = Folder::new();
    for seed in 0..4 {
        folder.ok(&format!(
            "generate --family glued --n 400 --pruning 1n --seed {seed} -o {seed}.ddgp"
        ));
    }
    let line = "count 0.ddgp 1.ddgp 2.ddgp 3.ddgp --threads 4";
    assert_eq!(folder.ok(&format!("{line} --method dense")).stdout, folder.ok(line).stdout);
}

#[test]
fn a_seed_gives_the_files_that_it_gave_when_its_family_was_released() {
    let folder = Folder::new();
    for (family, checksum) in [
        ("chain --k 2", 0xedb89344),
        ("tree --k 3", 0xc9eaf25a),
        ("clique --k 3", 0x809f06ea),
        ("clique --k 5 --pruning 2n --max-span 9", 0xf566d26b),
        ("glued --k 1", 0x1550dfeb),
        ("glued --k 3 --pruning 1n", 0xea893b0a),
        ("glued --k 6 --max-span 3", 0x98cb672a),
        ("backbone --distances", 0x8d0e0ff8),
        ("random --k 2", 0xd2b0daa8),
        ("random --k 3 --max-span 7 --widen 0.1", 0xfc1d5e71),
        ("sensor --k 2 --points", 0xfce13978),
        ("sensor --k 3 --radius 0.9 --distances", 0xf3128732),
    ] {
        folder.ok(&format!("generate --family {family} --n 6-90 --count 300 --seed 7 -o a.ddgp"));
        // Backwards, since a CRC is blind to a header that ends in its own.
        assert_eq!(
            crc32fast::hash(&Vec::from_iter(folder.read("a.ddgp").into_iter().rev())),
            checksum,
            "{family}"
        );
    }
}
