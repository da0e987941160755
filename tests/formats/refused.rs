//! Forms that are not read, but named.

use std::fs;

use ddgp::{Reader, Status};

use crate::folders::count;
use crate::lists::{assert_is_the_chain, plain};
use crate::structures::samples::{chain, mmcif};
use crate::{assert_fails, only, piped, read};

/// Those that may follow comments of any length.
const RESTRAINTS: [(&str, &str); 7] = [
    ("data_nef_x\nsave_nef_nmr_meta_data\n _nef_nmr_meta_data.format_name x\nsave_\n", "NEF"),
    ("data_1\nsave_entry\n   _Entry.Sf_category entry_information\nsave_\n", "NMR-STAR"),
    ("data_1\nloop_\n_Gen_dist_constraint.ID\n1\nstop_\n", "NMR-STAR"),
    ("{* NOEs *}\nassign (segid \"K\" and resid 1) (resid 2) 3.0 1.2 0.5\n", "XPLOR"),
    ("*HEADER\n ASSI {  1}\n  (( resid 4 and name HA ))\n", "XPLOR"),
    ("# upper limits\n  1 ALA  HA     2 GLY  H     3.50  #peak 7\n", "CYANA"),
    ("&rst iat=1,2, r1=1.3 /\n", "Amber"),
];

/// The start of a file, its extension, and a word of its name.
const OTHERS: [(&[u8], &str, &str); 28] = [
    (b"*Vertices 4\n*Edges\n1 2 1.5\n1 3 1.5\n2 3 1.5\n", "txt", "Pajek"),
    (b"% a note\n*Network x\n*vertices 2\n1 \"a\"\n2 \"b\"\n*arcs\n1 2\n", "net", "Pajek"),
    (b"<?xml version='1.0'?>\n<graphml xmlns='x'>\n", "xml", "GraphML"),
    (b"<?xml version='1.0'?>\n<gexf>\n", "xml", "GEXF"),
    (b"graph [\n  node [\n    id 0\n  ]\n]\n", "txt", "GML"),
    (b"Creator \"igraph\"\nVersion 1\ngraph\n[\n  directed 0\n]\n", "gml", "GML"),
    (b"c a triangle\np edge 4 3\ne 1 2\ne 1 3\ne 2 3\n", "col", "DIMACS"),
    (b"p tw 4 3\n1 2\n1 3\n2 3\n", "gr", "DIMACS"),
    (b"7z\xbc\xaf\x27\x1c\0\x04", "7z", "7z"),
    (b"Rar!\x1a\x07\0", "rar", "RAR"),
    (b"\x04\x22\x4d\x18\x64\x40", "lz4", "lz4"),
    (b"\x1f\x9d\x90H", "Z", "compress"),
    (b"SEQUENCE: GLY\nSCORE: score description\nSCORE: -1.5 a\n", "out", "Rosetta"),
    (b"SCORE: -1.5 a\nANNOTATED_SEQUENCE: GLY a\nLAAAAA a\n", "silent", "Rosetta"),
    (b"t\n 1\n    1ALA      N    1   0.000   0.000   0.000\n", "x", "GROMACS .gro"),
    (b"\xde\x00\x27\xabmmtfVersion", "x", "MMTF"),
    (b"\x85\xa5title", "mmtf", "MMTF"),
    (b"<?xml version=\"1.0\"?>\n<PDBx:datablock", "xml", "PDBML"),
    (b"# made by hand\n@<TRIPOS>MOLECULE\n", "x", "mol2"),
    (b"{\"data_1ABC\": {\n \"entry\": {\"id\": [\"K\"]}", "json", "mmJSON"),
    (b"2\n\nC 0.0 0.0 0.0\nO 1.2 0.0 0.0\n", "x", "XYZ"),
    (b"\n\n\n  2  1  0  0  0  0  0  0  0  0999 V2000\n", "x", "SDF"),
    (b"* t\n*\n 1\n 1 1 ALA N 0.1 0.2 0.3 A 1 0.0\n", "crd", "CHARMM"),
    (b"T\0\0\0CORD", "x", "DCD"),
    (b"\0\0\x07\xcb\0\0", "x", ".xtc"),
    (b"{\n s_m_m2io_version\n :::\n 2.0.0\n}\n", "mae", "Maestro"),
    (b"%VERSION x\n%FLAG POINTERS\n", "x", "Amber topology"),
    (b"HEADER    PROTEIN\nassign (resid 1 and name HA) (resid 2) 3 1 1\n", "mr", "XPLOR"),
];

#[test]
fn each_form_is_named_also_in_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let restraints = RESTRAINTS.map(|(text, name)| (text.as_bytes(), "txt", name));
    for (index, (bytes, extension, name)) in restraints.into_iter().chain(OTHERS).enumerate() {
        let path = folder.path().join(format!("{index}.{extension}"));
        fs::write(&path, bytes).unwrap();
        let results = Vec::from_iter(Reader::open(path, &Default::default()).unwrap());
        assert_fails(&results, Status::Unreadable, name);
    }
    for shards in [1, 3] {
        let (rows, skipped) = count(folder.path(), shards);
        assert_eq!((rows.len(), skipped), (RESTRAINTS.len() + OTHERS.len(), 0));
    }
}

#[test]
fn a_form_is_named_below_long_comments_and_in_a_pipe() {
    for (text, name) in RESTRAINTS {
        assert_fails(&read("# a long preamble\n".repeat(1000) + text), Status::Unreadable, name);
        let stream = piped(text.as_bytes(), &Default::default());
        assert_fails(&Vec::from_iter(stream), Status::Unreadable, name);
    }
    let dimacs = "c a long preamble\n".repeat(1000) + "p tw 3 2\n1 2\n2 3\n";
    assert_fails(&read(dimacs), Status::Unreadable, "DIMACS");
}

#[test]
fn what_can_be_read_is_read_whatever_it_mentions() {
    let columns = "label_atom_id label_seq_id Cartn_x Cartn_y Cartn_z";
    let row = |name: &str, number, [x, y, z]: [f64; 3]| format!("{name} {number} {x} {y} {z}");
    for line in [
        "assignments (residues 1-76) of ubiquitin",
        "assign (resid 1 and name HA)",
        "&rst iat=1,2",
        "@<TRIPOS>MOLECULE",
        "*Vertices 4",
        "save_the_date",
    ] {
        let cif = mmcif(&format!("_struct.title\n;\n{line}\n;\n"), columns, row);
        for text in [cif, format!("{line}\n{}", chain('A', 0..3))] {
            assert_eq!(only(read(text)).template().n(), 9, "{line}");
        }
    }
    for title in [
        "title\n6\n",
        "6\n13\n",
        "* from a .crd file\n",
        "# not @<TRIPOS>ATOM\n",
        "graph of a chain\n",
    ] {
        assert_is_the_chain(&only(read(title.to_owned() + &plain())));
    }
    let json = r#"{"data_source":{"a":{"b":[1]}},"k":1,"n":1}"#;
    assert_eq!(only(read(json)).template().n(), 1);
}
