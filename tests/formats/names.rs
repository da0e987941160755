//! Vertices with names, and which lines above the rows are titles.

use std::collections::BTreeSet;

use ddgp::{Error, Instance, Status};

use crate::edges::{assert_is_the_bare_chain, pairs};
use crate::lists::{EDGES, assert_is_the_chain, plain, rows};
use crate::{Draws, assert_fails, only, options, read, read_with};

type Naming = fn(i64) -> String;
type Row = fn(String, String, f64) -> String;

const NAMINGS: [Naming; 8] = [
    |vertex| char::from(b'a' + vertex as u8 - 1).to_string(),
    |vertex| format!("v{vertex}"),
    |vertex| format!("node{vertex}"),
    |vertex| format!("{vertex}CA"),
    |vertex| format!("à{vertex}ß"),
    |vertex| format!("sp|P{vertex}|X"),
    |vertex| if vertex == 1 { "A".into() } else { vertex.to_string() },
    |vertex| if vertex < 3 { format!("anchor{vertex}") } else { (vertex - 3).to_string() },
];

/// The edges by what their ends are called, with any lengths.
fn named_edges(instance: &Instance) -> BTreeSet<(BTreeSet<String>, String)> {
    let name = |vertex| {
        let label = instance.label(vertex);
        instance.names().get(label as usize).cloned().unwrap_or(label.to_string())
    };
    let length =
        |edge: usize| instance.lengths().map_or(String::new(), |all| all[edge].to_string());
    let edges = instance.template().edges().enumerate();
    edges.map(|(edge, ends)| (ends.map(name).into(), length(edge))).collect()
}

#[track_caller]
fn assert_has_every_edge(text: &str, name: Naming, has_lengths: bool) {
    let length = |d: f64| if has_lengths { d.to_string() } else { String::new() };
    let expected = EDGES.map(|(a, b, d)| ([name(a), name(b)].into(), length(d)));
    let [Ok(instance)] = &read(text)[..] else { panic!("{text}: {:?}", read(text)) };
    assert_eq!(named_edges(instance), expected.into(), "{text}");
}

#[test]
fn every_row_is_read_in_any_naming_layout_and_order() {
    let mut draws = Draws(7);
    let layouts: [(&str, Row, bool); 9] = [
        ("source target", |a, b, _| format!("{a} {b}"), false),
        ("gene1,gene2", |a, b, _| format!("{a},{b}"), false),
        ("\"from\",\"to\"", |a, b, _| format!("\"{a}\",\"{b}\""), false),
        ("i j d", |a, b, d| format!("{a} {b} {d}"), true),
        ("u, v, dist", |a, b, d| format!("{a}, {b}, {d}"), true),
        ("first;second;length", |a, b, d| format!("{a};{b};{d}").replace('.', ","), true),
        ("a\tb\tlb\tub", |a, b, d| format!("{a}\t{b}\t{d}\t{d}"), true),
        ("# no header", |a, b, d| format!("{a} {b} {{'weight': {d}}}"), true),
        ("# no header", |a, b, _| format!("{a} {b} {{}}"), false),
    ];
    for (name, (header, row, has_lengths)) in
        NAMINGS.into_iter().flat_map(|it| layouts.map(|layout| (it, layout)))
    {
        for trial in 0..12 {
            let mut lines = EDGES.map(|(a, b, d)| row(name(a), name(b), d) + "\n");
            (0..lines.len() * (trial / 4))
                .for_each(|at| lines.swap(at % 13, draws.below(13) as usize));
            let title = ["", "A survey of the site, by tape\n"][trial % 2];
            let header = ["", &format!("{header}\n")][trial / 2 % 2].to_owned();
            assert_has_every_edge(&format!("{title}{header}{}", lines.concat()), name, has_lengths);
        }
    }
}

