//! Whole, sharded and resumed runs on a system that fails. Their rows are those of the plain run, or
//! they say that they are not.

use std::process::Output;

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::Folder;

/// A variable of `failures.c`, and its value.
type Failure = (&'static str, u64);

/// Each with the other file that it writes.
const COMMANDS: [(&str, &str); 6] = [
    ("count in --summary side.csv", "side.csv"),
    ("count in/a.ddgp in/b.jsonl in/d.tar --method dense --summary side.csv", "side.csv"),
    ("augment in --shortest --plot side.svg", "side.svg"),
    ("solve in/a.ddgp in/e.jsonl --coordinates side.pdb", "side.pdb"),
    ("solve in/c.jsonl.gz in/e.jsonl --solutions 2 --coordinates side.xyz", "side.xyz"),
    (
        "census --family glued,tree --n 12 --count 2e4 --keep side.jsonl --keep-most 2000",
        "side.jsonl",
    ),
];
const PARTS: u64 = 3;

struct Rig(Folder);

/// What a run left.
#[derive(PartialEq)]
struct Files {
    rows: String,
    side: Vec<u8>,
}

impl Rig {
    /// Its folder `in` has inputs that are mapped, streamed, small and skipped, most of several jobs.
    fn new() -> Self {
        let folder = Folder::new();
        folder.write("failures.c", include_str!("failures.c"));
        let recipe = "ddgp generate --family glued --k 2 --n 6 --points --distances";
        let script = format!(
            "set -e; ${{CC:-cc}} -shared -fPIC failures.c -o failures.so -ldl; mkdir in
            padded() {{ {recipe} --count 40 --seed $1 --format jsonl | awk '{{ printf \"%s%60000s\\n\", $0, \"\" }}'; }}
            for part in 0 1 2 3 4 5 6 7; do {recipe} --count 1400 --shard $part/8; done > in/a.ddgp
            padded 1 > in/b.jsonl
            padded 2 | gzip -1 > in/c.jsonl.gz
            {recipe} --count 30 --seed 3 -o in/e.jsonl
            padded 4 > large.jsonl; tar cf in/d.tar peptide.pdb large.jsonl -C in e.jsonl
            yes 'a line of a log' | head -c 300000 > in/b.log || true"
        );
        folder.shell(&script, 0);
        Self(folder)
    }

    fn run(&self, line: &str, failures: &[Failure]) -> Output {
        let mut command = self.0.command(&format!("{line} -o rows.csv"));
        command.env("LD_PRELOAD", self.0.path("failures.so"));
        command.envs(failures.iter().map(|(name, call)| (name, call.to_string())));
        command.output().unwrap()
    }

    fn files(&self, side: &str) -> Files {
        Files { rows: self.0.text("rows.csv"), side: self.0.read(side) }
    }

    fn plain(&self, line: &str, side: &str) -> Files {
        self.0.ok(&format!("{line} -o rows.csv"));
        let files = self.files(side);
        self.clear(side);
        files
    }

    fn clear(&self, side: &str) {
        for name in ["rows.csv", ".rows.csv.resume", side] {
            let _ = std::fs::remove_file(self.0.path(name));
        }
    }

    /// Whatever it ends with, a run has the `plain` files, or says why not.
    fn judge(&self, output: &Output, plain: &Files, side: &str, trial: &str) {
        let said = String::from_utf8_lossy(&output.stderr);
        match output.status.code() {
            Some(0) => assert!(self.files(side) == *plain, "{trial}\n{said}"),
            Some(1) => {
                let rows = self.0.text("rows.csv");
                let (faults, others): (Vec<_>, Vec<_>) =
                    rows.lines().partition(|row| row.contains(",unreadable,"));
                let mut wanted = plain.rows.lines();
                assert!(!faults.is_empty(), "{trial}\n{said}");
                assert!(others.iter().all(|row| wanted.any(|it| it == *row)), "{trial}\n{said}");
            }
            Some(2) => assert!(said.starts_with("ddgp: cannot "), "{trial}\n{said}"),
            code => assert!(code.is_none() && trial.contains("KILL"), "{trial}\n{said}"),
        }
    }
}

fn below(random: &mut SplitMix64, bound: u64) -> u64 {
    random.next_u64() % bound
}

/// Half the time nothing is mapped; and one call on an input may fail.
fn failures_of_reading(random: &mut SplitMix64) -> Vec<Failure> {
    let calls = [("FAIL_STAT", 12), ("FAIL_OPEN", 6), ("FAIL_READ", 4), ("FAIL_READ", 80)];
    let failure = calls.get(below(random, 5) as usize);
    let failure = failure.map(|&(name, calls)| (name, 1 + below(random, calls)));
    failure.into_iter().chain((below(random, 2) == 0).then_some(("FAIL_MAP", 1))).collect()
}

#[test]
fn a_whole_run_or_a_shard_has_its_rows_or_says_that_it_has_not() {
    let (rig, random) = (Rig::new(), &mut SplitMix64::seed_from_u64(1));
    let (command, side) = COMMANDS[0];
    let lines = (0..PARTS).map(|part| format!("{command} --shard {part}/{PARTS}"));
    let mut codes = [0; 3];
    for line in lines.chain([command.into()]) {
        let plain = rig.plain(&line, side);
        for _ in 0..40 {
            let failures = failures_of_reading(random);
            let output = rig.run(&format!("{line} --threads {}", 1 + below(random, 3)), &failures);
            rig.judge(&output, &plain, side, &format!("{line} {failures:?}"));
            codes[output.status.code().unwrap() as usize] += 1;
        }
        assert!(rig.run(&line, &[("FAIL_MAP", 1)]).status.success() && rig.files(side) == plain);
    }
    assert!(codes.iter().all(|&runs| runs >= 5), "{codes:?}");
}

#[test]
fn a_run_resumes_to_the_plain_files_after_any_failures() {
    let (rig, random) = (Rig::new(), &mut SplitMix64::seed_from_u64(2));
    for (command, side) in COMMANDS {
        let mut resumed = 0;
        for line in [command.into(), format!("{command} --shard 0/2")] {
            let plain = rig.plain(&line, side);
            for _ in 0..6 {
                let line = format!("{line} --resume --threads {}", 1 + below(random, 3));
                let mut history = Vec::new();
                let mut may_be_refused = false;
                for _ in 0..1 + below(random, 2) {
                    let mut failures = failures_of_reading(random);
                    let stop = ["KILL", "KILL", "FAIL_WRITE"][below(random, 3) as usize];
                    failures.push((stop, 1 + below(random, 24)));
                    let output = rig.run(&line, &failures);
                    history.push(failures.clone());
                    rig.judge(&output, &plain, side, &format!("{line} {history:?}"));
                    // It has finished with other rows, or has seen other inputs.
                    may_be_refused |= output.status.code() == Some(1)
                        || failures.iter().any(|failure| failure.0 == "FAIL_STAT")
                        || line.contains(" in ") && failures.len() > 1;
                }
                let last = rig.run(&line, &[]);
                let trial = format!("{line} {history:?}");
                let said = String::from_utf8_lossy(&last.stderr);
                let is_refused = may_be_refused && said.contains("cannot resume");
                assert!(is_refused || last.status.success(), "{trial}\n{said}");
                rig.judge(&last, &plain, side, &trial);
                resumed += usize::from(said.contains("resumed after"));
                rig.clear(side);
            }
        }
        assert!(resumed >= 2, "{command}: {resumed}");
    }
}

#[test]
fn a_resumed_run_goes_back_for_a_file_that_it_could_not_read() {
    let (rig, line) = (Rig::new(), "count in/b.jsonl in/a.ddgp --threads 1 --resume");
    let plain = rig.0.ok("count in/b.jsonl in/a.ddgp").stdout;
    assert_eq!(rig.run(line, &[("FAIL_OPEN", 1), ("KILL", 14)]).status.code(), None);
    assert!(rig.0.text("rows.csv").contains("in/b.jsonl,,,,,,,,,,unreadable"));
    let note = rig.0.text(".rows.csv.resume");
    assert!(note.contains("\"failed\":[0]"), "{note}");

    // While it stays unreadable, the rows so far stand.
    let rows = rig.0.read("rows.csv");
    let again = rig.run(line, &[("FAIL_OPEN", 1)]);
    let said = String::from_utf8_lossy(&again.stderr);
    assert!(said.contains("resumed after") && said.contains("failed to read 1 input"), "{said}");
    assert_eq!(rig.0.text("rows.csv").lines().count(), 2 + 1400);

    rig.0.write("rows.csv", rows);
    rig.0.write(".rows.csv.resume", note);
    assert!(rig.run(line, &[]).status.success() && rig.0.text("rows.csv") == plain);
}
