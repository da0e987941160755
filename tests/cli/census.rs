//! `ddgp census`

use std::collections::BTreeMap;
use std::process::Stdio;

use crate::long_runs::has_checkpoint;
use crate::{Folder, Row, rows};

/// The instances and the low ones, by the cells before them.
fn totals(rows: impl IntoIterator<Item = Row>) -> BTreeMap<[String; 5], [u64; 2]> {
    let mut totals = BTreeMap::<_, [u64; 2]>::new();
    for row in rows {
        let total = totals
            .entry(["family", "k", "n", "pruning", "log2_count"].map(|name| row[name].clone()))
            .or_default();
        total[0] += row["instances"].parse::<u64>().unwrap();
        total[1] += row["rank_formula_low"].parse::<u64>().unwrap();
    }
    totals
}

fn is_low(row: &Row) -> bool {
    !row["log2_rank_count"].is_empty() && row["log2_rank_count"] != row["log2_count"]
}

#[test]
fn a_census_tallies_the_instances_of_generate_in_any_shards() {
    let folder = Folder::new();
    let flags = "--family chain,tree,clique,glued,backbone,random,sensor --k 2,3 --n 20,5-170 --pruning 0.5n --count 300 --seed 4";
    let census = totals(rows(&folder.ok(&format!("census {flags} --plot a.svg")).stdout));
    let mut combinations = Vec::from_iter(census.keys().map(|key| &key[..3]));
    combinations.dedup();
    assert_eq!(combinations.len(), 7 * 2 * 2 - 2);
    let mut counted = Vec::new();
    for combination in combinations {
        let [family, k, n] = combination else { panic!() };
        folder.ok(&format!("generate --family {family} --k {k} --n {n} --pruning 0.5n --count 300 --seed 4 -o a.ddgp"));
        let output = folder.command("count a.ddgp --orders any").output().unwrap();
        counted.extend(rows(&String::from_utf8(output.stdout).unwrap()).into_iter().map(
            |mut row| {
                let low = if is_low(&row) { "1" } else { "0" };
                let cells = [
                    ("family", &**family),
                    ("k", k),
                    ("n", n),
                    ("pruning", "0.5n"),
                    ("instances", "1"),
                    ("rank_formula_low", low),
                ];
                row.extend(cells.map(|(name, value)| (name.into(), value.into())));
                row
            },
        ));
    }
    assert_eq!(census, totals(counted));
    let plot = folder.text("a.svg");
    assert!(
        roxmltree::Document::parse(&plot).is_ok()
            && plot.contains("vertices, n")
            && plot.contains("glued, K = 2")
            && plot.contains("hollow")
    );

    let shards = (0..3).map(|shard| folder.ok(&format!("census {flags} --shard {shard}/3")).stdout);
    folder.write("joined.csv", String::from_iter(shards));
    let merged = folder.ok(&format!("census {flags} --from joined.csv --plot b.svg"));
    assert!(totals(rows(&merged.stdout)) == census && folder.text("b.svg") == plot);
    folder.refuses(&format!("census {} --from joined.csv", flags.replace("300", "301")), "not 301");
    folder.refuses(&format!("census {} --from joined.csv", flags.replace("20,", "")), "line 2");
}

#[test]
fn a_kept_instance_meets_its_condition_and_regenerates_from_its_id() {
    let (folder, flags) = (Folder::new(), "--family glued --n 12 --pruning 5 --seed 3");
    folder.ok(&format!("generate {flags} --count 5000 -o all.ddgp"));
    let all = rows(&folder.ok("count all.ddgp").stdout);
    assert!(
        folder
            .ok(&format!(
                "census {flags} --count 5000 --keep kept.jsonl --keep-if low,5-6 --keep-most 7"
            ))
            .stderr
            .contains("kept 7")
    );
    let wanted =
        all.iter().filter(|row| is_low(row) && ["5", "6"].contains(&&*row["log2_count"])).take(7);
    let kept = rows(&folder.ok("count kept.jsonl").stdout);
    assert!(
        kept.iter()
            .map(|row| row["id"].clone())
            .eq(wanted.map(|row| format!("glued:3:12:5:3:{}", row["id"])))
    );
    let position: u64 = kept[0]["id"].rsplit(':').next().unwrap().parse().unwrap();
    let again = folder
        .ok(&format!(
            "generate {flags} --count {position} --shard {}/{position} --format jsonl",
            position - 1
        ))
        .stdout;
    assert!(
        folder
            .text("kept.jsonl")
            .lines()
            .next()
            .unwrap()
            .ends_with(again.trim_end().split_once(',').unwrap().1)
    );
}

#[test]
fn a_kept_instances_id_has_every_flag_that_shaped_it() {
    let folder = Folder::new();
    for flags in
        ["glued --max-span 5 --points", "backbone --cutoff 4.2 --widen 0.1 --exact-predecessors 2"]
    {
        folder
            .ok(&format!("census --family {flags} --n 30 --count 9 --keep a.jsonl --keep-if 0-99"));
        let text = folder.text("a.jsonl");
        let mut kept: serde_json::Value = text.lines().last().unwrap().parse().unwrap();
        let id = kept["id"].as_str().unwrap().replace('+', " --");
        let [family, k, n, pruning, seed, "9"] = Vec::from_iter(id.split(':'))[..] else {
            panic!("{id}")
        };
        let line =
            format!("generate --family {family} --k {k} --n {n} --pruning {pruning} --seed {seed}");
        let again = folder.ok(&format!("{line} --count 9 --shard 8/9 --format jsonl")).stdout;
        kept["id"] = "9".into();
        assert_eq!(again.parse::<serde_json::Value>().unwrap(), kept);
    }
}

#[test]
fn a_killed_census_resumes_to_the_same_files() {
    let folder = Folder::new();
    let line = |count: u64, name| {
        format!(
            "census --family glued --n 200 --count {count} --threads 1 --resume -o {name}.csv --keep {name}.ddgp --keep-if 20-999"
        )
    };
    let is_under_way =
        || std::fs::read(folder.path(".a.csv.resume")).is_ok_and(|note| has_checkpoint(&note));
    // However fast the machine is, some size lasts until a checkpoint.
    let count = (0..).map(|power| 8000 << power).find(|&count| {
        let mut child = folder.command(&line(count, "a")).stderr(Stdio::null()).spawn().unwrap();
        while !is_under_way() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        is_under_way()
    });
    let count = count.unwrap();
    folder.refuses(&line(count + 1, "a"), "the options have changed");
    assert!(folder.ok(&line(count, "a")).stderr.contains("resumed after"));
    folder.ok(&line(count, "b"));
    assert!(
        folder.read("a.csv") == folder.read("b.csv")
            && folder.read("a.ddgp") == folder.read("b.ddgp")
    );
    assert!(!folder.path(".a.csv.resume").exists());
}
