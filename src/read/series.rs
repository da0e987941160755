//! Instances that have no bytes, and are made on demand by their numbers.

use std::ops::Range;

use crate::count::lanes::ArrayPacker;
use crate::count::tray::Tray;
use crate::error::Result;
use crate::format::decode::Place;
use crate::generate::{Recipe, Workspace};
use crate::instance::{Graph, Stated};

/// A recipe, or a caller's graphs or arrays. They are numbered from 0.
pub trait Series: Sync {
    /// About how many edges an instance has.
    fn edges_each(&self) -> usize;

    /// Replaces `graph` by the instance `index`.
    fn make(&self, index: u64, scratch: &mut Scratch, graph: &mut Graph) -> Result<()>;

    /// Packs the first of the `indices` into `tray`, for as long as that is quicker than making them.
    fn pack(&self, _indices: Range<u64>, _: &mut Scratch, _: &mut Tray) {}

    /// How a message names an instance.
    fn place(&self, position: u64) -> Place {
        Place::Supplied { position }
    }
}

/// One worker's buffers.
#[derive(Default)]
pub struct Scratch {
    generator: Workspace,
    pub packer: ArrayPacker,
    pub predecessors: Vec<i64>,
    pub edges: Vec<[i64; 2]>,
}

/// It must have been checked.
impl Series for Recipe {
    fn edges_each(&self) -> usize {
        self.most_edges()
    }

    fn make(&self, index: u64, scratch: &mut Scratch, graph: &mut Graph) -> Result<()> {
        graph.stated = Stated::ValidTemplate;
        self.fill(index, &mut scratch.generator, &mut graph.instance)
    }

    fn pack(&self, indices: Range<u64>, scratch: &mut Scratch, tray: &mut Tray) {
        // Intervals are for the options to judge.
        if self.widen == 0.0 {
            self.while_small(indices, &mut scratch.generator, |small| {
                let packed = small.append(&mut tray.bytes);
                tray.put_packed([packed], small.known);
            });
        }
    }

    fn place(&self, position: u64) -> Place {
        Place::Generated { position }
    }
}
