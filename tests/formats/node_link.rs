//! JSON as graph libraries write it.

use ddgp::{Intervals, Status};

use crate::edges::assert_is_the_bare_chain;
use crate::lists::{EDGES, assert_is_the_chain};
use crate::{assert_fails, only, options, read, read_with};

fn join(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

fn node_link(id: impl Fn(i64) -> String, attributes: impl Fn(f64) -> String) -> String {
    let nodes = join((1..=6).map(|node| format!(r#"{{"id": {}}}"#, id(node))));
    let link =
        |(a, b, d)| format!(r#"{{{}"source": {}, "target": {}}}"#, attributes(d), id(a), id(b));
    let links = join(EDGES.map(link));
    format!(r#"{{"directed": false, "graph": {{"k": 9}}, "nodes": [{nodes}], "links": [{links}]}}"#)
}

fn weighted() -> String {
    node_link(|node| node.to_string(), |d| format!(r#""weight": {d}, "#))
}

#[test]
fn an_edge_may_carry_its_length() {
    let text = format!(
        r#"{{"k":3,"n":6,"edges":[{}]}}"#,
        join(EDGES.map(|(a, b, d)| format!("[{a},{b},{d}]")))
    );
    assert_is_the_chain(&only(read(&text)));
    let open = only(read_with(
        text.replace("1,2,1.5", "1,2,[1.5,null]"),
        &options(|o| o.intervals = Intervals::Keep),
    ));
    assert_eq!(open.bounds().unwrap()[0], [1.5, f64::INFINITY]);
    for (edge, words) in
        [("1,2,1.5,2", "over three items"), ("1,2,-1", "edge 1-2"), ("1", "invalid length 1")]
    {
        assert_fails(&read(text.replace("1,2,1.5", edge)), Status::Invalid, words);
    }
    for more in [r#""nodes":["a"],"links":[]"#, r#""nodes":6,"source":"a survey""#] {
        assert_is_the_chain(&only(read(text.replace("\"n\":6", &format!("\"n\":6,{more}")))));
    }
}

#[test]
fn a_node_may_have_any_id() {
    let ids: [fn(i64) -> String; 5] = [
        |node| (10 * node - 20).to_string(),
        |node| format!("\"{node}\""),
        |node| format!("\"atom {}\"", 7 - node),
        |node| format!("[{}, {}]", node / 2, node % 2),
        |node| format!("{node}.5"),
    ];
    for id in ids {
        let text = node_link(id, |d| format!(r#""key": 0, "weight": 1, "length": {d}, "#));
        for text in [text.replace("links", "edges"), text.replace(", ", ",\n  "), text] {
            assert_is_the_chain(&only(read(text)));
        }
        assert_is_the_bare_chain(&only(read(node_link(id, |_| r#""colour": 3, "#.into()))));
    }
    assert_eq!(only(read(node_link(ids[0], |_| String::new()))).label(0), -10);
    assert_eq!(only(read(node_link(ids[2], |_| String::new()))).atom(0).unwrap().name(), "atom 6");
    let by_place = r#"{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":0,"target":1}]}"#;
    assert_eq!(only(read_with(by_place, &options(|o| o.k = 1))).template().n(), 2);
}

#[test]
fn the_dimension_is_the_readers_unless_the_top_level_states_it() {
    let planar = options(|o| o.k = 2);
    assert_eq!(only(read_with(weighted(), &planar)).template().k(), 2);
    assert_eq!(
        only(read_with(weighted().replacen('{', r#"{"k":3,"#, 1), &planar)).template().k(),
        3
    );
}

#[test]
fn a_broken_graph_costs_only_its_own_row() {
    for (from, to, status, words) in [
        (r#"{"id": 6}"#, r#"{"id": 6}, {"id": 7}"#, Status::NoOrder, "vertex 7 has 0 neighbours"),
        (r#"{"id": 6}"#, r#"{"id": 5.0}"#, Status::Invalid, "two nodes have the id"),
        (r#""target": 2"#, r#""target": 8"#, Status::Invalid, "link 1: no node has the id '8'"),
        (r#""target": 2"#, r#""to": 2"#, Status::Invalid, "link 1: it needs"),
        ("1.25", "\"far\"", Status::Invalid, "link 3: the weight"),
        ("\"weight\": 1.25", "\"d\": 1, \"len\": 2", Status::Invalid, "'d', 'len', 'weight'"),
        ("weight", "ub", Status::Intervals, "0 to 1.5"),
        ("}]}", "}", Status::Invalid, "truncated"),
    ] {
        let mut results = read([weighted(), weighted().replace(from, to), weighted()].join("\n"));
        let fault = [results.remove(1)];
        assert_fails(&fault, status, words);
        assert_fails(&fault, status, "line 2");
        results.iter().for_each(|result| assert_is_the_chain(result.as_ref().unwrap()));
    }
}

#[test]
fn a_loop_may_have_no_length_but_a_rounded_zero() {
    let with_loop = |length: &str| {
        let link = format!(r#""links": [{{"source": 2, "target": 2, "weight": {length}}}, "#);
        read(weighted().replace(r#""links": ["#, &link))
    };
    for length in ["null", "0", "1e-8"] {
        assert_is_the_chain(&only(with_loop(length)));
    }
    assert_fails(&with_loop("0.5"), Status::Invalid, "link 1 joins a vertex to itself");
}