#[test]
fn a_name_may_have_blanks_or_commas_where_they_part_no_cells() {
    let site: Naming = |vertex| format!("Site {vertex}");
    for (gap, header) in [(",", ""), ("\t", ""), (";", "6 13\n"), (",", "Source,Target,Weight\n")] {
        let text = rows(|a, b, d| format!("{}{gap}{}{gap}{d}", site(a), site(b)));
        assert_has_every_edge(&format!("{header}{text}"), site, true);
    }
    assert_has_every_edge(&rows(|a, b, _| format!("{},{}", site(a), site(b))), site, false);
    let tuple: Naming = |vertex| format!("({}, {})", vertex / 2, vertex % 2);
    assert_has_every_edge(&rows(|a, b, _| format!("{} {} {{}}", tuple(a), tuple(b))), tuple, false);
    let indexed = rows(|a, b, d| format!("{},\"{}\",\"{}\",{d}", a * b, tuple(a), tuple(b)));
    assert_has_every_edge(&format!(",source,target,weight\n{indexed}"), tuple, true);
}

#[test]
fn an_edge_between_i_and_j_is_no_header_of_the_rows_below_it() {
    let letter: Naming = |vertex| NAMINGS[0](vertex + 7);
    // Only the last edge above `u v` ties those before it to the rest.
    let path = only(read_with("z y\ny u\nv a\nu v\na b\nb c\n", &options(|o| o.k = 1)));
    assert_eq!(path.template().n(), 7);
    let declared = read_with("from from\na b\nb c\n", &options(|o| o.k = 1));
    assert_fails(&declared, Status::NoOrder, "vertex from has 0 neighbours");
    for tail in ["", ",red"] {
        assert_has_every_edge(
            &rows(|a, b, _| format!("{},{}{tail}", letter(a), letter(b))),
            letter,
            false,
        );
    }
}

#[test]
fn results_and_files_keep_the_names() {
    let text = rows(|a, b, d| format!("n{a} n{b} {d}"));
    let instance = only(read(&text));
    assert_eq!(instance.names(), ["n1", "n2", "n3", "n4", "n5", "n6"]);
    for format in [ddgp::Format::Binary, ddgp::Format::JsonLines] {
        let copy = only(read(crate::write(std::slice::from_ref(&instance), format)));
        assert_eq!(copy.atom(5).unwrap().name(), "n6");
    }
    assert_fails(&read(text.clone() + "n6 far 1\n"), Status::NoOrder, "vertex far has 1 neighbour");
    assert_fails(
        &read(text.clone() + "n6 n6 1\n"),
        Status::Invalid,
        "n6-n6 joins a vertex to itself",
    );
    assert_fails(&read(format!("7 13\n{text}")), Status::Invalid, "7 vertices are declared");
    assert_fails(
        &read_with(&text, &options(|o| o.add_chain = true)),
        Status::Invalid,
        "have names",
    );

    let latin = |encoding: Option<&str>| {
        let options = options(|o| (o.k, o.encoding) = (1, encoding.map(Into::into)));
        only(read_with(b"\xe9 \xe8 1\n\xe8 e 1\n", &options)).names().to_vec()
    };
    assert_eq!(latin(None), [r"\xE9", r"\xE8", "e"]);
    assert_eq!(latin(Some("windows-1252")), ["é", "è", "e"]);
}

#[test]
fn a_missing_value_is_no_vertex_wherever_it_stands() {
    let named = rows(|a, b, _| format!("n{a},n{b}"));
    for missing in ["NA", "N/A", "NaN", "nan", "<NA>", "None", "NULL", "null", "#N/A", "\"\"", ""] {
        for (list, other) in [(pairs().replace(' ', ","), "1"), (named.clone(), "n1")] {
            for row in [format!("{missing},{other}\n"), format!("{other},{missing}\n")] {
                for header in ["", "from,to\n"] {
                    for body in [row.repeat(3) + &list, list.clone() + &row.repeat(3)] {
                        assert_fails(&read(format!("{header}{body}")), Status::Invalid, row.trim());
                    }
                }
            }
        }
    }
}

#[test]
fn a_true_title_changes_nothing() {
    for title in [
        "Edge list",
        "Distances",
        "Table 2: distances",
        "Protein distance list",
        "n = 6",
        "2e12",
        "Survey of 2024-01-15, by tape\n\nSecond line",
        "6 vertices 13 edges\ni j d",
        "Graph 1\ni j d",
    ] {
        assert_is_the_chain(&only(read(format!("{title}\n{}", plain()))));
        let title = title.trim_end_matches(" d");
        assert_is_the_bare_chain(&only(read(format!("{title}\n{}", pairs()))));
    }
    assert_is_the_chain(&only(read(format!("Graph 1\n{}", plain()))));
    let named = rows(|a, b, _| format!("v{a} v{b}"));
    assert_has_every_edge(&format!("Edge list\nsource target\n{named}"), NAMINGS[1], false);
}

