//! The entries of a Foldcomp database, in the order of its data file.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use super::catalogue::{Catalogue, Listed};
use super::member::{Body, HeldMember, Member};
use crate::error::{Result, bail};
use crate::format::origin::Origin;
use crate::format::source::{Input, Source};
use crate::format::structure::foldcomp::{LARGEST_ENTRY_BYTES, check_magic};

pub struct DatabaseMembers<R: Read> {
    data: Source<R>,
    catalogue: Catalogue,
}

impl<R: Read> DatabaseMembers<R> {
    /// Of the entries that start within the bytes `window`.
    pub fn new(data: Source<R>, origin: &Arc<Origin>, window: Range<u64>) -> Self {
        Self { data, catalogue: Catalogue::new(Arc::clone(origin), window) }
    }

    pub fn offset(&self) -> u64 {
        self.data.offset()
    }

    /// The entry is not touched unless it `is_wanted`.
    pub fn next(&mut self, is_wanted: impl FnOnce(&str) -> bool) -> Option<Result<Member<R>>> {
        Some(self.catalogue.next()?.map(|Listed { offset, len, name, .. }| {
            self.data.skip_to(offset);
            let body = match is_wanted(&name).then(|| self.entry(offset, len as usize)) {
                Some(Ok(bytes)) => Body::Held(HeldMember { bytes: bytes.into(), zipped: None }),
                Some(Err(fault)) => Body::Damaged(fault),
                None => Body::Unwanted,
            };
            Member { name, body }
        }))
    }

    /// It is copied and not consumed, so that a wrong length cannot swallow the next entry.
    fn entry(&mut self, offset: u64, len: usize) -> Result<Bytes> {
        if len > LARGEST_ENTRY_BYTES {
            bail!(Unreadable, "has {len} bytes by the index, more than any entry");
        }
        let Some(bytes) = self.data.peek(len).get(..len).map(Bytes::copy_from_slice) else {
            bail!(
                Unreadable,
                "has {len} bytes from byte {offset}, past the database's end; is that truncated?"
            );
        };
        check_magic(&bytes).map(|()| bytes)
    }
}
