//! Help, wrong calls and failed writes.

use std::fs;

use crate::{Folder, Run, rows};

fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.ok("--help").stdout;
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    let names: Vec<_> = names.map(String::from).collect();
    assert!(names.len() >= 8, "{help}");
    names
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let folder = Folder::new();
    let completions = folder.ok("completions bash").stdout;
    for command in commands(&folder) {
        let help = folder.ok(&format!("{command} --help")).stdout;
        assert!(
            help.split("Example").nth(1).unwrap().contains(&format!("ddgp {command} ")),
            "{help}"
        );
        assert!(completions.contains(&format!("ddgp,{command})")));
    }
}

#[test]
fn the_manual_names_every_flag() {
    let pages = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let manual =
        String::from_iter(pages.map(|page| fs::read_to_string(page.unwrap().path()).unwrap()));
    let named = Vec::from_iter(flags_in(&manual));
    let folder = Folder::new();
    for command in commands(&folder) {
        let help = folder.ok(&format!("{command} --help")).stdout;
        flags_in(&help).for_each(|flag| assert!(named.contains(&flag), "{flag}"));
    }
}

fn flags_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_lowercase() && c != '-').filter(|word| word.starts_with("--"))
}

#[test]
fn every_command_writes_the_same_bytes_without_avx2() {
    let folder = Folder::new();
    folder.ok("generate --family glued --n 5-150 --count 600 --points -o a.ddgp");
    folder.ok("generate --family backbone --n 30 --count 3 --widen 0.1 -o wide.jsonl");
    let families = ["chain", "tree", "clique", "glued", "backbone", "random", "sensor"];
    let recipes = families.into_iter().flat_map(|family| {
        let recipe = format!("--family {family} --n 5-90 --count 300");
        [format!("generate {recipe} --distances --format jsonl"), format!("census {recipe}")]
    });
    let others = [
        "count a.ddgp examples.jsonl peptide.pdb peptide.nmr",
        "count a.ddgp --method sparse",
        "count a.ddgp --method dense",
        "convert peptide.pdb peptide.nmr --format jsonl",
        "augment a.ddgp --shortest",
        "explain a.ddgp --position 7 --format json",
        "verify examples.jsonl",
        "solve peptide.nmr wide.jsonl --solutions 2",
    ];
    for line in recipes.chain(others.map(String::from)) {
        let portable = folder.command(&line).env("DDGP_PORTABLE", "1").output().unwrap();
        let usual = folder.ok(&line).stdout;
        assert!(usual.len() > 80 && Run::expecting(portable, 0).stdout == usual, "{line}");
    }
}

#[test]
fn a_wrong_call_exits_2_and_says_why() {
    let folder = Folder::new();
    for (line, words) in [
        ("count", "<INPUT>"),
        ("count examples.jsonl --threads 0", "--threads"),
        ("count examples.jsonl --threads 99999", "over the limit"),
        ("count examples.jsonl --shard 2/2", "shards count from 0"),
        ("count - --shard 0/2", "is a stream"),
        ("count examples.jsonl --resume", "--output"),
        ("count examples.jsonl --k 0", "at least 1"),
        ("count examples.jsonl --cutoff 0", "not a positive distance"),
        ("count examples.jsonl --encoding klingon", "not a known encoding"),
        ("count examples.jsonl -o no/such/folder.csv", "cannot write no/such/folder.csv"),
        ("count examples.jsonl -o a.csv --summary ./a.csv", "two outputs"),
        ("generate --family tree --n 2", "fewer than the K = 3"),
        ("generate --family tree --n 1.25e1", "expected a whole number"),
        ("generate --family tree --n 9-4", "is empty"),
        ("generate --family backbone --k 2 --n 9", "has K = 3"),
        ("generate --family tree --n 9 -o a.ddgp.gz", "gzip"),
        ("generate --family tree --n 9 --count 2 -o a.nmr", "or give --count 1"),
        ("convert examples.jsonl -o a.txt", ".ddgp, .jsonl or .nmr"),
        ("convert examples.jsonl -o a.nmr", "holds one instance"),
        ("solve examples.jsonl --coordinates a.txt", ".csv, .xyz, .pdb or .cif"),
        ("solve examples.jsonl --tolerance 0", "not a positive length"),
        ("solve examples.jsonl --solutions 0", "at least one"),
        ("explain examples.jsonl --id nobody", "none of the 3 instances"),
        ("count examples.jsonl -o a.csv.gz", "does not compress"),
        ("count examples.jsonl --summary -", "needs a file"),
        ("scale --plot a.png", "pictures are SVG"),
        ("scale --repeats 0", "at least one repeat"),
    ] {
        folder.refuses(line, words);
    }
    assert!(!folder.path("a.nmr").exists() && !folder.path(".a.nmr.partial").exists());
}

