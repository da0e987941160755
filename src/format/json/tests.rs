//! Holds the scanner to the general parser, and that to its encodings.

use super::read::JsonReader;
use super::scan::{PADDING, Scanner};
use super::write::encode;
use crate::error::Result;
use crate::format::ReadOptions;
use crate::instance::order::Orderer;
use crate::instance::{Graph, Instance, Orders};
use crate::random::Random;
use crate::{Family, Recipe};

/// A record as we write one, or as the paper's authors do.
fn record(random: &mut Random) -> String {
    let k = 1 + random.below(5);
    let most = [8, 8, 8, 130][random.below(4)];
    let n = k + 1 + random.below(most);
    let family = [Family::Chain, Family::Glued, Family::Clique][random.below(3)];
    let mut instance = Recipe::new(family, k, n).instance(random.word() >> 40).unwrap();
    let mut reals = |len, least| {
        let scale = [1.0, 1e-7, 1e21][random.below(3)];
        Vec::from_iter((0..len * random.below(2)).map(|_| scale * random.between(least, 9.0)))
    };
    (instance.lengths, instance.points) =
        (reals(instance.template.edge_count(), 0.0), reals(k * n, -9.0));
    instance.id = ["", "a b", "é"][random.below(3)].into();
    instance.template.has_cliques = random.below(5) > 0;
    let mut text = Vec::new();
    encode(&instance, &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    if random.coin() {
        return text;
    }
    let more = r#"{"base_edges":[[2,1]],"more_edges":[[1,9]],"x":{"y":[true,null,-0.5e+3,"z"]},"#;
    // This sorts the keys as text, those of the sets too.
    let sorted: serde_json::Value = serde_json::from_str(&text.replacen('{', more, 1)).unwrap();
    sorted.to_string().replace(',', ", ").replace(':', ": ")
}

fn damage(text: &mut Vec<u8>, random: &mut Random) {
    const PIECES: &str = "|0|1|2|7|00|9999999999|-|.|e|e999|e99| |,|]|\"|\\|\t|[1,2],|:|\"K\":1,|\"1-2\":3,|\"nodes\":[],";
    let pieces = Vec::from_iter(PIECES.split('|'));
    let at = random.below(text.len());
    let copied = text[random.below(at + 1)..at].to_vec();
    let (piece, removed) = match random.below(8) {
        0 => (&copied[copied.len().saturating_sub(24)..], 0),
        1 => (&[0xe9][..], 0),
        _ => (pieces[random.below(pieces.len())].as_bytes(), random.below(2)),
    };
    text.splice(at..at + removed, piece.iter().copied());
}

/// The instance as text, in which NaN equals itself.
fn ordered(
    mut graph: Graph,
    read: Result<()>,
    options: &ReadOptions,
    with_geometry: bool,
) -> Result<String> {
    read.and_then(|()| Orderer::default().order(&mut graph, &options.ordering()))?;
    let Instance { template, id, labels, .. } = &graph.instance;
    Ok(if with_geometry {
        format!("{:?}", graph.instance)
    } else {
        format!("{:?}", (template, id, labels))
    })
}

#[test]
fn what_the_scanner_takes_is_what_the_general_parser_reads() {
    let mut random = Random::new(13, 0);
    let mut scanner = Scanner::default();
    let mut taken_damaged = 0;
    for _ in 0..240 {
        let record = record(&mut random);
        let orders = if random.coin() { Orders::Any } else { Orders::Cliques };
        let options = ReadOptions { orders, ..ReadOptions::default() };
        for trial in 0..40usize {
            let mut text = record.trim_end().as_bytes().to_vec();
            (0..trial.min(1 + trial % 2)).for_each(|_| damage(&mut text, &mut random));
            text.extend(&PADDING[..PADDING.len() * random.below(4).min(1)]);
            let with_geometry = trial == 0 || random.coin();
            let mut fast = Graph::default();
            let mut general = Graph::default();
            if scanner.scan(&text, with_geometry, &mut fast).is_none() {
                assert!(trial > 0, "{record}");
                continue;
            }
            taken_damaged += usize::from(trial > 0);
            let read = JsonReader::default().parse(&text, 1, &options, &mut general);
            assert_eq!(
                ordered(fast, Ok(()), &options, with_geometry),
                ordered(general, read, &options, with_geometry),
                "{}",
                String::from_utf8_lossy(&text)
            );
        }
    }
    assert!(taken_damaged > 500, "{taken_damaged}");
}

#[test]
fn an_id_in_a_code_page_needs_its_encoding_in_node_link_form_too() {
    let record = b"{\"id\":\"caf\xe9\",\"nodes\":[1,2],\"links\":[[1,2]]}";
    let id_in = |encoding: Option<&str>| {
        let options = ReadOptions { encoding: encoding.map(Into::into), ..ReadOptions::default() };
        let mut graph = Graph::default();
        JsonReader::default().parse(record, 1, &options, &mut graph).map(|()| graph.instance.id)
    };
    assert!(id_in(None).unwrap_err().to_string().starts_with("the id is not UTF-8"));
    assert_eq!(id_in(Some("windows-1252")).unwrap(), "café");
}
