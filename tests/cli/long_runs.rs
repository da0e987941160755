//! Shards, and runs that are cut short.

use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::Folder;

fn without_header(csv: &str) -> &str {
    csv.split_once('\n').unwrap().1
}

#[test]
fn shards_join_to_the_whole_run() {
    let folder = Folder::new();
    folder.ok("generate --family clique --n 5-30 --count 7000 -o a.ddgp");
    folder.ok("generate --family tree --n 12 --count 900 -o a.jsonl");
    let mut damaged = folder.read("a.ddgp");
    damaged[200_000] ^= 1;
    damaged.truncate(damaged.len() - 1000);
    folder.write("damaged.ddgp", damaged);
    folder.write("empty.nmr", "");
    for inputs in [
        "a.ddgp",
        "examples.jsonl",
        "peptide.pdb a.jsonl empty.nmr damaged.ddgp missing a.ddgp peptide.nmr",
    ] {
        let count = |flags: String| {
            let output = folder.command(&format!("count {inputs} {flags}")).output().unwrap();
            without_header(str::from_utf8(&output.stdout).unwrap()).to_owned()
        };
        let whole = count(String::new());
        for parts in [2, 3, 16] {
            let shards: Vec<_> =
                (0..parts).map(|index| count(format!("--shard {index}/{parts}"))).collect();
            assert!(
                shards.concat() == whole && !shards.contains(&whole),
                "{inputs} in {parts} parts"
            );
        }
    }
}

#[test]
fn results_and_logs_in_the_folder_do_not_move_the_shards() {
    let folder = Folder::new();
    folder.ok("generate --family tree --n 9 --count 9000 -o m.ddgp");
    let whole = folder.ok("count .").stdout;
    let parts = (0..3).map(|index| {
        folder.write(
            &format!("z{index}.log"),
            folder.ok(&format!("count . --shard {index}/3 -o a{index}.csv")).stderr,
        );
        without_header(&folder.text(&format!("a{index}.csv"))).to_owned()
    });
    assert!(parts.collect::<String>() == without_header(&whole));
}

#[test]
fn generated_shards_keep_their_ids() {
    let (folder, census) = (Folder::new(), "generate --family glued --n 9-12 --count 10 --seed 4");
    for format in ["ddgp", "jsonl"] {
        folder.ok(&format!("{census} -o whole.{format}"));
        let parts = (0..12).map(|index| {
            folder.ok(&format!("{census} --shard {index}/12 -o part.{format}"));
            folder.read(&format!("part.{format}"))
        });
        folder.write(&format!("joined.{format}"), parts.collect::<Vec<_>>().concat());
        assert_eq!(
            folder.ok(&format!("count joined.{format}")).stdout,
            folder.ok(&format!("count whole.{format}")).stdout
        );
    }
}

/// Starts `line`, and waits until the file `watched` is `ready`.
fn start(folder: &Folder, line: &str, watched: &str, ready: impl Fn(&[u8]) -> bool) -> Child {
    let mut child = folder.command(line).stderr(Stdio::piped()).spawn().unwrap();
    while !std::fs::read(folder.path(watched)).is_ok_and(|bytes| ready(&bytes)) {
        assert_eq!(child.try_wait().unwrap(), None, "the run ended too soon");
        sleep(Duration::from_millis(2));
    }
    child
}

