//! A long list in a file is read a piece at a time, and one in memory all at once.

use std::fs;

use ddgp::{Error, Instance, ReadOptions, Reader};

use crate::{Draws, read};

/// Past the size from which a file is mapped.
const LIST_BYTES: usize = 280_000;

/// The rows of a chain, with a few pruning edges.
fn long_list(row: impl Fn(u64, u64, f64) -> String, draws: &mut Draws) -> String {
    let mut text = String::new();
    for upper in 2u64.. {
        for gap in (1..upper).take(3 + draws.below(2) as usize) {
            text += &row(upper - gap, upper, 1.0 + draws.below(1 << 30) as f64 / 3e8);
        }
        if text.len() > LIST_BYTES {
            break;
        }
    }
    text
}

/// Without the name of the input.
fn nameless(result: Result<Instance, Error>, name: &str) -> Result<Instance, String> {
    result.map(|it| it.with_id("")).map_err(|error| error.to_string().replacen(name, "", 1))
}

#[test]
fn pieces_give_what_the_whole_text_gives() {
    let (folder, mut draws, mut verdicts) = (tempfile::tempdir().unwrap(), Draws(5), [0; 2]);
    let path = folder.path().join("long");
    let rows: [fn(u64, u64, f64) -> String; 5] = [
        |a, b, d| format!("v{a} v{b} {d}\n"),
        |a, b, d| format!("{a:4} {b:4} {d:.16e} {d:.16e}   N  CA  GLY  GLY\n"),
        |a, b, d| format!("{a}\t{b}\t{d:.25}\r\n"),
        |a, b, d| format!("{a},{b},{d:.14},{d:.14}\n"),
        |a, b, d| format!("{a} {b} {d:.30}\r"),
    ];
    let notes = "# a note\n".repeat(3630);
    let heads = ["", "", "", "# a note\n", "A title\n", "9999\n", &notes];
    let faults = ["", "", "", "\n", "\n# a note\n", "\0", "x", "\n1 2\n", "\n7 7 1 1 N N A A\n"];
    for row in rows {
        let list = long_list(row, &mut draws);
        for _ in 0..12 {
            let mut text = heads[draws.below(7) as usize].to_owned() + &list;
            text.insert_str(
                draws.below(text.len() as u64) as usize,
                faults[draws.below(9) as usize],
            );
            text.truncate(text.len() - draws.below(2) as usize);
            fs::write(&path, &text).unwrap();
            let mapped = Reader::open(&path, &ReadOptions::default()).unwrap();
            let mapped = Vec::from_iter(mapped.map(|it| nameless(it, path.to_str().unwrap())));
            let whole = Vec::from_iter(read(&text).into_iter().map(|it| nameless(it, "bytes")));
            assert!(
                mapped == whole,
                "{:?}, {:?}",
                mapped[0].as_ref().err(),
                whole[0].as_ref().err()
            );
            verdicts[usize::from(whole[0].is_ok())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&times| times > 10), "{verdicts:?}");
}
