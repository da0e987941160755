//! What becomes of the files that lie beside the inputs.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use ddgp::batch::{Batch, Shard};
use ddgp::{Method, Status};

use crate::edges::pairs;
use crate::lists::{plain, rows};
use crate::{assert_fails, gzip, read};

/// The ids and statuses of the rows, over some shards, and the number of skipped files.
pub fn count(input: &Path, shards: u64) -> (Vec<(String, Status)>, u64) {
    let (mut rows, mut skipped) = (Vec::new(), 0);
    for index in 0..shards {
        let mut batch = Batch::new([input]);
        batch.run.shard = Shard::new(index, shards).unwrap();
        let summary = batch.count_each(Method::Sweep, |row| {
            rows.push((row.id.to_string(), row.status()));
            ControlFlow::Continue(())
        });
        skipped += summary.unwrap().skipped_files();
    }
    (rows, skipped)
}

#[test]
fn a_stray_table_is_skipped_and_a_list_is_not() {
    let table = |header: &str| format!("{header}\n{}", rows(|a, b, d| format!("{a},{b},{d}")));
    let strays = [
        "seed,sample,ranking_score\n1,0,0.81\n1,1,0.79\n1,2,0.80\n1,3,0.78\n".into(),
        table("res_i,res_j,coupling"),
        table("i,j,probability"),
        table("res_i,res_j,coupling").replace(',', " "),
        "frame,residue,distance\n1,7,2.5\n2,7,2.6\n3,7,2.4\n".into(),
        "1 40\n2 17\n3 5\n".into(),
        "year count\n".to_owned() + &pairs(),
        "Dog\n".into(),
        ":start\n".into(),
        "Best wishes\nAda Lovelace\nSee below\n".into(),
        "fn main() {}\nfn other() {}\n".into(),
        "id,chain,length\n1abc,A,120\n1abc,B,118\n2xyz,A,64\n".into(),
        String::from_iter((0..36).map(|at| format!("s{},gene{},0.{at}\n", at / 6, at % 6))),
        "SEQUENCE: \nSCORE: total_score description\nSCORE: -12.5 a_0001\n".into(),
    ];
    let lists = [
        plain(),
        pairs(),
        "6 13\n".to_owned() + &pairs(),
        "source target\n".to_owned() + &pairs(),
        table("first,second,distance"),
        table("i,j,r"),
        "n = 6\n".to_owned() + &plain(),
        "Protein distance list\n".to_owned() + &plain(),
        rows(|a, b, _| format!("n{a} n{b}")),
        rows(|a, b, d| format!("n{a},n{b},{d}")),
        rows(|a, b, _| format!("n{a} n{b} {{}}")),
        "~??C~\n".repeat(4),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (index, text) in strays.iter().chain(&lists).enumerate() {
        fs::write(folder.path().join(format!("{index:02}.txt")), text).unwrap();
    }
    fs::write(folder.path().join("one.g6"), "C~").unwrap();
    for shards in [1, 3] {
        let (rows, skipped) = count(folder.path(), shards);
        assert!(rows.iter().all(|(_, status)| *status == Status::Ok), "{rows:?}");
        assert_eq!((rows.len(), skipped), (lists.len() + 4, strays.len() as u64), "{rows:?}");
    }
    assert_fails(&read(&strays[0]), Status::Unreadable, "is not JSON");
}

#[test]
fn a_broken_list_is_not_skipped() {
    let folder = tempfile::tempdir().unwrap();
    let named = rows(|a, b, _| format!("n{a},n{b}"));
    let lists = [
        "from,to\nNA,1\nNA,2\nNA,6\n".to_owned() + &pairs().replace(' ', ","),
        "n1,NA\nn2,NA\n".to_owned() + &named,
        "1 6 far\n".to_owned() + &plain(),
    ];
    for (index, text) in lists.iter().enumerate() {
        fs::write(folder.path().join(format!("{index}.txt")), text).unwrap();
    }
    let (rows, _) = count(folder.path(), 1);
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.1)), [Status::Invalid; 3]);
}

#[test]
fn json_is_found_wherever_its_keys_come() {
    let folder = tempfile::tempdir().unwrap();
    let note = format!(r#""note":"{}""#, "x".repeat(1_100_000));
    for (name, text) in [
        ("a.json", format!(r#"{{"nodes":[{{"id":1,{note}}},2,3],"links":[[1,2],[1,3],[2,3]]}}"#)),
        ("b.json", format!(r#"[{{{note},"k" :1,"n":2,"edges":[[1,2]]}}]"#)),
        ("other.json", format!(r#"{{"nodes":["k"],{note}}}"#)),
    ] {
        fs::write(folder.path().join(format!("{name}.gz")), gzip(&text)).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    for shards in [1, 3] {
        let (rows, skipped) = count(folder.path(), shards);
        assert_eq!((rows, skipped), (vec![("1".into(), Status::Ok); 4], 2));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf_8_stay_distinct() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    for name in [b"\xe8", b"\xe9"] {
        fs::write(folder.path().join(std::ffi::OsStr::from_bytes(name)), plain()).unwrap();
    }
    let (rows, _) = count(folder.path(), 1);
    assert!(rows[0].0.ends_with(r"/\xE8") && rows[1].0.ends_with(r"/\xE9"), "{rows:?}");
}

#[test]
fn shards_divide_a_file_of_graphs() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, ">>graph6<<".to_owned() + &"C~\nD~\n\n:CcKI\r\nC^\n".repeat(50)).unwrap();
    let whole = count(file.path(), 1);
    assert_eq!(
        whole.0[196..],
        [(197, Status::Ok), (198, Status::Invalid), (199, Status::Ok), (200, Status::NoOrder)]
            .map(|(id, status)| (id.to_string(), status))
    );
    assert_eq!(count(file.path(), 7), whole);
}
