//! How the binary format is told and cut.

use memchr::memmem;

use super::blocks::Blocks;
use super::header::MAGIC;
use crate::error::Result;
use crate::format::chunk::Content;
use crate::format::entry::{Cut, InputFormat, Likeness, Reading, Share};
use crate::format::head::{FURTHEST_BYTES, Head};
use crate::format::source::Input;

pub const FORMAT: InputFormat = InputFormat {
    extensions: &["ddgp"],
    test_at_once: |start, _| start.starts_with(&MAGIC),
    ..InputFormat::new(test, READING)
};

/// A file that has lost its start, and has an intact block further on.
pub const DAMAGED: InputFormat = InputFormat::new(test_damaged, READING);

const READING: Reading = Reading::InParts(|input, _, Share { window, most_instances }| {
    Ok(Box::new(Blocks::new(input, window, most_instances)))
});

/// One changed byte still leaves the magic.
fn test(head: &mut Head) -> Likeness {
    let start = head.start();
    let differences = start.iter().zip(MAGIC).filter(|&(&a, b)| a != b).count();
    (differences <= usize::from(start.len() >= MAGIC.len())).into()
}

fn test_damaged(head: &mut Head) -> Likeness {
    let has_block = !head.is_text() && memmem::find(head.first(FURTHEST_BYTES), &MAGIC).is_some();
    if has_block { Likeness::Perhaps } else { Likeness::No }
}

impl Cut for Blocks {
    fn next(&mut self, input: &mut dyn Input) -> Option<Result<Content>> {
        Some(self.next_block(input)?.map(Content::Block))
    }
}
