//! Walks from header to header of a tar archive, and finds the way past damage.
//!
//! A hard link has no bytes, only the name of an earlier member. Most archives have none, so the
//! places of the members are noted only from the first link on, which goes back for those before it.

use std::io::Read;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use tar::{GnuExtSparseHeader, GnuHeader, Header};

use super::member::{Body, HeldMember, LARGEST_HELD_BYTES, Member};
use super::tar_header::{EntryKind, Extended, Extension, stated_len};
use crate::error::{Error, Result, error};
use crate::format::containers::{TAR_BLOCK, is_tar_header};
use crate::format::map::Whole;
use crate::format::source::{Input, Source};
use crate::format::text::escaped;

const BLOCK_BYTES: u64 = TAR_BLOCK as u64;
/// tar pads an archive to a multiple of this, so another that is joined to it starts at one.
const RECORD_BYTES: u64 = 20 * BLOCK_BYTES;
/// ustar: two blocks of zeros end an archive, and what follows them is undefined.
const END_MARK_BLOCKS: u64 = 2;

pub struct TarMembers<R: Read> {
    /// Shared with a member that is too large to hold.
    source: Arc<Mutex<Source<R>>>,
    window: Range<u64>,
    /// Where the next header should be.
    next_header: u64,
    last: Passed,
    /// The blocks of zeros just before that.
    zero_blocks: u64,
    is_stopped: bool,
    /// All of the archive, unless it is a stream.
    whole: Option<Whole>,
    /// Where the files so far lie in that, by name.
    places: Option<HashMap<Vec<u8>, Range<usize>>>,
}

/// The last thing passed, zeros apart.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Entry,
    /// Bytes from this offset on, after an end mark. If the archive goes on past them, that mark was
    /// a header that damage had zeroed.
    Trailer(u64),
    /// It has its row, which stands for all up to the next header.
    Damage,
}

type Found<R> = Option<Result<Member<R>>>;

fn lock<R: Read>(source: &Mutex<Source<R>>) -> MutexGuard<'_, Source<R>> {
    source.lock().unwrap_or_else(PoisonError::into_inner)
}

fn no_header(at: u64) -> Error {
    error!(Unreadable, "no intact tar header at byte {at}; what lies before the next one is lost")
        .near_byte(at)
}

impl<R: Read> TarMembers<R> {
    pub fn new(source: Source<R>, window: Range<u64>) -> Self {
        Self {
            whole: source.as_whole().filter(|_| source.offset() == 0).cloned(),
            places: None,
            source: Arc::new(source.into()),
            window,
            next_header: 0,
            last: Passed::Entry,
            zero_blocks: 0,
            is_stopped: false,
        }
    }

    pub fn offset(&self) -> u64 {
        self.next_header
    }

    pub fn next(&mut self) -> Found<R> {
        let mut extended = Extended::default();
        while !self.is_stopped {
            // A member belongs to the shard with its own header, and the end to the last shard.
            let at = self.next_header;
            let (owner, found) = match self.peek_block() {
                Some(_) if at >= self.window.end => break,
                Some(block) => (at, self.follow(&block, &mut extended)),
                None => self.finish(),
            };
            if found.is_some() && self.window.contains(&owner) {
                return found;
            }
        }
        None
    }

    /// The one at `next_header`. It is a copy, since the archive may be mapped.
    fn peek_block(&self) -> Option<[u8; TAR_BLOCK]> {
        let mut source = lock(&self.source);
        source.skip_to(self.next_header).then_some(())?;
        source.peek(TAR_BLOCK).first_chunk().copied()
    }

    /// The archive's last byte, and the damage or the trailer at its end, if any.
    fn finish(&mut self) -> (u64, Found<R>) {
        self.is_stopped = true;
        let mut source = lock(&self.source);
        let start = source.offset();
        let end = start + source.peek(0).len() as u64;
        if self.is_past_end_mark() && source.peek(0).iter().any(|&byte| byte != 0) {
            self.last = Passed::Trailer(start);
        }
        let found = match (source.take_failure(), self.last) {
            (Some(failure), _) => Some(Err(failure)),
            (None, Passed::Entry) if self.zero_blocks == 0 => {
                let cut =
                    error!(Unreadable, "the archive is truncated at byte {end}; copy it again");
                Some(Err(cut.near_byte(end)))
            }
            (None, Passed::Trailer(start)) => {
                let len = end - start;
                let reason = error!(Unreadable, "is {len} bytes after the archive's end mark");
                Some(Ok(Member { name: "(trailer)".into(), body: Body::NoFile(reason) }))
            }
            (None, _) => None,
        };
        (end.saturating_sub(1), found)
    }

