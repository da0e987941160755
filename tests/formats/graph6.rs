use std::collections::BTreeSet;
use std::io::{self, Read};

use ddgp::{Instance, ReadOptions, Status};

use crate::text::encodings;
use crate::{Draws, assert_fails, labelled_edges, only, options, piped, read, read_with};

type Edges = BTreeSet<[i64; 2]>;

fn on_a_line() -> ReadOptions {
    options(|o| o.k = 1)
}

fn push_bits(bits: &mut Vec<bool>, value: i64, width: u32) {
    bits.extend((0..width).rev().map(|bit| value >> bit & 1 == 1));
}

fn digits(bits: &[bool], padding: bool) -> String {
    let digit = |six: &[bool]| {
        (0..6).fold(0, |sum, bit| 2 * sum + u8::from(*six.get(bit).unwrap_or(&padding)))
    };
    bits.chunks(6).map(|six| char::from(63 + digit(six))).collect()
}

fn size(n: i64) -> String {
    let (mark, width) = match n {
        ..63 => ("", 6),
        63..258_048 => ("~", 18),
        _ => ("~~", 36),
    };
    let mut bits = Vec::new();
    push_bits(&mut bits, n, width);
    mark.to_owned() + &digits(&bits, false)
}

fn graph6(n: i64, edges: &Edges) -> String {
    let bits = (0..n).flat_map(|b| (0..b).map(move |a| edges.contains(&[a, b])));
    size(n) + &digits(&Vec::from_iter(bits), false)
}

/// Every vertex but the first must have a lower neighbour.
fn sparse6(n: i64, edges: &Edges) -> String {
    let (mut sorted, mut bits, mut current) = (Vec::from_iter(edges), Vec::new(), 0);
    sorted.sort_by_key(|&&[a, b]| [b, a]);
    for &[a, b] in sorted {
        bits.push(std::mem::replace(&mut current, b) < b);
        push_bits(&mut bits, a, (n - 1).ilog2() + 1);
    }
    format!(":{}{}", size(n), digits(&bits, true))
}

#[test]
fn both_forms_give_back_random_graphs() {
    let mut draws = Draws(6);
    for n in (2..70).chain([127, 128, 129, 400]) {
        let mut edges = Edges::new();
        for b in 1..n {
            (0..=draws.below(5)).for_each(|_| _ = edges.insert([draws.below(b as u64) as i64, b]));
        }
        for line in [graph6(n, &edges), sparse6(n, &edges)] {
            assert_eq!(labelled_edges(&only(read_with(&line, &on_a_line()))), edges, "{line}");
        }
    }
    let path = Edges::from_iter((1..258_048).map(|b| [b - 1, b]));
    assert_eq!(only(read_with(sparse6(258_048, &path), &on_a_line())).template().n(), 258_048);
}

#[test]
fn the_examples_of_the_specification_are_read() {
    let path = only(read_with("DQc", &on_a_line()));
    assert_eq!(labelled_edges(&path), [[0, 2], [0, 4], [1, 3], [3, 4]].into());
    assert_fails(&read_with(":Fa@x^", &on_a_line()), Status::NoOrder, "vertex 3 has 0 neighbours");
    let part = only(read_with(":Fa@x^", &options(|o| (o.k, o.largest_part) = (1, true))));
    assert_eq!(labelled_edges(&part), [[0, 1], [0, 2], [1, 2]].into());
}

#[test]
fn headers_comments_loops_and_repeats_change_nothing() {
    let expected = only(read("C~"));
    let mut texts = encodings("C~\n:CcKI\n");
    texts.extend(
        [
            ">>graph6<<C~\n>>sparse6<<:CcKI",
            ">A geng\n# two\n\n C~ \nC~\n>Z 2 graphs",
            "C~\n:CC`KI^",
        ]
        .map(Vec::from),
    );
    for text in texts {
        assert_eq!(read(&text), [Ok(expected.clone()), Ok(expected.clone())], "{text:?}");
    }
}

#[test]
fn a_broken_line_costs_only_its_own_row() {
    for (line, status, words) in [
        ("D~", Status::Invalid, "truncated"),
        ("C~~", Status::Invalid, "has 1 characters for the edges of 4 vertices, and here are 2"),
        ("D~~", Status::Invalid, "bits past the last pair"),
        ("D~ {", Status::Invalid, "' ', in column 3"),
        ("~?", Status::Invalid, "the number of vertices stops short"),
        (":C~~~", Status::Invalid, "past the last of the 4 vertices"),
        (":~?@c_", Status::Invalid, "the last edge stops short"),
        (":~~~~~~~~", Status::TooLarge, "over the limit"),
        (":~~?D????", Status::NoOrder, "vertex 0 has 0 neighbours"),
        ("?", Status::NoOrder, "there are 0 vertices"),
        (";oN", Status::Unreadable, "incremental sparse6"),
        ("&DI?AO?", Status::Unreadable, "digraph6"),
    ] {
        for place in 0..3 {
            let mut lines = ["C~"; 3];
            lines[place] = line;
            let mut results = read(lines.join("\n"));
            let fault = [results.remove(place)];
            assert_fails(&fault, status, words);
            assert_fails(&fault, status, &format!("line {}", place + 1));
            assert_eq!(results, read("C~\nC~"));
        }
    }
    let zeroed = read("C~\n".repeat(2000) + "\0\0\0\0");
    assert_fails(&zeroed[2000..], Status::Invalid, "line 2001");
}

#[test]
fn a_title_that_is_valid_graph6_is_still_a_title() {
    assert_fails(&read("Graphs"), Status::NoOrder, "line 1");
    let list = only(read_with("Graphs\n7 8 1.5\n", &on_a_line()));
    assert_eq!(labelled_edges(&list), [[7, 8]].into());
    let slow = "Graphs\n".as_bytes().chain("7 8 1.5\n".as_bytes());
    assert_eq!(only(piped(slow, &on_a_line()).collect()).label(0), 7);
}

#[test]
fn the_first_graph_of_a_stream_does_not_wait_for_the_second() {
    struct Stalled;
    impl Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the reader waited for more")
        }
    }
    for line in ["Bw\n", ">>graph6<<D~{\n", ":CcKI\n"] {
        let mut reader = piped(line.as_bytes().chain(Stalled), &on_a_line());
        assert!(reader.read_into(&mut Instance::default()).unwrap());
    }
}
