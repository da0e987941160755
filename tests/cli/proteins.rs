//! The protein job: choosing files, Foldcomp databases, and tables that join.

use crate::archives::tar;
use crate::{Folder, rows};

type Change = &'static dyn Fn(&mut Vec<u8>);

const ENTRY: &[u8] = include_bytes!("../fixtures/foldcomp/chain.fcz");

/// So many entries, each ended by a zero, with an index that runs backwards.
fn write_database(folder: &Folder, name: &str, entries: usize) {
    let len = ENTRY.len() + 1;
    let listed =
        (0..entries).rev().map(|at| format!("{}\t{}\t{len}\n", entries - 1 - at, at * len));
    let named = (0..entries).map(|key| format!("{key}\tentry{}\t0\n", entries - 1 - key));
    folder.write(name, [ENTRY, &[0]].concat().repeat(entries));
    folder.write(&format!("{name}.index"), String::from_iter(listed));
    folder.write(&format!("{name}.lookup"), String::from_iter(named));
    folder.write(&format!("{name}.dbtype"), [12, 0, 0, 0]);
}

fn files(folder: &Folder, inputs: &str) -> Vec<String> {
    folder.ok(&format!("count {inputs} --columns file")).column("file")
}

#[test]
fn a_databases_rows_follow_its_data_in_any_shards_and_its_side_files_give_none() {
    let folder = Folder::new();
    write_database(&folder, "in/db", 400);
    let expected = Vec::from_iter((0..400).map(|at| format!("in/db/entry{at}")));
    for inputs in ["in/db", "in", "in/db in/db.index in/db.lookup in/db.dbtype"] {
        assert_eq!(files(&folder, inputs), expected);
    }
    let shards = (0..7).flat_map(|shard| files(&folder, &format!("in --shard {shard}/7")));
    assert_eq!(Vec::from_iter(shards), expected);
    assert_eq!(files(&folder, "in/db/entry7"), ["in/db/entry7"]);
    assert_eq!(files(&folder, "in --include entry39? --exclude *[1-9]"), ["in/db/entry390"]);
    assert!(folder.run("count in/db.index", 1).stdout.contains("side file"));
}

#[test]
fn damage_to_a_database_costs_its_own_rows_and_is_never_silent() {
    let folder = Folder::new();
    let failures = |file: &str, change: Change| {
        write_database(&folder, "db", 5);
        let mut bytes = folder.read(file);
        change(&mut bytes);
        folder.write(file, bytes);
        let rows = rows(&folder.run("count db", 1).stdout);
        let failed = Vec::from_iter(rows.iter().filter(|row| row["status"] != "ok"));
        (rows.len() - failed.len(), String::from_iter(failed.iter().map(|row| &*row["message"])))
    };
    let cases: [(&str, Change, &str); 6] = [
        ("db", &|bytes| bytes[..4].copy_from_slice(b"FCZ2"), "db/entry0: starts with 'FCZ2'"),
        ("db", &|bytes| bytes[..80].fill(0), "db/entry0: starts with"),
        ("db", &|bytes| bytes[ENTRY.len() + 5] += 1, "db/entry1: ends within"),
        ("db", &|bytes| bytes.truncate(bytes.len() - 9), "db/entry4: has 878 bytes from byte 3512"),
        ("db.index", &|bytes| bytes[0] = b'x', "line 1 of its index"),
        ("db.index", &|bytes| drop(bytes.drain(..11)), "its index lists nothing from byte 3512"),
    ];
    for (file, change, words) in cases {
        let (counted, messages) = failures(file, change);
        assert!(counted == 4 && messages.contains(words), "{counted}: {messages}");
    }
    std::fs::remove_file(folder.path("db.index")).unwrap();
    assert!(folder.run("count db", 1).stdout.contains("beside its .index"));
}

#[test]
fn patterns_choose_among_found_files_and_open_no_other() {
    let folder = Folder::new();
    let peptide = folder.read("peptide.pdb");
    let members =
        [("a/x.pdb", &peptide[..]), ("a/x.cif.gz", b"\x1f\x8bjunk"), ("old/y.pdb", &peptide)];
    let members = members.map(|(name, bytes)| (name.to_owned(), bytes.to_vec()));
    folder.write("in/all.tar", tar(&members));
    members.iter().for_each(|(name, bytes)| folder.write(&format!("in/{name}"), bytes));

    let both = ["in/a/x.pdb", "in/all.tar/a/x.pdb", "in/all.tar/old/y.pdb", "in/old/y.pdb"];
    assert_eq!(files(&folder, "in --include *.pdb"), both);
    assert_eq!(files(&folder, "in --exclude *.gz --exclude old/*"), both[..2]);
    assert_eq!(files(&folder, "in --include y.* --exclude *.tar"), both[3..]);
    assert_eq!(files(&folder, "in/a/x.pdb in/all.tar/a/x.pdb --exclude *.pdb"), both[..2]);
    assert!(folder.ok("count in --include *.pdb").stderr.contains("the patterns left out 2 files"));
    for input in ["in", "in/all.tar"] {
        assert!(
            folder.run(&format!("count {input} --include z"), 1).stdout.contains("holds no input")
        );
    }
    folder.refuses("count in --include [", "is no pattern");

    folder.write("cut.tar", &tar(&members)[..peptide.len().next_multiple_of(512) + 1026]);
    assert!(folder.run("count cut.tar --include *.pdb", 1).stdout.contains("truncated"));
}

