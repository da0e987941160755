//! Walks from header to header of a tar archive, and finds the way past damage.
//!
//! A hard link has no bytes, only the name of an earlier member. Most archives have none, so the
//! places of the members are noted only from the first link on, which goes back for those before it.

use std::io::Read;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use tar::{EntryType, Header, PaxExtensions};

use super::member::{Body, HeldMember, LARGEST_HELD_BYTES, Member};
use crate::error::{Result, error};
use crate::format::map::Whole;
use crate::format::sniff::{TAR_BLOCK, is_tar_header};
use crate::format::source::Source;
use crate::limits::MAX_LINE_BYTES;

/// tar pads an archive to a multiple of this, so another that is joined to it starts at one.
const RECORD_BYTES: u64 = 20 * TAR_BLOCK as u64;
const VOLUME_LABEL: u8 = b'V';

pub struct TarMembers<R: Read> {
    /// Shared with a member that is too large to hold.
    source: Arc<Mutex<Source<R>>>,
    window: Range<u64>,
    /// Where the next header should be.
    next_header: u64,
    last: Passed,
    is_stopped: bool,
    /// All of the archive, unless it is a stream.
    whole: Option<Whole>,
    /// Where the files so far lie in that, by name.
    places: Option<HashMap<Vec<u8>, Range<usize>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Member,
    EndMark,
    /// It has its row, which stands for all up to the next header.
    Damage,
}

/// What the headers before a member say of it.
#[derive(Default)]
struct Extended {
    name: Option<Vec<u8>>,
    link_target: Option<Vec<u8>>,
    len: Option<u64>,
    is_sparse: bool,
}

fn lock<R: Read>(source: &Mutex<Source<R>>) -> MutexGuard<'_, Source<R>> {
    source.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A volume label leaves the field empty.
fn size(header: &Header) -> Option<u64> {
    header.entry_size().ok().or((header.entry_type().as_byte() == VOLUME_LABEL).then_some(0))
}

impl<R: Read> TarMembers<R> {
    pub fn new(source: Source<R>, window: Range<u64>) -> Self {
        Self {
            whole: source.as_whole().filter(|_| source.offset() == 0).cloned(),
            places: None,
            source: Arc::new(source.into()),
            window,
            next_header: 0,
            last: Passed::Member,
            is_stopped: false,
        }
    }

    pub fn offset(&self) -> u64 {
        self.next_header
    }

    pub fn next(&mut self) -> Option<Result<Member<R>>> {
        let mut extended = Extended::default();
        while !self.is_stopped {
            // A member belongs to the shard with its own header, and the end to the last shard.
            let at = self.next_header;
            let (owner, found) = match self.read_block() {
                Some(_) if at >= self.window.end => break,
                Some(header) => (at, self.follow(&header, &mut extended)),
                None => self.finish(),
            };
            if found.is_some() && self.window.contains(&owner) {
                return found;
            }
        }
        None
    }

    /// A copy, since the archive may be mapped.
    fn read_block(&mut self) -> Option<Header> {
        let mut source = lock(&self.source);
        source.skip_to(self.next_header).then_some(())?;
        let mut header = Header::new_old();
        *header.as_mut_bytes() = *source.peek(TAR_BLOCK).first_chunk()?;
        self.next_header += TAR_BLOCK as u64;
        Some(header)
    }

    /// The archive's last byte, and the damage at its end, if any.
    fn finish(&mut self) -> (u64, Option<Result<Member<R>>>) {
        self.is_stopped = true;
        let mut source = lock(&self.source);
        let end = source.offset() + source.peek(0).len() as u64;
        let truncated = || {
            error!(Unreadable, "the archive is truncated at byte {end}; copy it again")
                .near_byte(end)
        };
        (
            end.saturating_sub(1),
            source
                .take_failure()
                .or_else(|| (self.last == Passed::Member).then(truncated))
                .map(Err),
        )
    }

    /// The member or the damage that a block starts, if any.
    fn follow(&mut self, header: &Header, extended: &mut Extended) -> Option<Result<Member<R>>> {
        let (at, was_lost) = (self.next_header - TAR_BLOCK as u64, self.last == Passed::Damage);
        if header.as_bytes() == &[0; TAR_BLOCK] {
            self.last = if was_lost { Passed::Damage } else { Passed::EndMark };
            return None;
        }
        let Some(len) = is_tar_header(header.as_bytes()).then(|| size(header)).flatten() else {
            (*extended, self.last) = (Extended::default(), Passed::Damage);
            let lost = error!(
                Unreadable,
                "no intact tar header at byte {at}; what lies before the next one is lost"
            );
            return (!was_lost).then(|| Err(lost.near_byte(at)));
        };
        if std::mem::replace(&mut self.last, Passed::Member) == Passed::EndMark
            && !at.is_multiple_of(RECORD_BYTES)
        {
            self.next_header = at;
            let zeroed =
                error!(Unreadable, "there are zeros before byte {at}, where members may have been");
            return Some(Err(zeroed.near_byte(at)));
        }
        lock(&self.source).skip(TAR_BLOCK);
        let kind = header.entry_type();
        if kind.is_gnu_longname()
            || kind.is_gnu_longlink()
            || kind.is_pax_local_extensions()
            || kind.is_pax_global_extensions()
            || kind.as_byte() == VOLUME_LABEL
        {
            self.extend(kind, len, extended);
            return None;
        }
        self.member(header, len, std::mem::take(extended)).map(Ok)
    }

