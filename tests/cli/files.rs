//! Folders, and conversion.

use crate::Folder;

#[test]
fn a_folder_is_read_in_sorted_order_less_what_is_no_input() {
    let folder = Folder::new();
    for name in ["in/b.nmr", "in/a/z.txt", "in/c", "in/.hidden.nmr"] {
        folder.write(name, folder.read("peptide.nmr"));
    }
    folder.write("in/README.md", "These are the entries.\n");
    folder.write("in/logo.png", b"\x89PNG\r\n\x1a\n\0\0\0");
    let run = folder.ok("count in");
    assert_eq!(
        Vec::from_iter(run.column("id").iter().map(|id| id.replace('\\', "/"))),
        ["in/a/z.txt", "in/b.nmr", "in/c"]
    );
    assert!(run.stderr.contains("skipped 3 files"), "{}", run.stderr);
    for _ in 0..2 {
        folder.ok("count in -o in/counts.csv --summary in/summary.csv");
        assert_eq!(folder.text("in/counts.csv"), run.stdout);
    }
    folder.write("in/d.pdb", "404 Not Found\n");
    assert_eq!(folder.run("count in", 1).column("status"), ["ok", "ok", "ok", "unreadable"]);
}

#[test]
fn a_folder_without_inputs_is_not_a_success() {
    let folder = Folder::new();
    folder.write("notes/a.txt", "Nothing here.\n");
    std::fs::create_dir(folder.path("empty")).unwrap();
    for line in ["count notes", "count empty", "solve notes", "count notes/a.txt"] {
        assert_eq!(folder.run(line, 1).column("status"), ["unreadable"]);
    }
    folder.run("convert notes -o a.ddgp", 1);
    assert!(!folder.path("a.ddgp").exists());
}

#[test]
fn conversion_keeps_rows_and_realizations() {
    let folder = Folder::new();
    let inputs = "examples.jsonl peptide.nmr peptide.pdb --cutoff 4.5,5";
    folder.ok(&format!("convert {inputs} -o a.ddgp"));
    folder.ok("convert a.ddgp -o a.jsonl");
    folder.ok("convert a.jsonl -o b.ddgp");
    for command in ["count", "solve"] {
        assert_eq!(
            folder.ok(&format!("{command} b.ddgp")).stdout,
            folder.ok(&format!("{command} {inputs}")).stdout
        );
    }
    folder.ok("convert a.ddgp --id short-chain -o one.nmr");
    assert_eq!(folder.ok("solve one.nmr").column("count"), ["8"]);
}

#[test]
fn the_names_of_a_list_are_in_every_result() {
    let folder = Folder::new();
    folder.write("a.csv", "p,q,3\np,r,4\nq,r,5\nq,\"s, t\",4\nr,\"s, t\",3\n");
    let added = folder.ok("augment a.csv --k 2");
    assert_eq!([added.column("u"), added.column("v")], [["", "p"], ["", "s, t"]]);
    assert!(folder.ok("explain a.csv --k 2").stdout.contains("{q, r}"));
    folder.ok("solve a.csv --k 2 --coordinates points.csv");
    assert_eq!(crate::column(&folder.text("points.csv"), "vertex"), ["p", "q", "r", "s, t"]);
}
