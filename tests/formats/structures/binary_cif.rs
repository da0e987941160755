//! Each encoding of BinaryCIF, and damage to it.

use ddgp::Status;

use super::packing::{Value, column, data, encoding, file, flag, int32, integer, real, strings};
use super::samples::{atoms, chain, fragments};
use crate::{assert_fails, gzip, only, read};

const ROWS: usize = 9;

fn axis(axis: usize) -> Vec<f64> {
    (0..3).flat_map(atoms).map(|(_, point)| (point[axis] * 1e3).round() / 1e3).collect()
}

fn runs(len: i64) -> Value {
    encoding("RunLength", &[("srcType", integer(3)), ("srcSize", integer(len))])
}

fn delta(origin: i64, code: i64) -> Value {
    encoding("Delta", &[("origin", integer(origin)), ("srcType", integer(code))])
}

fn packing(bytes: i64, is_unsigned: bool) -> Value {
    let fields =
        [("byteCount", integer(bytes)), ("isUnsigned", flag(is_unsigned)), ("srcSize", integer(9))];
    encoding("IntegerPacking", &fields)
}

fn thousandths() -> Value {
    encoding("FixedPoint", &[("factor", integer(1000)), ("srcType", integer(32))])
}

/// The columns of `chain('A', 0..3)`, with `changed` in place of its namesake.
fn table(name: &str, changed: Option<Value>, mask: Option<Value>) -> Vec<Value> {
    let doubles =
        |at| data(&Vec::from_iter(axis(at).iter().flat_map(|x| x.to_le_bytes())), 33, &[]);
    let columns = [
        ("label_atom_id", strings(&["N", "CA", "C"].repeat(3))),
        ("label_comp_id", strings(&["GLY"; ROWS])),
        ("label_asym_id", strings(&["A"; ROWS])),
        ("label_seq_id", data(&[1, 3, 2, 3, 3, 3], 4, &[runs(9)])),
        ("Cartn_x", doubles(0)),
        ("Cartn_y", doubles(1)),
        ("Cartn_z", doubles(2)),
    ];
    let make = |(own, plain)| match own == name {
        true => column(own, changed.clone().unwrap_or(plain), mask.clone()),
        false => column(own, plain, None),
    };
    columns.map(make).into()
}

fn with(name: &str, changed: Value) -> Vec<u8> {
    file(ROWS, &[table(name, Some(changed), None)])
}

#[test]
fn every_encoding_gives_what_the_text_gives() {
    // x rises by 1200 thousandths, and y goes up and down by 900.
    let rise = [&[0][..], &[255, 255, 255, 255, 180].repeat(8)].concat();
    let zigzag = [[127; 7], [128; 7]].into_iter().zip([11, 252]);
    let zigzag = Vec::from_iter(zigzag.flat_map(|(ends, last)| ends.into_iter().chain([last])));
    let zigzag = [&[0][..], &zigzag.repeat(4)].concat();
    let steps = [("min", real(0.0)), ("max", real(1.8)), ("numSteps", integer(3))];
    let shorts = Vec::from_iter((0..9i16).flat_map(|at| (1200 * at).to_le_bytes()));
    let spelled = Vec::from_iter(axis(0).iter().map(f64::to_string));
    for (name, changed) in [
        ("Cartn_x", data(&rise, 4, &[thousandths(), delta(0, 3), packing(1, true)])),
        ("Cartn_x", data(&shorts, 2, &[thousandths(), packing(2, false)])),
        ("Cartn_x", data(&shorts, 5, &[thousandths()])),
        ("Cartn_x", strings(&Vec::from_iter(spelled.iter().map(String::as_str)))),
        ("Cartn_y", data(&zigzag, 1, &[thousandths(), delta(0, 3), packing(1, false)])),
        (
            "Cartn_y",
            data(&[0, 1].repeat(5)[..ROWS], 4, &[encoding("IntervalQuantization", &steps)]),
        ),
        ("Cartn_z", data(&[0; 4 * ROWS], 32, &[])),
        ("Cartn_z", data(&int32([0, 9]), 6, &[runs(9)])),
        ("label_seq_id", data(&[255, 0, 0, 1, 0, 0, 1, 0, 0], 4, &[delta(2, 4)])),
    ] {
        let bytes = with(name, changed);
        assert_eq!(only(read(gzip(&bytes))), only(read(chain('A', 0..3))), "{name}");
    }
}

#[test]
fn masks_blocks_and_wide_characters_are_read() {
    let mask = data(&int32([0, 8, 2, 1]), 3, &[runs(9)]);
    let tables = [
        table("Cartn_y", None, Some(mask)),
        table("label_asym_id", Some(strings(&["Å1"; ROWS])), None),
    ];
    assert_eq!(fragments(file(ROWS, &tables)), ["1:A:1-2 n=6", "1:Å1:1-3 n=9"]);
}

#[test]
fn damage_is_named() {
    let huge = data(&int32([0, i32::MAX]), 3, &[runs(i32::MAX.into())]);
    assert_fails(&read(with("Cartn_z", huge)), Status::TooLarge, "column 'Cartn_z'");
    for (changed, words) in [
        (data(&[0; 8], 4, &[]), "8 values for 9 rows"),
        (data(&[0; 9], 3, &[]), "9 bytes"),
        (data(&[0; 9], 7, &[]), "no type 7"),
        (data(&[0, 8], 4, &[runs(9)]), "runs do not add up"),
        (data(&[255; 9], 4, &[packing(1, true)]), "packed integers"),
        (data(&[0; 9], 4, &[encoding("Zip", &[])]), "no such encoding"),
        (data(&[0; 9], 4, &[delta(0, 3), thousandths()]), "cannot stand"),
        (
            data(&[0; 9], 4, &[encoding("FixedPoint", &[("factor", integer(0))])]),
            "no finite numbers",
        ),
    ] {
        assert_fails(&read(with("Cartn_z", changed)), Status::Invalid, words);
    }
    let whole = file(ROWS, &[table("", None, None)]);
    for at in 32..whole.len() {
        assert_fails(&read(&whole[..at]), Status::Unreadable, "truncated");
    }
}
