//! Turns chunks into graphs, in buffers that each worker reuses.

use std::path::PathBuf;

use bytes::Bytes;

use super::binary::blocks::Block;
use super::binary::record::Record;
use super::chunk::Content;
use super::cutter::Run;
use super::graph6;
use super::json::read::JsonReader;
use super::json::scan::PADDING;
use super::list::{self, ListReader};
use super::map::Document;
use super::options::ReadOptions;
use super::origin::Origin;
use super::structure::{self, StructureReader};
use super::text::check_no_zeros;
use crate::error::{Error, Result, error};
use crate::instance::{Graph, Instance, Stated};

/// How much of an instance is needed.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    /// The template and the id.
    Template,
    /// Labels, lengths and points too.
    Geometry,
    /// The names of the atoms too.
    Atoms,
}

/// Where a graph lies in its input.
#[derive(Clone)]
pub enum Place {
    /// It is all of it, or else its id says where.
    Whole,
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
            Self::Whole | Self::List(_) => 1,
        }
    }

    /// Names this place in an error that has no finer one.
    #[cold]
    pub fn mark(&self, error: Error) -> Error {
        match self {
            Self::Whole | Self::List(None) | Self::Supplied { .. } => error,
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
    /// It is a structure with models that were not read.
    MoreModels,
    /// It is in none of our formats, for this reason, and nothing promised that it would be.
    Skipped(Error),
}

pub struct Decoder {
    options: ReadOptions,
    detail: Detail,
    graph: Graph,
    records: Vec<Record>,
    /// The payload that they are in, if more of it is to come. Holding it keeps its address unique.
    framed: Bytes,
    /// One instance of a text, out of the map.
    copy: Vec<u8>,
    json: JsonReader,
    lists: ListReader,
    structures: StructureReader,
}

impl Content {
    /// Why the decoder would skip it, if it is from an input that may be skipped.
    pub fn into_foreign(self) -> Option<Error> {
        match self {
            Self::Foreign(reason) => Some(reason),
            Self::Document(document) => {
                let text = document.into_bytes();
                let is_structure = structure::Dialect::detect(&text).is_some();
                if is_structure { None } else { list::Dialect::detect(&text, true).err() }
            }
            _ => None,
        }
    }
}

impl Decoder {
    pub fn new(options: ReadOptions, detail: Detail) -> Self {
        let (graph, records, framed, copy, json, lists, structures) = Default::default();
        Self { options, detail, graph, records, framed, copy, json, lists, structures }
    }

    pub fn decode(&mut self, content: Content, origin: &Origin, visit: &mut Visit) -> Finding {
        let read = match content {
            Content::Block(block) => match self.frame(&block) {
                Ok(()) => {
                    for index in block.selected.clone() {
                        let (graph, place, read) = self.decode_record(&block, index);
                        visit(graph, place, read);
                    }
                    Ok(())
                }
                // Of the chunks that share a block, the first speaks for it.
                Err(fault) if block.selected.start == 0 => Err(fault),
                Err(_) => Ok(()),
            },
            Content::Json(run) => {
                self.decode_json(&run, visit);
                Ok(())
            }
            Content::Graph6(run) => {
                self.decode_graph6(&run, visit);
                Ok(())
            }
            Content::Document(list) if self.decode_in_pieces(&list, origin, visit) => Ok(()),
            Content::Document(text) => {
                match self.decode_document(&text.into_bytes(), origin, visit) {
                    Ok(Ok(finding)) => return finding,
                    Ok(Err(fault)) => Err(fault),
                    Err(reason) => return self.decode(Content::Foreign(reason), origin, visit),
                }
            }
            #[cfg(feature = "archives")]
            Content::Hidden => return Finding::Skipped(error!(Unreadable, "is hidden")),
            #[cfg(feature = "archives")]
            Content::Member(_) => Err(error!(Unreadable, "was not unpacked")),
            Content::Foreign(reason) if origin.may_be_skipped() => return Finding::Skipped(reason),
            Content::Foreign(fault) | Content::Fault(fault) => Err(fault),
        };
        if read.is_err() {
            self.graph.instance.id.clone_from(&origin.name);
            visit(&mut self.graph, Place::Whole, read);
        }
        Finding::Nothing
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

    fn decode_json(&mut self, run: &Run, visit: &mut Visit) {
        for span in &run.spans {
            self.graph.clear();
            run.text.copy_to(span.bytes.clone(), &mut self.copy);
            self.copy.extend(&PADDING);
            let text = &self.copy;
            let read = self.json.read(
                text,
                span.line,
                &self.options,
                self.detail > Detail::Template,
                &mut self.graph,
            );
            visit(&mut self.graph, Place::Text { position: span.position, line: span.line }, read);
        }
    }

    fn decode_graph6(&mut self, run: &Run, visit: &mut Visit) {
        for span in &run.spans {
            self.graph.clear();
            let line = run.text.copy_to(span.bytes.clone(), &mut self.copy);
            let read = graph6::read::read(line, &mut self.graph);
            visit(&mut self.graph, Place::Text { position: span.position, line: span.line }, read);
        }
    }

    /// Returns false, having visited nothing, unless the document is a plain list in a map.
    fn decode_in_pieces(&mut self, list: &Document, origin: &Origin, visit: &mut Visit) -> bool {
        let Self { options, detail, graph, lists, .. } = self;
        graph.clear();
        let with_atoms = *detail == Detail::Atoms;
        let request = list::Request { path: &origin.path, options, with_atoms, graph };
        let is_read = list.is_mapped()
            && lists.read_in_pieces(list.clone(), origin.may_be_skipped(), request).is_some();
        if is_read {
            graph.instance.id.clone_from(&origin.name);
            visit(graph, Place::List(None), Ok(()));
        }
        is_read
    }

    /// The outer error says why it is in none of our formats.
    fn decode_document(
        &mut self,
        text: &[u8],
        origin: &Origin,
        visit: &mut Visit,
    ) -> Result<Result<Finding>> {
        let Self { options, detail, graph, .. } = self;
        let with_atoms = *detail == Detail::Atoms;
        graph.clear();
        if let Some(dialect) = structure::Dialect::detect(text) {
            let request = structure::Request { name: &origin.name, options, with_atoms };
            let mut fragment = std::mem::take(&mut graph.instance);
            let visit = |fragment: &mut Instance, built: Result<()>| {
                graph.stated = Stated::ValidTemplate;
                std::mem::swap(&mut graph.instance, fragment);
                visit(graph, Place::Whole, built);
                std::mem::swap(&mut graph.instance, fragment);
            };
            let read = self.structures.read(text, dialect, &request, &mut fragment, visit);
            graph.instance = fragment;
            return Ok(read.map(|()| {
                if self.structures.models_left_out { Finding::MoreModels } else { Finding::Nothing }
            }));
        }
        let dialect = list::Dialect::detect(text, origin.may_be_skipped())?;
        if origin.depth > 0 && matches!(dialect, list::Dialect::Control) {
            return Ok(Err(error!(
                Unreadable,
                "a control file cannot reach its list inside an archive; unpack them"
            )));
        }
        let request = list::Request { path: &origin.path, options, with_atoms, graph };
        Ok(check_no_zeros(text).and_then(|()| self.lists.read(text, dialect, request)).map(
            |file| {
                graph.instance.id.clone_from(&origin.name);
                visit(graph, Place::List(file), Ok(()));
                Finding::Nothing
            },
        ))
    }
}
