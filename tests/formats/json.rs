use ddgp::{Format, Status, count};

use crate::text::encodings;
use crate::{Draws, assert_fails, only, options, read, read_with, write};

const LINE: &str = r#"{"id":"a","k":2,"n":5,"predecessor_sets":{"3":[1,2],"4":[1,3],"5":[1,3]},"pruning_edges":[[4,5]]}"#;

#[test]
fn lines_arrays_and_pretty_objects_agree() {
    let expected = only(read(LINE));
    assert_eq!((expected.id(), count(expected.template()).log2_count), (Some("a"), 2));
    let pretty = LINE.replace(",\"", ",\n  \"").replace('{', "{\n  ");
    let mut texts = encodings(&format!("{LINE}\n{LINE}\n"));
    texts.extend(
        [
            format!("[{LINE},{LINE}]"),
            format!("[\n{pretty},\n{pretty}\n]\n"),
            format!("{pretty}\n{pretty}"),
            format!(
                "# two\n\n{LINE}\n\n{}",
                LINE.replace("\"k\":2", "\"K\":2.0,\"note\":{\"x\":[null]}")
            ),
        ]
        .map(String::into_bytes),
    );
    for text in texts {
        assert_eq!(read(text), [Ok(expected.clone()), Ok(expected.clone())]);
    }
}

#[test]
fn edges_are_the_union_of_every_key() {
    for edges in [
        r#""pruning_edge":[5,4]"#,
        r#""base_edges":[[4,5]]"#,
        r#""edges":[[1,2],[4,5],[5,4]]"#,
        r#""distances":{"4-5":"1.5"}"#,
    ] {
        let instance = only(read(LINE.replace(r#""pruning_edges":[[4,5]]"#, edges)));
        assert_eq!(instance.template().pruning_edges(), [[3, 4]]);
    }
    let bare = only(read(r#"{"k":2,"n":4,"edges":[[1,2],[1,3],[2,3],[1,4],[2,4],[3,4]]}"#));
    assert_eq!(bare.template().predecessors(3), [1, 2]);
}

#[test]
fn a_broken_line_costs_only_its_own_row() {
    for (from, to, words) in [
        ("\"5\":[1,3]", "\"5\":[2,4]", "the edge 2-4 is missing"),
        ("\"4\":[1,3]", "\"4\":[1,5]", "vertex 4 has the predecessor 5"),
        ("\"4\":[1,3]", "\"4\":[1]", "vertex 4 has 1 predecessors"),
        ("\"4\":[1,3],", "", "vertex 4 has no predecessor set"),
        ("[[4,5]]", "[[4,9]]", "vertex 9 is outside 1 to 5"),
        ("\"n\":5", "\"n\":99999999", "vertex 6 has no predecessor set"),
        ("\"k\":2,", "", "\"k\" is missing"),
        ("]]}", "]", "truncated"),
        ("{\"id\"", "id", "not JSON"),
        (LINE, "[1,2", "expected"),
    ] {
        let broken = LINE.replace(from, to);
        for place in 0..3 {
            let mut lines = [LINE; 3];
            lines[place] = &broken;
            let mut results = read(lines.join("\n"));
            let fault = [results.remove(place)];
            assert_fails(&fault, Status::Invalid, words);
            assert_fails(&fault, Status::Invalid, &format!("line {}", place + 1));
            assert_eq!(results, [read(LINE), read(LINE)].concat());
        }
    }
}

#[test]
fn an_id_in_a_code_page_is_not_guessed() {
    let mut bytes = LINE.as_bytes().to_vec();
    bytes[7] = 0xe9;
    assert_fails(&read(&bytes), Status::Invalid, "name its code page");
    assert_eq!(
        only(read_with(&bytes, &options(|o| o.encoding = Some("windows-1252".into())))).id(),
        Some("é")
    );
}

#[test]
fn a_numeric_id_keeps_its_digits() {
    for id in ["1.10", "-7", "12345678901234567890123"] {
        assert_eq!(only(read(LINE.replace("\"a\"", id))).id(), Some(id));
    }
}

#[test]
fn an_awkward_id_survives_writing() {
    let instance = only(read(LINE)).with_id("=\"a\",\n</text>\u{1}é");
    for format in [Format::JsonLines, Format::Binary] {
        assert_eq!(only(read(write(std::slice::from_ref(&instance), format))), instance);
    }
}

/// The tokens of a node-link graph with objects in arrays and as values, and brackets in a string.
fn tokens() -> Vec<String> {
    let text = r#"{ "graph" : { "name" : "}\"[{" } , "k" : 1 , "nodes" : [ { "id" : 1 } , { "id" : 2 } ] ,
        "links" : [ { "source" : 1 , "target" : 2 } ] }"#;
    text.split_whitespace().map(str::to_owned).collect()
}

#[test]
fn white_space_may_lie_between_any_tokens() {
    let (expected, mut draws) = (only(read(tokens().concat())), Draws(3));
    for _ in 0..600 {
        let gaps = [&["\n"][..], &["", "\n"], &["", "", " ", "\t", "\n", "\r\n", "\n\n  "]];
        let gaps = gaps[draws.below(3) as usize];
        let spread = |draws: &mut Draws| {
            let gap = |token| token + gaps[draws.below(gaps.len() as u64) as usize];
            String::from_iter(tokens().into_iter().map(gap))
        };
        let graphs = [spread(&mut draws), spread(&mut draws), spread(&mut draws)];
        let after_a_line =
            format!("{}\n{{\n{}\n{{\n{}", tokens().concat(), &graphs[1][1..], &graphs[2][1..]);
        for text in [graphs.join("\n"), format!("[\n{}\n]", graphs.join(",\n")), after_a_line] {
            assert!(read(&text) == vec![Ok(expected.clone()); 3], "{text}: {:?}", read(&text));
        }
    }
}

#[test]
fn an_object_that_is_cut_anywhere_costs_no_other_its_row() {
    let expected = only(read(tokens().concat()));
    for (gap, between) in [("", "\n"), ("", ",\n"), ("\n", "\n"), ("\n  ", "\n")] {
        for (kept, place) in (1..tokens().len()).flat_map(|kept| [0, 1, 2].map(|at| (kept, at))) {
            let mut graphs = vec![tokens().join(gap); 4];
            graphs[place] = tokens()[..kept].join(gap);
            let text = graphs.join(between);
            let results = read(if between == ",\n" { format!("[\n{text}\n]") } else { text });
            let whole = results.iter().filter(|result| result.as_ref() == Ok(&expected));
            assert!(whole.count() == 3 && results[place].is_err(), "{graphs:?}: {results:?}");
        }
    }
}
