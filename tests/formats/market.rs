use ddgp::Status;

use crate::edges::assert_is_the_bare_chain;
use crate::lists::{EDGES, assert_is_the_chain, rows};
use crate::text::encodings;
use crate::{assert_fails, only, read};

fn matrix(kind: &str, sizes: &str, entries: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a note\n{sizes}\n{entries}")
}

fn lower_triangle() -> String {
    matrix("coordinate real symmetric", "6 6 13", &rows(|a, b, d| format!("{b} {a} {d}")))
}

fn array(symmetry: &str, unknown: &str) -> String {
    let entry = |row: i64, column: i64| {
        let edge = EDGES.iter().find(|&&(a, b, _)| (a, b) == (row.min(column), row.max(column)));
        edge.map_or(if row == column { "0" } else { unknown }.to_owned(), |edge| edge.2.to_string())
            + "\n"
    };
    let first_row = |column| if symmetry == "general" { 1 } else { column };
    let entries =
        (1..=6).flat_map(|column| (first_row(column)..=6).map(move |row| entry(row, column)));
    matrix(&format!("array real {symmetry}"), "6 6", &String::from_iter(entries))
}

#[test]
fn every_storage_gives_the_same_instance() {
    let both = rows(|a, b, d| format!("{a} {b} {d}\n{b} {a} {d}"));
    let mut texts = encodings(&lower_triangle());
    texts.extend(
        [
            matrix("Coordinate Real General", "6 6 28", &(both + "2 2 0\n1 6 0\n")),
            array("general", "0"),
            array("symmetric", "0"),
            array("general", "inf"),
            array("symmetric", "NaN"),
        ]
        .map(String::into_bytes),
    );
    for text in texts {
        assert_is_the_chain(&only(read(text)));
    }
    let pattern = rows(|a, b, _| format!("{b} {a}")) + "4 4\n";
    assert_is_the_bare_chain(&only(read(matrix(
        "coordinate pattern symmetric",
        "6 6 14",
        &pattern,
    ))));
}

#[test]
fn a_matrix_is_held_to_its_first_lines() {
    for (from, to, status, words) in [
        ("6 6 13", "7 7 13", Status::NoOrder, "vertex 7 has 0 neighbours"),
        ("6 6 13", "5 5 13", Status::Invalid, "line 14: vertex 6 is outside 1 to 5"),
        ("6 6 13", "6 7 13", Status::Invalid, "line 3: the matrix is 6 by 7"),
        ("6 6 13", "6 6 14", Status::Invalid, "14 entries, but 13 follow; is the file truncated?"),
        ("6 6 13", "6 6", Status::Invalid, "not the rows, columns and entries"),
        ("6 6 13", "9000000000 9000000000 13", Status::TooLarge, "over the limit"),
        ("2 1 1.5", "2 0 1.5", Status::Invalid, "line 4: vertex 0 is outside 1 to 6"),
        ("2 1 1.5", "2 2 1.5", Status::Invalid, "joins a vertex to itself"),
        ("2 1 1.5", "2 1 -1", Status::Invalid, "line 4: the length -1"),
        ("real", "pattern", Status::Invalid, "3, not 2"),
        ("real", "complex", Status::Unreadable, "'complex'"),
        ("symmetric", "skew-symmetric", Status::Unreadable, "'skew-symmetric'"),
        (" symmetric", "", Status::Invalid, "four words"),
    ] {
        assert_fails(&read(lower_triangle().replacen(from, to, 1)), status, words);
    }
    let cut = array("general", "0");
    assert_fails(&read(cut.strip_suffix("0\n").unwrap()), Status::Invalid, "36 entries, but 35");
}

#[test]
fn a_matrix_need_be_symmetric_and_hollow_only_to_rounding() {
    for (error, diagonal) in [(4e-16, "1.5e-8"), (2e-7, "7e-4"), (0.0, "-1e-17")] {
        let entries = rows(|a, b, d| format!("{a} {b} {}\n{b} {a} {d}", d * (1.0 + error)));
        let entries = entries + &format!("1 1 0\n2 2 {diagonal}\n");
        let full = array("general", "0").replacen(
            "\n0\n1.5\n",
            &format!("\n{diagonal}\n{}\n", 1.5 + error),
            1,
        );
        for text in [matrix("coordinate real general", "6 6 28", &entries), full, entries] {
            assert_is_the_chain(&only(read(text)));
        }
    }
    let full = |start: &str| read(array("general", "0").replacen("\n0\n1.5\n", start, 1));
    assert_fails(&full("\n0\n1.5001\n"), Status::Invalid, "1-2 is given twice");
    assert_fails(&full("\n0.01\n1.5\n"), Status::Invalid, "line 4: the edge 1-1 joins");
}
