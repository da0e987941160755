//! Distance lists in every layout. With no prefix, this also covers telling the formats apart.
#![no_main]

use ddgp::{ReadOptions, Reader};

/// Spells the bytes as rows of two names. If those give a graph, it must have each as an edge, unless
/// it is the header.
fn check_no_row_is_lost(bytes: &[u8]) {
    const NAMES: [&str; 16] = [
        "a", "b", "c", "d", "i", "j", "u", "v", "v1", "v2", "node1", "node2", "from", "to", "1x",
        "l",
    ];
    let rows = Vec::from_iter(bytes.iter().take(16).map(|&byte| [byte / 16, byte % 16]));
    let rows = Vec::from_iter(rows.iter().map(|row| row.map(|at| NAMES[usize::from(at)])));
    let gap = [" ", ",", "\t"][bytes.len() % 3];
    let text = String::from_iter(rows.iter().map(|row| row.join(gap) + "\n"));
    let mut options = ReadOptions::default();
    options.k = 1;
    let Some(Ok(instance)) = Reader::from_bytes(&*text, &options).unwrap().next() else { return };
    let name = |vertex| &*instance.names()[instance.label(vertex) as usize];
    let edges = Vec::from_iter(instance.template().edges().map(|ends| ends.map(name)));
    let is_vertex = |end: &str| instance.names().iter().any(|name| name == end);
    let is_header = |row: &[&str; 2]| {
        let headers = [["i", "j"], ["u", "v"], ["v1", "v2"], ["node1", "node2"], ["from", "to"]];
        headers.contains(row) || headers.contains(&[row[1], row[0]])
    };
    for (at, &[a, b]) in rows.iter().enumerate() {
        let is_read = a == b && is_vertex(a) || edges.contains(&[a, b]) || edges.contains(&[b, a]);
        let is_above_rows = !is_vertex(a) && !is_vertex(b) && rows[at..].iter().any(is_header);
        assert!(is_read || is_above_rows || at == 0 && is_header(&[a, b]), "{text}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    ddgp_fuzz::read_and_check(bytes);
    check_no_row_is_lost(bytes);
});
