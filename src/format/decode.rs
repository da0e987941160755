//! Turns chunks into graphs, in buffers that each worker reuses.

use bytes::Bytes;

use super::binary::blocks::Block;
use super::binary::record::Record;
use super::chunk::Content;
use super::decoding::{Decoding, Plain, Visit};
pub use super::decoding::{Detail, Finding, Place};
#[cfg(feature = "archives")]
use super::omissions::Omissions;
use super::options::ReadOptions;
use super::origin::Origin;
use crate::error::Result;
#[cfg(feature = "archives")]
use crate::error::error;
use crate::instance::{Graph, Stated};

pub struct Decoder {
    options: ReadOptions,
    detail: Detail,
    graph: Graph,
    buffers: Vec<Box<dyn Plain>>,
    records: Vec<Record>,
    /// The payload that they are in, if more of it is to come. Holding it keeps its address unique.
    framed: Bytes,
}

impl Decoder {
    pub fn new(options: ReadOptions, detail: Detail) -> Self {
        Self {
            options,
            detail,
            graph: Graph::default(),
            buffers: Vec::new(),
            records: Vec::new(),
            framed: Bytes::new(),
        }
    }

    pub fn decode(&mut self, content: Content, origin: &Origin, visit: &mut Visit) -> Finding {
        let found = match content {
            Content::Block(block) => self.decode_block(&block, visit).map(|()| Finding::Nothing),
            Content::Part(part) => part(&mut Decoding {
                origin,
                options: &self.options,
                detail: self.detail,
                graph: &mut self.graph,
                visitor: visit,
                buffers: &mut self.buffers,
            }),
            Content::Foreign(reason) => Ok(Finding::Skipped(reason)),
            Content::Fault(fault) => Err(fault),
            #[cfg(feature = "archives")]
            Content::Hidden => return Finding::Skipped(error!(Unreadable, "is hidden")),
            #[cfg(feature = "archives")]
            Content::Unwanted => {
                Ok(Finding::LeftOut(Omissions { unwanted_files: 1, ..Omissions::default() }))
            }
            #[cfg(feature = "archives")]
            Content::Member(_) => Err(error!(Unreadable, "was not unpacked")),
        };
        let fault = match found {
            Ok(Finding::Skipped(reason)) if !origin.may_be_skipped() => reason,
            Ok(finding) => return finding,
            Err(fault) => fault,
        };
        self.graph.instance.id.clone_from(&origin.name);
        visit(&mut self.graph, Place::Whole, Err(fault));
        Finding::Nothing
    }

    fn decode_block(&mut self, block: &Block, visit: &mut Visit) -> Result<()> {
        if let Err(fault) = self.frame(block) {
            // Of the chunks that share a block, the first speaks for it.
            return if block.selected.start == 0 { Err(fault) } else { Ok(()) };
        }
        for index in block.selected.clone() {
            let (graph, place, read) = self.decode_record(block, index);
            visit(graph, place, read);
        }
        Ok(())
    }

    /// Checks `block` and finds its records, unless that was done for the chunk before.
    pub fn frame(&mut self, block: &Block) -> Result<()> {
        if !std::ptr::eq(&self.framed[..], &block.payload[..]) {
            self.framed = Bytes::new();
            block.frame(&mut self.records)?;
            if block.selected.end < self.records.len() {
                self.framed = block.payload.clone();
            }
        }
        Ok(())
    }

    /// The records of the block that was framed last.
    #[inline]
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// What a [`Visit`] gets of the one at `index`.
    pub fn decode_record(
        &mut self,
        block: &Block,
        index: usize,
    ) -> (&mut Graph, Place, Result<()>) {
        self.graph.clear();
        self.graph.stated = Stated::Template;
        let read = self.records[index].decode(
            &block.payload,
            self.detail > Detail::Template,
            &mut self.graph.instance,
        );
        let place = Place::Binary { position: block.position(index), block_offset: block.offset };
        (&mut self.graph, place, read)
    }
}