    fn is_past_end_mark(&self) -> bool {
        self.last == Passed::Entry && self.zero_blocks >= END_MARK_BLOCKS
    }

    /// The member or the damage that the next block starts, if any.
    fn follow(&mut self, block: &[u8; TAR_BLOCK], extended: &mut Extended) -> Found<R> {
        let at = self.next_header;
        let header = Header::from_byte_slice(block);
        let Some(len) = is_tar_header(block).then(|| stated_len(header)).flatten() else {
            *extended = Extended::default();
            return self.pass_other(block).map(Err);
        };
        let is_after_zeros = std::mem::take(&mut self.zero_blocks) > 0;
        match std::mem::replace(&mut self.last, Passed::Entry) {
            Passed::Trailer(start) => return Some(Err(no_header(start))),
            Passed::Entry if is_after_zeros && !at.is_multiple_of(RECORD_BYTES) => {
                let zeroed = error!(
                    Unreadable,
                    "there are zeros before byte {at}, where members may have been"
                );
                return Some(Err(zeroed.near_byte(at)));
            }
            _ => {}
        }
        self.next_header += BLOCK_BYTES;
        let path = extended.name.clone().unwrap_or_else(|| header.path_bytes().into_owned());
        match EntryKind::of(header, &path) {
            EntryKind::Extension(extension) => self.extend(extension, len, extended),
            EntryKind::Note => _ = self.pass(std::mem::take(extended).len.unwrap_or(len)),
            kind => return self.member(header, kind, path, len, std::mem::take(extended)).map(Ok),
        }
        None
    }

    /// Passes a block that is no header, and returns the damage that it shows.
    fn pass_other(&mut self, block: &[u8; TAR_BLOCK]) -> Option<Error> {
        let at = self.next_header;
        let is_zero = block == &[0; TAR_BLOCK];
        if !is_zero && self.is_past_end_mark() {
            self.last = Passed::Trailer(at);
        }
        self.next_header += BLOCK_BYTES;
        self.zero_blocks = if is_zero { self.zero_blocks + 1 } else { 0 };
        let lost_from = match self.last {
            Passed::Entry if !is_zero => at,
            Passed::Trailer(start) if self.zero_blocks == END_MARK_BLOCKS => start,
            _ => return None,
        };
        self.last = Passed::Damage;
        Some(no_header(lost_from))
    }

    /// Passes the entry under `header`, which states `len` bytes. A folder is no member.
    fn member(
        &mut self,
        header: &Header,
        mut kind: EntryKind,
        path: Vec<u8>,
        len: u64,
        extended: Extended,
    ) -> Option<Member<R>> {
        let target = extended.link_target.or_else(|| header.link_name_bytes().map(Into::into));
        let target = target.unwrap_or_default();
        let name = escaped(&path);
        let len = extended.len.unwrap_or(len);
        match kind {
            EntryKind::Sparse => self.pass_sparse_map(header),
            // pax Interchange Format: unlike in ustar, a hard link may bring its data along.
            EntryKind::HardLink if extended.has_records && len > 0 && self.is_at_data() => {
                kind = EntryKind::File;
            }
            _ => {}
        }
        let start = self.next_header;
        let end = self.pass(if kind.stores_data() { len } else { 0 });
        let damaged = |reason| Body::Damaged(error!(Unreadable, "{reason}"));
        let mut place = None;
        let body = match kind {
            _ if extended.is_damaged => damaged("has a damaged extended header"),
            EntryKind::Folder => return None,
            _ if extended.is_sparse || kind == EntryKind::Sparse => {
                damaged("is stored as a sparse file; unpack the archive")
            }
            EntryKind::Continued => damaged("starts in another volume; unpack the archive"),
            EntryKind::HardLink | EntryKind::SymbolicLink => {
                place =
                    (kind == EntryKind::HardLink).then(|| self.place_of(&target, start)).flatten();
                self.link_body(&name, &target, place.clone())
            }
            EntryKind::File => {
                place = Some(start as usize..end as usize);
                self.file_body(start..end)
            }
            _ => Body::NoFile(error!(Unreadable, "is no regular file")),
        };
        if let Some(places) = &mut self.places {
            match place.filter(|_| matches!(body, Body::Held(_))) {
                Some(place) => places.insert(path, place),
                None => places.remove(&path),
            };
        }
        Some(Member { name, body })
    }