#[test]
fn a_members_path_is_an_input() {
    let folder = Folder::new();
    let member = |name: &str, bytes| (name.to_owned(), bytes);
    let inner = tar(&["p.pdb", "q.pdb"].map(|name| member(name, folder.read("peptide.pdb"))));
    folder.write("a.tar", tar(&[member("./d/in.tar", inner), member("bad.pdb", b"x".into())]));
    assert_eq!(files(&folder, "a.tar/d"), ["a.tar/d/in.tar/p.pdb", "a.tar/d/in.tar/q.pdb"]);
    let path = "a.tar/d/in.tar/q.pdb";
    let shards = (0..3).flat_map(|shard| files(&folder, &format!("{path} --shard {shard}/3")));
    assert_eq!(Vec::from_iter(shards), [path]);
    assert!(folder.ok(&format!("explain {path}")).stdout.starts_with(path));
    for (path, words) in [
        ("a.tar/none", "a.tar: has no member none"),
        ("a.tar/d/in.tar/r.pdb", "in.tar: has no member r.pdb"),
        ("peptide.pdb/x", "is no archive"),
    ] {
        assert!(folder.run(&format!("count {path}"), 1).stdout.contains(words), "{path}");
    }
}

#[test]
fn chosen_columns_have_the_cells_of_the_usual_ones() {
    let folder = Folder::new();
    folder.write("a,\"b.fcz", ENTRY);
    folder.ok("generate --family chain --n 9 --count 700 --points -o many.ddgp");
    for command in ["count", "augment --shortest", "augment --brief", "solve"] {
        let line = format!("{command} a,\"b.fcz many.ddgp none.pdb peptide.pdb --cutoff 4.5,5");
        let usual = folder.run(&line, 1).stdout;
        let chosen = folder.run(&format!("{line} --columns message,id"), 1).stdout;
        let added = rows(
            &folder.run(&format!("{line} --columns +file,model,chain,first,last,cutoff"), 1).stdout,
        );
        assert!(chosen.starts_with("message,id\n"));
        assert_eq!([rows(&chosen).len(), added.len()], [rows(&usual).len(); 2]);
        for ((usual, chosen), added) in rows(&usual).iter().zip(rows(&chosen)).zip(added) {
            assert!(chosen.iter().chain(usual).all(|(name, cell)| added[name] == *cell));
            let [file, model, chain, first, last, cutoff] =
                ["file", "model", "chain", "first", "last", "cutoff"].map(|name| &added[name]);
            match &**file {
                "many.ddgp" | "none.pdb" => assert!(model.is_empty() && cutoff.is_empty()),
                _ => assert_eq!(
                    usual["id"],
                    format!("{file}:{model}:{chain}:{first}-{last}@{cutoff}")
                ),
            }
        }
    }
    assert_eq!(folder.ok("count peptide.pdb --columns message").stdout, "message\n\"\"\n");
    folder.refuses("count peptide.pdb --columns id,size", "choose among id, k, n");
    folder.refuses("count peptide.pdb --columns +n", "comes twice");
}

#[test]
fn a_brief_row_sums_up_the_full_ones_and_the_plot_counts_each_fragment_once() {
    let folder = Folder::new();
    let full = rows(&folder.ok("augment peptide.pdb --cutoff 4.7 --shortest").stdout);
    let brief =
        folder.ok("augment peptide.pdb --cutoff 4.7,5 --shortest --brief --plot a.svg").stdout;
    let unique_cutoff = &full[0]["unique_cutoff"];
    let expected = format!(
        "id,n,log2_count,edges,unique_cutoff,status,message\n\
         peptide.pdb:1:A:1-12@4.7,36,4,{},{unique_cutoff},ok,\n\
         peptide.pdb:1:A:1-12@5,36,1,0,{unique_cutoff},ok,\n",
        full.len() - 1
    );
    assert_eq!(brief, expected);
    assert!(folder.text("a.svg").contains("of 1 backbone fragment\n"));
}

#[test]
fn the_summary_counts_what_has_no_row() {
    let folder = Folder::new();
    let peptide = folder.text("peptide.pdb");
    let atoms = || peptide.lines().filter(|line| line.starts_with("ATOM"));
    let broken = atoms().map(|line| match &line[12..26] {
        " CA  GLY A   6" => format!("{}{:>8}{}\n", &line[..30], "nan", &line[38..]),
        _ => format!("{line}\n"),
    });
    let trace = atoms()
        .filter(|line| line.contains(" CA "))
        .map(|line| line.replace("GLY A", "GLY B") + "\n");
    folder.write("a.pdb", String::from_iter(broken.chain(trace)));
    folder.write("a.fcz", ENTRY);
    let said = folder.ok("count a.pdb").stderr;
    for words in ["lost 1 residue ", "split chains at 1 place ", "1 chain gave no row: a.pdb:1:B"] {
        assert!(said.contains(words), "{said}");
    }
    assert!(folder.ok("count a.pdb --chains A,Z").stderr.contains("no row: Z (not in a.pdb)\n"));
    let said = folder.ok("count a.fcz peptide.pdb --min-plddt 0").stderr;
    assert!(
        ["lost", "split", "no row", "left out"].iter().all(|words| !said.contains(words)),
        "{said}"
    );
    let said = folder.ok("count a.fcz --min-plddt 70").stderr;
    assert!(
        said.contains("left out 5 residues of low confidence") && !said.contains("split"),
        "{said}"
    );
}
