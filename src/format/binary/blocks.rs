//! Walks from block to block, reporting damage and finding the way past it.

use std::collections::VecDeque;
use std::ops::Range;

use bytes::Bytes;
use memchr::memmem;

use super::header::{Flaw, HEADER_BYTES, Header, MAGIC, VERSION};
use super::record::Record;
use crate::error::{Error, Result, error};
use crate::format::source::Input;
use crate::limits::MAX_DOCUMENT_BYTES;

/// A block, of which the instances `selected` are to be read. Its payload is still unchecked.
#[derive(Clone)]
pub struct Block {
    pub header: Header,
    pub offset: u64,
    pub payload: Bytes,
    pub selected: Range<usize>,
}

impl Block {
    /// Verifies the checksum and finds every record.
    pub fn frame(&self, records: &mut Vec<Record>) -> Result<()> {
        let payload = &self.payload[..];
        let mut offset = 0;
        if crc32fast::hash(payload) != self.header.payload_checksum {
            return Err(lost(&self.header, self.offset, "fails its checksum"));
        }
        records.clear();
        for _ in 0..self.header.instances {
            let Some((record, next)) = Record::frame(payload, offset) else { break };
            records.push(record);
            offset = next;
        }
        if records.len() < self.header.instances as usize || offset < payload.len() {
            return Err(lost(
                &self.header,
                self.offset,
                "does not hold the records that it declares",
            ));
        }
        Ok(())
    }

    /// The position in its file, from 1, of the instance at `index` in this block.
    pub fn position(&self, index: usize) -> u64 {
        self.header.preceding + index as u64 + 1
    }
}

fn lost(header: &Header, offset: u64, cause: &str) -> Error {
    let first = header.preceding + 1;
    let last = header.through();
    let end = offset + HEADER_BYTES as u64 + header.payload_bytes;
    error!(
        Unreadable,
        "the block from byte {offset} to byte {end} {cause}, so instances {first} to {last} are lost; \
         copy or write the file again"
    )
    .near_byte(offset)
}

/// What the next header must say.
#[derive(Clone, Copy, PartialEq)]
enum Expect {
    /// A first block, or the end of the input.
    Start,
    /// A later block, after this many instances.
    After(u64),
    /// Nothing is known, after damage or a seek.
    Anything,
}

pub struct Blocks {
    /// The most instances to select at a time.
    most_instances: usize,
    /// Only what starts within these bytes is reported. A block's instances are taken to be spread
    /// evenly over it, so shards divide even a file of one block.
    window: Range<u64>,
    expect: Expect,
    ready: VecDeque<Result<Block>>,
    stopped: bool,
}

impl Blocks {
    pub fn new(input: &mut dyn Input, window: Range<u64>, most_instances: usize) -> Self {
        let mut expect = Expect::Start;
        if window.start > 0
            && !matches!(Header::parse(input.peek(HEADER_BYTES)), Err(Flaw::Version(_)))
        {
            // From the last header before the window, this walk is that of the whole file.
            let bytes = input.peek(0);
            let before = &bytes[..bytes.len().min(window.start as usize + MAGIC.len() - 1)];
            if let Some(at) =
                memmem::rfind_iter(before, &MAGIC).find(|&at| Header::parse(&bytes[at..]).is_ok())
            {
                input.skip(at);
                expect = Expect::Anything;
            }
        }
        Self { most_instances, window, expect, ready: VecDeque::new(), stopped: false }
    }

    pub fn next_block(&mut self, input: &mut dyn Input) -> Option<Result<Block>> {
        while self.ready.is_empty() && !self.stopped {
            self.step(input);
        }
        self.ready.pop_front()
    }

    fn report(&mut self, offset: u64, fault: Error) {
        if self.window.contains(&offset) {
            self.ready.push_back(Err(fault.near_byte(offset)));
        }
    }

    fn step(&mut self, input: &mut dyn Input) {
        let offset = input.offset();
        if input.peek(1).is_empty() {
            self.stopped = true;
            let fault = input.take_failure().or(match self.expect {
                Expect::After(instances) => Some(truncated(offset, instances)),
                _ => None,
            });
            return fault
                .into_iter()
                .for_each(|fault| self.report(offset.saturating_sub(1), fault));
        }
        if offset >= self.window.end {
            self.stopped = true;
            return;
        }
        let outcome = match Header::parse(input.peek(HEADER_BYTES)) {
            Ok(header) => self.read_block(input, header),
            Err(flaw) => Err(self.pass_flaw(input, flaw)),
        };
        outcome.unwrap_or_else(|fault| self.report(offset, fault));
    }

