//! The members of tar and zip archives and of Foldcomp databases, in order. Nothing is unpacked to disk.

mod catalogue;
mod database;
mod member;
mod tar;
mod tar_header;
mod zip;

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use super::origin::Origin;
use super::source::Source;
use crate::error::Result;
pub use member::{Body, HeldMember, Member, is_hidden};

pub enum Archive<R: Read> {
    Tar(tar::TarMembers<R>),
    Zip(Box<zip::ZipMembers>),
    Database(Box<database::DatabaseMembers<R>>),
}

impl<R: Read> Archive<R> {
    /// Of the members that start within the bytes `window`.
    pub fn tar(source: Source<R>, window: Range<u64>) -> Self {
        Self::Tar(tar::TarMembers::new(source, window))
    }

    pub fn zip(source: Source<R>, window: Range<u64>) -> Result<Self> {
        // A zip's directory is at its end.
        let whole = match source.as_whole() {
            Some(whole) => whole.clone(),
            None => source.into_document(false)?.0,
        };
        zip::ZipMembers::new(whole, window).map(|members| Self::Zip(members.into()))
    }

    pub fn database(source: Source<R>, origin: &Arc<Origin>, window: Range<u64>) -> Self {
        Self::Database(database::DatabaseMembers::new(source, origin, window).into())
    }

    pub fn offset(&self) -> u64 {
        match self {
            Self::Tar(members) => members.offset(),
            Self::Zip(members) => members.offset(),
            Self::Database(members) => members.offset(),
        }
    }

    /// An error is damage between members.
    pub fn next(&mut self, is_wanted: impl FnOnce(&str) -> bool) -> Option<Result<Member<R>>> {
        let mut next = match self {
            Self::Tar(members) => members.next(),
            Self::Zip(members) => members.next(),
            Self::Database(members) => return members.next(is_wanted),
        };
        if let Some(Ok(Member { name, body })) = &mut next
            && !matches!(body, Body::CutShort(_))
            && !is_wanted(name)
        {
            *body = Body::Unwanted;
        }
        next
    }
}