    /// Passes the entry under `header`, which states `len` bytes. A folder is no member.
    fn member(&mut self, header: &Header, len: u64, extended: Extended) -> Option<Member<R>> {
        let path = extended.name.unwrap_or_else(|| header.path_bytes().into_owned());
        let target = extended.link_target.or_else(|| header.link_name_bytes().map(Into::into));
        let (name, target) =
            (String::from_utf8_lossy(&path).into_owned(), target.unwrap_or_default());
        let (kind, len, start) =
            (header.entry_type(), extended.len.unwrap_or(len), self.next_header);
        let end = self.pass(len);
        let mut place = None;
        let body = if extended.is_sparse || kind.is_gnu_sparse() {
            Body::Damaged(error!(Unreadable, "is stored as a sparse file; unpack the archive"))
        } else if kind.is_symlink() || kind.is_hard_link() {
            place = kind.is_hard_link().then(|| self.place_of(&target, start)).flatten();
            self.link_body(&name, &target, place.clone())
        } else if kind.is_file() || kind.is_contiguous() {
            place = Some(start as usize..end as usize);
            self.file_body(len, end)
        } else {
            Body::NoFile(error!(Unreadable, "is no regular file"))
        };
        if let Some(places) = &mut self.places {
            match place.filter(|_| matches!(body, Body::Held(_))) {
                Some(place) => places.insert(path, place),
                None => places.remove(&path),
            };
        }
        (!kind.is_dir() && !name.ends_with('/')).then_some(Member { name, body })
    }

    /// Passes the `len` bytes after a header, and returns where they end.
    fn pass(&mut self, len: u64) -> u64 {
        let end = self.next_header.saturating_add(len);
        self.next_header = end.checked_next_multiple_of(TAR_BLOCK as u64).unwrap_or(u64::MAX);
        end
    }

    fn extend(&mut self, kind: EntryType, len: u64, extended: &mut Extended) {
        self.pass(len);
        let (mut source, len) = (lock(&self.source), len.min(MAX_LINE_BYTES as u64) as usize);
        let text = source.peek(len).get(..len).unwrap_or_default().to_vec();
        let up_to_zero = || text.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
        if kind.is_gnu_longname() {
            extended.name = up_to_zero();
        } else if kind.is_gnu_longlink() {
            extended.link_target = up_to_zero();
        }
        for entry in PaxExtensions::new(&text).flatten().filter(|_| kind.is_pax_local_extensions())
        {
            match entry.key_bytes() {
                b"path" => extended.name = Some(entry.value_bytes().to_vec()),
                b"linkpath" => extended.link_target = Some(entry.value_bytes().to_vec()),
                b"size" => extended.len = entry.value().ok().and_then(|value| value.parse().ok()),
                key => extended.is_sparse |= key.starts_with(b"GNU.sparse."),
            }
        }
    }

    /// Where the file `target` lies, for a hard link whose header ends at `header_end`.
    fn place_of(&mut self, target: &[u8], header_end: u64) -> Option<Range<usize>> {
        if self.places.is_none() {
            let before_link = 0..header_end - TAR_BLOCK as u64;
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
        let target = String::from_utf8_lossy(target);
        let reason = error!(Unreadable, "is only a link to {target}; unpack the archive");
        Body::unfollowed_link(name, reason)
    }

    /// Of the `len` bytes ahead, which end at the offset `end`.
    fn file_body(&mut self, len: u64, end: u64) -> Body<R> {
        let mut source = lock(&self.source);
        if !source.is_whole() && len > LARGEST_HELD_BYTES {
            return Body::Streamed(Source::lent(Arc::clone(&self.source), end));
        }
        let present = source.peek(len.min(LARGEST_HELD_BYTES) as usize).len();
        if (present as u64) < len {
            self.is_stopped = true;
            let truncated = error!(
                Unreadable,
                "the archive is truncated after {present} of this member's {len} bytes"
            );
            return Body::Damaged(source.take_failure().unwrap_or(truncated));
        }
        let part = source.as_whole().map(|whole| whole.part(0..len as usize));
        Body::Held(HeldMember {
            bytes: part.unwrap_or_else(|| source.take_bytes(len as usize).into()),
            zipped: None,
        })
    }
}
