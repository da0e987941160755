use std::fs;

use ddgp::{Instance, Intervals, Reader, Status, count};

use crate::{assert_fails, only, options, read, read_with, write};

/// A chain of six vertices in space, with the pruning edge 1-5.
pub const EDGES: [(i64, i64, f64); 13] = [
    (1, 2, 1.5),
    (1, 3, 2.5),
    (2, 3, 1.25),
    (1, 4, 3.0),
    (2, 4, 2.0),
    (3, 4, 1.5),
    (1, 5, 4.125),
    (2, 5, 3.5),
    (3, 5, 2.25),
    (4, 5, 1.0),
    (3, 6, 3.25),
    (4, 6, 2.5),
    (5, 6, 1.75),
];

pub fn rows(row: impl Fn(i64, i64, f64) -> String) -> String {
    EDGES.iter().map(|&(a, b, d)| row(a, b, d) + "\n").collect()
}

pub fn plain() -> String {
    rows(|a, b, d| format!("{a} {b} {d}"))
}

#[track_caller]
pub fn assert_is_the_chain(instance: &Instance) {
    let expected = Instance::from_distances(3, &EDGES).unwrap();
    assert_eq!(instance.template().pruning_edges(), [[0, 4]]);
    assert_eq!(
        (instance.template(), instance.lengths()),
        (expected.template(), expected.lengths())
    );
}

#[test]
fn every_layout_gives_the_same_instance() {
    let table = rows(|a, b, d| format!("{a} {b} {d} 0"));
    for text in [
        plain(),
        "u,v,duv\n".to_owned() + &rows(|a, b, d| format!("{a},{b},{d}")),
        "d,i,j\n".to_owned() + &rows(|a, b, d| format!("{d},{a},{b}")),
        ",i,j,d\n".to_owned() + &rows(|a, b, d| format!("{},{a},{b},{d}", a * b)),
        ",atom1,atom2,distance\n".to_owned() + &rows(|a, b, d| format!("{},{a},{b},{d}", a * b)),
        "\ti\tj\td\n".to_owned() + &rows(|a, b, d| format!("{}\t{a}\t{b}\t{d}", a * b)),
        "\"i\" \"j\" \"d\"\n".to_owned() + &rows(|a, b, d| format!("\"{}\" {a} {b} {d}", a * b)),
        "atom i\tatom j\tdistance (A)\n".to_owned() + &rows(|a, b, d| format!("{a}\t{b}\t{d}")),
        "i\tj\td\tnote\n".to_owned() + &rows(|a, b, d| format!("{a}\t{b}\t{d}\tby hand")),
        "i,j,d,note\n".to_owned()
            + &rows(|a, b, d| format!("{a},{b},{d},{}", if a == 2 { "x" } else { "" })),
        "i,j,weight,Distance (A)\n".to_owned() + &rows(|a, b, d| format!("{a},{b},1,{d}")),
        "j,d,i\n-,A,-\n".to_owned() + &rows(|a, b, d| format!("{b},{d},{a}")),
        format!(
            "/* param Kdim := 2;\n*/ param : E : I dist :=\n{};",
            rows(|a, b, d| format!("{a} {b} 0 {d}"))
        ),
        rows(|a, b, d| format!("{b} {a} {d} {d}")),
        rows(|a, b, d| format!("{a:4} {b:4} {d:.16e} {d:.16e}   CA    N GLY ALA")),
        rows(|a, b, d| format!("{a} {b} 7 8 {d} {d} CA N GLY ALA")),
        format!("# a note\nparam Kdim := 3;\nparam n := 6;\nparam : E : c I :=\n{table};\n"),
    ] {
        assert_is_the_chain(&only(read(text)));
    }
}

#[test]
fn ampl_states_its_own_dimension() {
    let triangle = "param Kdim := 2; param : E : c I := 1 2 1 1  1 3 1 1\n2 3 1 1 ;";
    for assignment in ["Kdim := 2", "Kdim = 2", "Kdim 2"] {
        assert_eq!(only(read(triangle.replace("Kdim := 2", assignment))).template().k(), 2);
    }
    assert_fails(
        &read(triangle.replace("c I", "cL cU").replace("3 1 1", "3 1 2")),
        Status::Intervals,
        "line 1",
    );
    assert_fails(&read(triangle.trim_end_matches(';')), Status::Invalid, "no closing ';'");
}

#[test]
fn labels_may_start_anywhere_and_have_gaps() {
    let instance = only(read(rows(|a, b, d| format!("{} {} {d}", 10 * a - 30, 10 * b - 30))));
    assert_is_the_chain(&instance);
    assert_eq!([instance.label(0), instance.label(5)], [-20, 30]);
}

