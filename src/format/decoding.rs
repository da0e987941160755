//! What a format's decoder is given, and what it gives back.

use std::any::Any;
use std::panic::UnwindSafe;
use std::path::PathBuf;

use super::omissions::Omissions;
use super::options::ReadOptions;
use super::origin::Origin;
use crate::error::{Error, Result};
use crate::instance::Graph;

/// The traits that a [`Reader`](crate::Reader) has, and so whatever it holds must.
pub trait Plain: Any + Send + UnwindSafe {}

impl<T: Any + Send + UnwindSafe> Plain for T {}

pub struct Decoding<'a> {
    pub origin: &'a Origin,
    pub options: &'a ReadOptions,
    pub detail: Detail,
    /// To be cleared and filled for each visit.
    pub graph: &'a mut Graph,
    pub visitor: &'a mut Visit<'a>,
    /// What each format has kept on this worker.
    pub buffers: &'a mut Vec<Box<dyn Plain>>,
}

impl Decoding<'_> {
    /// Passes on the graph, or the reason why there is none.
    #[inline]
    pub fn visit(&mut self, place: Place, read: Result<()>) {
        (self.visitor)(self.graph, place, read);
    }

    /// Lends `work` this worker's own `B`, which lasts from chunk to chunk.
    pub fn with<B: Plain + Default, T>(&mut self, work: impl FnOnce(&mut B, &mut Self) -> T) -> T {
        let at = self.buffers.iter().position(|kept| (&**kept as &dyn Any).is::<B>());
        let kept = at.map(|at| self.buffers.swap_remove(at) as Box<dyn Any>);
        let mut buffers: Box<B> = kept.and_then(|kept| kept.downcast().ok()).unwrap_or_default();
        let result = work(&mut buffers, self);
        self.buffers.push(buffers);
        result
    }
}

/// How much of an instance is needed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    /// The template and the id.
    Template,
    /// Labels, lengths and points too.
    Geometry,
    /// The names of the atoms too, unless it is plain that none shows the hand of a residue.
    Hands,
    /// Those names in any case.
    Atoms,
}

/// Where a graph lies in its input.
#[derive(Clone)]
pub enum Place {
    /// It is all of it.
    Whole,
    /// In a structure, where its id and the graph's `fragment` say.
    Fragment,
    /// A distance list, which is in another file if the input is a control file.
    List(Option<PathBuf>),
    Text {
        position: u64,
        line: u64,
    },
    Binary {
        position: u64,
        block_offset: u64,
    },
    Generated {
        position: u64,
    },
    /// Among a caller's graphs or arrays, where the row says enough.
    Supplied {
        position: u64,
    },
}

impl Place {
    /// Its position among the input's instances, from 1.
    pub fn position(&self) -> u64 {
        match *self {
            Self::Text { position, .. }
            | Self::Binary { position, .. }
            | Self::Generated { position }
            | Self::Supplied { position } => position,
            Self::Whole | Self::Fragment | Self::List(_) => 1,
        }
    }

    /// Names this place in an error that has no finer one.
    #[cold]
    pub fn mark(&self, error: Error) -> Error {
        match self {
            Self::Whole | Self::Fragment | Self::List(None) | Self::Supplied { .. } => error,
            Self::List(Some(file)) => error.in_input(file.display()),
            &Self::Text { position, line } => {
                let error =
                    if error.position().line.is_some() { error } else { error.at_line(line) };
                error.located(|at| at.instance = Some(position))
            }
            &Self::Generated { position } => error
                .at(format_args!("instance {position}"))
                .located(|at| at.instance = Some(position)),
            &Self::Binary { position, block_offset } => error
                .at(format_args!("instance {position}, in the block at byte {block_offset}"))
                .near_byte(block_offset)
                .located(|at| at.instance = Some(position)),
        }
    }
}

/// Receives each graph. After an error, which does not yet name the place, it has only its id.
pub type Visit<'v> = dyn FnMut(&mut Graph, Place, Result<()>) + 'v;

/// What a chunk showed about its whole input.
pub enum Finding {
    Nothing,
    LeftOut(Omissions),
    /// It is in none of our formats, for this reason. Unless it may be skipped, that becomes its row.
    Skipped(Error),
}
