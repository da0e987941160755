//! Data that a user would expect to be counted, in forms that are not read. Each gets a row that names
//! it, also in a folder. An extension never decides alone.

mod graphs;
pub mod restraints;
mod structures;

use super::head::{Head, RefusedForm};

const PACKED: [RefusedForm; 4] = [
    ("a 7z archive", |head| head.start().starts_with(b"7z\xbc\xaf\x27\x1c")),
    ("a RAR archive", |head| head.start().starts_with(b"Rar!\x1a\x07")),
    ("compressed by lz4", |head| {
        matches!(head.start(), [4, 0x22, 0x4d, 0x18, ..] | [2, 0x21, 0x4c, 0x18, ..])
    }),
    ("compressed by Unix compress", |head| head.start().starts_with(b"\x1f\x9d")),
];

pub fn name(head: &mut Head) -> Option<&'static str> {
    let forms = [&PACKED[..], &structures::FORMS, &restraints::FORMS, &graphs::FORMS];
    forms.into_iter().flatten().find(|(_, test)| test(head)).map(|&(name, _)| name)
}