#[test]
fn atoms_are_kept_and_written_back() {
    let instance =
        only(read(rows(|a, b, d| format!("{a} {b} {a}0 {b}0 {d} {d} C{a} C{b} GLY GLY"))));
    assert_eq!(instance.atom(2).unwrap().to_string(), "GLY 30 C3");
    let copy = only(read(write(&[instance], ddgp::Format::DistanceList)));
    assert_is_the_chain(&copy);
    assert_eq!(copy.atom(2).unwrap().to_string(), "GLY C3");
}

#[test]
fn a_control_file_names_its_list_and_columns() {
    let folder = tempfile::tempdir().unwrap();
    let control = folder.path().join("run.mdf");
    let text = "instance: t\nwith file: instances/list.txt\nwith format: lb ub ignore Id2 Id1\nwith separator: ':'\n";
    fs::write(&control, text).unwrap();
    let open = || Reader::open(&control, &Default::default()).unwrap().collect::<Vec<_>>();
    assert_fails(&open(), Status::Unreadable, "list.txt is neither beside it");
    fs::write(folder.path().join("list.txt"), rows(|a, b, d| format!("{d}:{d}:x:{a}:{b}")))
        .unwrap();
    assert_is_the_chain(&only(open()));
}

#[test]
fn intervals_are_refused_taken_or_dropped() {
    let text = rows(|a, b, d| {
        let spread = if (a, b) == (1, 5) { 0.5 } else { 0.0 };
        format!("{a} {b} {} {}", d - spread, d + spread)
    });
    assert_fails(&read(&text), Status::Intervals, "line 7");
    assert_is_the_chain(&only(read_with(&text, &options(|o| o.intervals = Intervals::Exact))));
    let dropped = only(read_with(&text, &options(|o| o.intervals = Intervals::Drop)));
    assert_eq!(count(dropped.template()).log2_count, 3);
}

#[test]
fn the_midpoint_of_a_repeated_pair_is_that_of_what_both_rows_allow() {
    let midpoints = options(|o| (o.k, o.intervals) = (1, Intervals::Exact));
    assert_eq!(*only(read_with("1 2 1 3\n2 1 2 4\n", &midpoints)).lengths().unwrap(), [2.5]);
    assert_fails(
        &read_with("1 2 1 2\n2 1 3 4\n", &midpoints),
        Status::Invalid,
        "1 to 2 and 3 to 4",
    );
}

#[test]
fn a_list_of_pruning_edges_needs_its_chain() {
    let text = "1 6 1.0\n4 9 1.0\n";
    assert_fails(&read(text), Status::NoOrder, "add the chain");
    let instance = only(read_with(text, &options(|o| o.add_chain = true)));
    assert_eq!(
        (instance.template().n(), instance.template().pruning_edges()),
        (9, &[[0, 5], [3, 8]][..])
    );
}

#[test]
fn an_order_is_found_for_shuffled_labels() {
    let label = |vertex: i64| [4, 6, 1, 5, 3, 2][vertex as usize - 1];
    let instance = only(read(rows(|a, b, d| format!("{} {} {d}", label(a), label(b)))));
    assert_eq!(count(instance.template()).log2_count, 2);
    assert_fails(
        &read(plain() + "6 7 1\n"),
        Status::NoOrder,
        "vertex 7 has 1 neighbour, fewer than K = 3",
    );
}

#[test]
fn a_broken_row_is_named_wherever_it_is() {
    for (row, words) in [
        ("2 1 1.75", "given twice"),
        ("1 6 -2", "the length -2.0"),
        ("1 6 nan", "the length NaN"),
        ("1 6 far", "'far' is not a number"),
        ("1.5 6 2", "'1.5' is not a whole number"),
        ("#REF! 6 2", "'#REF!' is a missing value, in '#REF! 6 2'"),
        ("1 6 #N/A", "'#N/A' is not a number"),
        ("6 6 2", "joins a vertex to itself"),
        ("1 6", "wrong number of columns"),
        ("1-6 3.2", "wrong number of columns"),
        ("1,6,3.2", "wrong number of columns"),
        ("1 6x 3.2", "'6x' is not a whole number, and no row but '1 6x 3.2'"),
        ("1 6x 3.2A", "'3.2A' is not a number"),
    ] {
        let padding = plain().repeat(2);
        for (text, line) in
            [(format!("{row}\n{padding}"), " 1"), (format!("{}{row}\n{padding}", plain()), " 14")]
        {
            assert_fails(&read(&text), Status::Invalid, words);
            assert_fails(&read(&text), Status::Invalid, line);
        }
    }
}