#[test]
fn a_line_that_may_be_a_title_or_an_edge_is_quoted() {
    let letters = |row: Row| rows(|a, b, d| row(NAMINGS[0](a + 7), NAMINGS[0](b + 7), d));
    let (named, measured) =
        (letters(|a, b, _| format!("{a} {b}")), letters(|a, b, d| format!("{a} {b} {d}")));
    for (line, list, words) in [
        ("Graph 1", pairs(), "put '#' before it"),
        ("Distance list 2024", plain(), "put '#' before it"),
        ("Edge list", named.clone(), "may be a title or an edge"),
        ("Distance list 2024", measured.clone(), "may be a title or an edge"),
        (
            "node1 node2",
            rows(|a, b, _| format!("node{} node{}", a + 2, b + 2)),
            "a title or an edge",
        ),
        ("i j", named.clone(), "may be a header or an edge"),
        ("h l far", measured.clone(), "'far' is not a number"),
        ("i j NA", measured.clone(), "'NA' is not a number"),
        ("h", named.clone(), "wrong number of columns"),
        ("h l", measured, "wrong number of columns"),
        ("1 6", rows(|a, b, _| format!("{a} {b} {{}}")), "wrong number of columns"),
    ] {
        let results = read(format!("{line}\n{list}"));
        for words in [words, "line 1:", &format!("'{line}'")] {
            assert_fails(&results, Status::Invalid, words);
        }
    }
    let above_header =
        read(format!("z i 1.5\nfrom to dist\n{}", letters(|a, b, d| format!("{a} {b} {d}"))));
    assert_fails(&above_header, Status::Invalid, "'z i 1.5' may be a title or an edge");
    // What the messages advise.
    for header in ["# i j", "from to"] {
        assert_eq!(only(read(format!("{header}\n{named}"))).template().n(), 6);
    }
    assert_eq!(only(read(format!("from to\ni j\n{named}"))).template().n(), 6);
}

/// The line is damaged in one cell, and then the list must fail or still have all its edges.
#[test]
fn no_damaged_row_is_lost_in_silence() {
    let mut draws = Draws(11);
    let mut refused = 0;
    let junk = ["", "NA", "?", "-", "x", "far", "1.5", "1 2", "nan", "#REF!", "d"];
    for _ in 0..6000 {
        let name = [NAMINGS[draws.below(8) as usize], |vertex| vertex.to_string()]
            [draws.below(2) as usize];
        let gap = [" ", ",", "\t", ";"][draws.below(4) as usize];
        let columns = 2 + draws.below(2) as usize;
        let mut lines =
            EDGES.map(|(a, b, d)| [name(a), name(b), format!("{d:?}")][..columns].to_vec());
        // Without this edge there is still an order, so nothing else would show the loss.
        lines.swap(0, 6);
        lines[0][draws.below(columns as u64) as usize] = junk[draws.below(11) as usize].into();
        let damaged = lines[0].join(gap);
        let header = ["source", "target", "dist"][..columns].join(gap) + "\n";
        let above = ["", &header, "A title of some words\n"][draws.below(3) as usize];
        let text = above.to_owned() + &String::from_iter(lines.map(|cells| cells.join(gap) + "\n"));
        let results: Vec<Result<Instance, Error>> = read(&text);
        let edges = results[0].as_ref().map(|instance| instance.template().edges().count());
        // A lone number is a line of sizes; and `d` makes a header, or an edge that is there anyway.
        let may_pass =
            damaged.trim().parse::<u8>().is_ok() || damaged.split(gap).any(|it| it == "d");
        assert!(edges.is_err() || edges == Ok(EDGES.len()) || may_pass, "{text}");
        refused += usize::from(edges.is_err());
    }
    assert!(refused > 4000, "{refused}");
}