pub fn has_checkpoint(note: &[u8]) -> bool {
    serde_json::from_slice::<serde_json::Value>(note)
        .is_ok_and(|it| it["checkpoints"][0].is_object())
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_killed_run_resumes_to_the_same_bytes() {
    let (folder, line) = (Folder::new(), "count a.ddgp --method dense -o a.csv --summary a.sum");
    folder.ok("generate --family clique --n 200 --count 3000 -o a.ddgp");
    folder.ok("count a.ddgp -o whole.csv --summary whole.sum");
    let child = start(&folder, &format!("{line} --threads 1"), ".a.csv.resume", has_checkpoint);
    folder.refuses(line, "another run is writing");
    kill(child);
    let (partial, note) = (folder.read("a.csv"), folder.read(".a.csv.resume"));
    folder.refuses(&format!("{line} --resume --k 2"), "the options have changed");
    folder.refuses(&format!("{line} --resume examples.jsonl"), "the inputs have changed");
    assert_eq!(folder.read("a.csv"), partial);
    assert!(folder.ok(&format!("{line} --resume")).stderr.contains("resumed after"));
    assert!(
        folder.read("a.csv") == folder.read("whole.csv") && !folder.path(".a.csv.resume").exists()
    );
    assert_eq!(folder.text("a.sum"), folder.text("whole.sum"));

    // A crash of the machine can lose rows that the note vouches for.
    folder.write("a.csv", vec![0; partial.len()]);
    folder.write(".a.csv.resume", note);
    folder.ok(&format!("{line} --resume"));
    assert!(folder.read("a.csv") == folder.read("whole.csv"));
}

#[test]
fn without_a_note_the_rows_are_compared() {
    let folder = Folder::new();
    let whole = folder.ok("count examples.jsonl").stdout;
    for len in [0, 10, 100, whole.len()] {
        folder.write("a.csv", &whole[..len]);
        folder.ok("count examples.jsonl -o a.csv --resume");
        assert_eq!(folder.text("a.csv"), whole);
    }
    folder.refuses("count examples.jsonl -o a.csv --resume --method sweep", "cannot resume");
    folder.write("first.jsonl", folder.text("examples.jsonl").lines().next().unwrap());
    folder.refuses("count first.jsonl -o a.csv --resume", "cannot resume");
    assert_eq!(folder.text("a.csv"), whole);
}

#[cfg(unix)]
#[test]
fn a_run_that_filled_its_quota_resumes() {
    let folder = Folder::new();
    folder.ok("generate --family tree --n 9 --count 9000 -o a.ddgp");
    for count in ["ddgp count a.ddgp -o a.csv", "cat a.ddgp | ddgp count - -o a.csv"] {
        folder.shell(&format!("trap '' XFSZ; ulimit -f 100; {count}"), 2);
        folder.shell(&format!("{count} --resume"), 0);
        assert!(folder.text("a.csv") == folder.ok("count a.ddgp").stdout);
    }
}

#[cfg(unix)]
#[test]
fn a_shard_does_not_resume_once_another_shards_file_has_grown() {
    let (folder, count) = (Folder::new(), "count a.ddgp examples.jsonl --shard 0/2 -o a.csv");
    folder.ok("generate --family tree --n 9 --count 9000 -o a.ddgp");
    folder.shell(&format!("trap '' XFSZ; ulimit -f 50; ddgp {count}"), 2);
    folder.write("examples.jsonl", folder.read("examples.jsonl").repeat(2));
    folder.refuses(&format!("{count} --resume"), "the inputs have changed");
}

#[test]
fn an_interrupted_write_leaves_the_old_file() {
    let folder = Folder::new();
    let before = folder.read("examples.jsonl");
    let line = "generate --family backbone --n 99 --count 1e12 -o examples.jsonl";
    kill(start(&folder, line, ".examples.jsonl.partial", |bytes| !bytes.is_empty()));
    assert_eq!(folder.read("examples.jsonl"), before);
    assert_eq!(folder.ok("count .").column("id").len(), 6);
}

#[cfg(unix)]
#[test]
fn an_input_that_shrinks_ends_the_run_with_a_message() {
    let folder = Folder::new();
    folder.ok("generate --family clique --n 200 --count 20000 -o a.ddgp");
    let child =
        start(&folder, "count a.ddgp --method dense -o a.csv", "a.csv", |rows| rows.len() > 200);
    folder.write("a.ddgp", "");
    assert!(
        crate::Run::expecting(child.wait_with_output().unwrap(), 2)
            .stderr
            .contains("an input shrank")
    );
}