    fn pass_flaw(&mut self, input: &mut dyn Input, flaw: Flaw) -> Error {
        let offset = input.offset();
        let only = format!("this release reads format versions 1 to {VERSION}");
        if let Flaw::Version(version) = flaw {
            self.stopped = true;
            return error!(
                Unreadable,
                "byte {offset}: the file has format version {version}, and {only}; upgrade ddgp"
            );
        }
        self.resynchronize(input);
        let end = input.offset();
        match flaw {
            Flaw::Short => error!(
                Unreadable,
                "truncated at byte {end}, within the block header at byte {offset}"
            ),
            Flaw::Damaged(Some(version)) if !(1..=VERSION).contains(&version) => error!(
                Unreadable,
                "the header at byte {offset} is damaged or of format version {version} ({only}); skipped to byte {end}"
            ),
            _ => error!(
                Unreadable,
                "no intact block header at byte {offset}; any instances up to byte {end} are lost"
            ),
        }
    }

    fn read_block(&mut self, input: &mut dyn Input, header: Header) -> Result<()> {
        let offset = input.offset();
        let after = if header.is_end { Expect::Start } else { Expect::After(header.through()) };
        match (std::mem::replace(&mut self.expect, after), header.is_first) {
            (Expect::Anything, _) | (Expect::Start, true) => {}
            (Expect::After(instances), false) if instances == header.preceding => {}
            (Expect::After(instances), true) => self.report(offset, truncated(offset, instances)),
            _ => self.report(
                offset,
                error!(Unreadable, "blocks are missing or out of order before byte {offset}"),
            ),
        }
        let len = HEADER_BYTES + header.payload_bytes as usize;
        if len > MAX_DOCUMENT_BYTES && !input.is_whole() {
            self.stopped = true;
            let too_large = error!(
                TooLarge,
                "the block at byte {offset} is over the limit of {MAX_DOCUMENT_BYTES} bytes for a stream; \
                 read it from a plain file"
            );
            // Whatever the window, since the shard that holds it may have mapped the file.
            self.ready.push_back(Err(too_large.near_byte(offset)));
            return Ok(());
        }
        // Workers verify payloads. But if no header follows this one, bytes may have been lost, and
        // the next block may start anywhere.
        let wanted = if input.would_wait(len + HEADER_BYTES) { len } else { len + HEADER_BYTES };
        let ahead = input.peek(wanted);
        let cause = match ahead.split_at_checked(len) {
            None => Some(format!("is truncated at byte {}", offset + ahead.len() as u64)),
            Some((block, rest)) => (Header::parse(rest).is_err()
                && crc32fast::hash(&block[HEADER_BYTES..]) != header.payload_checksum)
                .then(|| "fails its checksum".to_owned()),
        };
        if let Some(cause) = cause {
            self.resynchronize(input);
            return Err(lost(&header, offset, &cause));
        }
        let payload = input.take_bytes(len).split_off(HEADER_BYTES);
        let before = |byte: u64| {
            let within = u128::from(byte.saturating_sub(offset).min(len as u64));
            (within * u128::from(header.instances)).div_ceil(len as u128) as usize
        };
        let selected = before(self.window.start)..before(self.window.end);
        for first in selected.clone().step_by(self.most_instances) {
            let selected = first..selected.end.min(first.saturating_add(self.most_instances));
            self.ready.push_back(Ok(Block { header, offset, payload: payload.clone(), selected }));
        }
        Ok(())
    }

    /// Moves on to the next sound header, or to the end.
    fn resynchronize(&mut self, input: &mut dyn Input) {
        self.expect = Expect::Anything;
        input.skip(1);
        loop {
            let ahead = input.peek(1 << 16);
            let len = ahead.len();
            if len < HEADER_BYTES {
                return input.skip(len);
            }
            let is_sound =
                |&at: &usize| matches!(Header::parse(&ahead[at..]), Ok(_) | Err(Flaw::Version(_)));
            match memmem::find_iter(ahead, &MAGIC).find(is_sound) {
                Some(at) => return input.skip(at),
                None => input.skip(len + 1 - HEADER_BYTES),
            }
        }
    }
}

fn truncated(offset: u64, instances: u64) -> Error {
    error!(
        Unreadable,
        "truncated at byte {offset}: there is no end mark after instance {instances}; copy or write the file again"
    )
}