#[test]
fn a_count_may_have_a_point_and_an_exponent() {
    let run = Folder::new().ok("census --family chain --n 1.2e1 --pruning 0 --count 1.05e3");
    assert_eq!([run.column("n"), run.column("instances")], [["12"], ["1050"]]);
}

#[test]
fn a_span_that_the_family_does_not_use_is_remarked_on() {
    let folder = Folder::new();
    for (family, is_unused) in [("sensor", true), ("random", false)] {
        let run = folder.ok(&format!("census --family {family} --n 20 --max-span 4"));
        assert_eq!(run.stderr.contains("--max-span does not apply"), is_unused);
    }
}

#[cfg(unix)]
#[test]
fn no_output_overwrites_an_input() {
    let folder = Folder::new();
    folder.write(
        "run.mdf",
        "with file: peptide.nmr\nwith format: Id1 Id2 lb ub ignore ignore ignore ignore\n",
    );
    folder.shell("ln -s examples.jsonl soft.jsonl && ln examples.jsonl hard.jsonl", 0);
    let before = ["examples.jsonl", "peptide.nmr", "peptide.pdb"].map(|name| folder.read(name));
    for line in [
        "count examples.jsonl -o ./examples.jsonl",
        "count examples.jsonl -o soft.jsonl",
        "count examples.jsonl --summary hard.jsonl",
        "count . -o peptide.nmr",
        "count run.mdf -o peptide.nmr",
        "convert examples.jsonl -o examples.jsonl",
        "convert examples.jsonl --position 1 -o examples.jsonl",
        "solve peptide.pdb --coordinates peptide.pdb",
        "verify examples.jsonl -o examples.jsonl",
        "explain examples.jsonl -o examples.jsonl",
    ] {
        folder.refuses(line, "is also an input");
    }
    folder.shell("ddgp count - -o examples.jsonl < examples.jsonl", 2);
    assert_eq!(
        before,
        ["examples.jsonl", "peptide.nmr", "peptide.pdb"].map(|name| folder.read(name))
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_exits_2() {
    let folder = Folder::new();
    for line in [
        "count examples.jsonl",
        "solve examples.jsonl",
        "verify examples.jsonl",
        "explain examples.jsonl",
        "convert examples.jsonl --format jsonl",
        "generate --family tree --n 9",
        "scale --n 8",
    ] {
        folder.refuses(&format!("{line} -o /dev/full"), "No space left");
        folder.shell(&format!("ddgp {line} > /dev/full"), 2);
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let run = Folder::new()
        .shell("ddgp generate --family tree --n 20 --count 1e15 | ddgp count - | head -n 2", 0);
    assert_eq!((run.column("id"), &*run.stderr), (vec!["1".to_owned()], ""));
}

#[test]
fn the_manuals_commands_print_what_it_shows() {
    let folder = Folder::new();
    for name in ["peptide.pdb", "examples.jsonl"] {
        folder.write(&format!("data/{name}"), folder.read(name));
    }
    let pages = [
        include_str!("../../README.md"),
        include_str!("../../docs/augment.md"),
        include_str!("../../docs/commands.md"),
        include_str!("../../docs/input-formats.md"),
        include_str!("../../docs/solving.md"),
        include_str!("../../docs/structures.md"),
    ];
    let blocks = pages.iter().flat_map(|page| page.split("```console\n").skip(1));
    let sessions = blocks.filter_map(|block| block.split("```").next());
    let examples = Vec::from_iter(sessions.flat_map(|session| session.split("$ ").skip(1)));
    assert!(examples.len() >= 14);
    // The last digits of an error depend on the platform.
    let steady = |csv: &str| {
        let mut rows = rows(csv);
        rows.iter_mut().for_each(|row| _ = row.remove("max_error"));
        rows
    };
    for (line, shown) in examples.iter().filter_map(|example| example.split_once('\n')) {
        match line.split_once(' ').unwrap() {
            ("cat", name) => folder.write(name, shown),
            (_, arguments) => {
                let run = folder.run(arguments, i32::from(shown.contains("\nbounded,")));
                assert_eq!(steady(&run.stdout), steady(shown), "{line}");
            }
        }
    }
}