    fn is_at_data(&self) -> bool {
        self.peek_block().is_some_and(|block| block != [0; TAR_BLOCK] && !is_tar_header(&block))
    }

    /// GNU's older form lists four pieces in the header, and the rest in blocks that its size omits.
    fn pass_sparse_map(&mut self, header: &Header) {
        let mut goes_on = header.as_gnu().is_some_and(GnuHeader::is_extended);
        while goes_on && let Some(block) = self.peek_block() {
            let mut map = GnuExtSparseHeader::new();
            *map.as_mut_bytes() = block;
            goes_on = map.is_extended();
            self.next_header += BLOCK_BYTES;
        }
    }

    /// Passes the `len` bytes after a header, and returns where they end.
    fn pass(&mut self, len: u64) -> u64 {
        let end = self.next_header.saturating_add(len);
        self.next_header = end.checked_next_multiple_of(BLOCK_BYTES).unwrap_or(u64::MAX);
        end
    }

    fn extend(&mut self, extension: Extension, len: u64, extended: &mut Extended) {
        let start = self.next_header;
        self.pass(len);
        let mut source = lock(&self.source);
        let is_held = len <= LARGEST_HELD_BYTES && source.skip_to(start);
        match is_held.then(|| source.peek(len as usize).get(..len as usize)).flatten() {
            // The parser gets a copy, since the archive may be mapped.
            Some(data) => extended.add(extension, &Vec::from(data)),
            None => extended.is_damaged = true,
        }
    }

    /// Where the file `target` lies, for a hard link whose header ends at `header_end`.
    fn place_of(&mut self, target: &[u8], header_end: u64) -> Option<Range<usize>> {
        if self.places.is_none() {
            let before_link = 0..header_end - BLOCK_BYTES;
            let mut earlier = Self::new(Source::whole(self.whole.clone()?), before_link);
            earlier.places = Some(HashMap::new());
            while earlier.next().is_some() {}
            self.places = earlier.places;
        }
        self.places.as_ref()?.get(target).cloned()
    }

    fn link_body(&self, name: &str, target: &[u8], place: Option<Range<usize>>) -> Body<R> {
        if let Some((whole, place)) = self.whole.as_ref().zip(place) {
            return Body::Held(HeldMember { bytes: whole.part(place), zipped: None });
        }
        let target = escaped(target);
        let reason = error!(Unreadable, "is only a link to {target}; unpack the archive");
        Body::unfollowed_link(name, reason)
    }

    /// Of the archive's `bytes`, which are the next.
    fn file_body(&mut self, bytes: Range<u64>) -> Body<R> {
        let mut source = lock(&self.source);
        let len = bytes.end - bytes.start;
        source.skip_to(bytes.start);
        if !source.is_whole() && len > LARGEST_HELD_BYTES {
            return Body::Streamed(Source::lent(Arc::clone(&self.source), bytes.end));
        }
        let present = source.peek(len.min(LARGEST_HELD_BYTES) as usize).len();
        if (present as u64) < len {
            self.is_stopped = true;
            let truncated = error!(
                Unreadable,
                "the archive is truncated after {present} of this member's {len} bytes"
            );
            return Body::CutShort(source.take_failure().unwrap_or(truncated));
        }
        let part = source.as_whole().map(|whole| whole.part(0..len as usize));
        Body::Held(HeldMember {
            bytes: part.unwrap_or_else(|| source.take_bytes(len as usize).into()),
            zipped: None,
        })
    }
}
