//! Decodes chunks or makes the instances of a series, and orders each graph.

use super::series::{Scratch, Series};
use crate::error::{Result, Status};
use crate::format::ReadOptions;
use crate::format::binary::blocks::Block;
use crate::format::chunk::Chunk;
use crate::format::decode::{Decoder, Detail, Finding, Place};
use crate::format::origin::{Id, Origin};
use crate::instance::order::Orderer;
use crate::instance::{Fragment, Graph, Instance, OrderOptions};

/// An instance, or the reason why there is none.
pub struct Loaded<'a> {
    pub origin: &'a Origin,
    pub position: u64,
    pub fragment: Option<&'a Fragment>,
    /// After a fault, only its id holds. A visitor may take it, and leave any other.
    pub buffer: &'a mut Instance,
    pub outcome: Result<()>,
}

impl Loaded<'_> {
    #[inline]
    pub fn id(&self) -> Id<'_> {
        Id::new(&self.buffer.id, self.position)
    }

    #[inline]
    pub fn instance(&self) -> Result<&Instance> {
        self.outcome.clone().map(|()| &*self.buffer)
    }

    /// Does `work` on the instance, if there is one. An error names the input.
    pub fn and_then<'s, T>(&'s self, work: impl FnOnce(&'s Instance) -> Result<T>) -> Result<T> {
        work(self.instance()?).map_err(|error| error.in_input(&self.origin.name))
    }
}

/// One worker's buffers.
pub struct Loader {
    pub decoder: Decoder,
    pub ordering: Ordering,
    pub scratch: Scratch,
    made: Graph,
}

pub struct Ordering {
    orderer: Orderer,
    /// `None` leaves each instance as it is.
    options: Option<OrderOptions>,
    /// The graphs of which only the largest part was taken.
    pub parts: u64,
}

impl Loader {
    pub fn new(options: &ReadOptions, detail: Detail, finds_orders: bool) -> Self {
        let order_options = finds_orders.then(|| options.ordering());
        Self {
            decoder: Decoder::new(options.clone(), detail),
            ordering: Ordering { orderer: Orderer::default(), options: order_options, parts: 0 },
            scratch: Scratch::default(),
            made: Graph::default(),
        }
    }

    pub fn load(
        &mut self,
        Chunk { origin, content }: Chunk,
        mut visit: impl FnMut(Loaded),
    ) -> Finding {
        let Self { decoder, ordering, .. } = self;
        decoder.decode(content, &origin, &mut |graph, place, read| {
            visit(ordering.finish(graph, &place, read, &origin))
        })
    }

    /// One record of the block that the decoder framed last.
    pub fn load_record<'a>(
        &'a mut self,
        block: &Block,
        index: usize,
        origin: &'a Origin,
    ) -> Loaded<'a> {
        let (graph, place, read) = self.decoder.decode_record(block, index);
        self.ordering.finish(graph, &place, read, origin)
    }

    #[inline]
    pub fn make<'a>(
        &'a mut self,
        series: &dyn Series,
        index: u64,
        origin: &'a Origin,
    ) -> Loaded<'a> {
        let made = series.make(index, &mut self.scratch, &mut self.made);
        self.ordering.finish(&mut self.made, &series.place(index + 1), made, origin)
    }
}

impl Ordering {
    fn finish<'a>(
        &mut self,
        graph: &'a mut Graph,
        place: &Place,
        read: Result<()>,
        origin: &'a Origin,
    ) -> Loaded<'a> {
        let ordered = match &self.options {
            Some(options) => read.and_then(|()| self.orderer.order(graph, options)),
            None => read,
        };
        self.parts += u64::from(ordered.is_ok() && graph.instance.left_out().is_some());
        let outcome = ordered.map_err(|mut error| {
            if matches!(place, Place::List(_)) && error.status() == Status::NoOrder {
                error = error.advise(
                    "check K, or add the chain if the list holds only its pruning edges",
                    "check --k, or pass --add-chain if the list holds only the pruning edges of a chain",
                );
            }
            place.mark(error).in_input(&origin.name)
        });
        let fragment = matches!(place, Place::Fragment).then_some(&graph.fragment);
        Loaded {
            origin,
            position: place.position(),
            fragment,
            buffer: &mut graph.instance,
            outcome,
        }
    }
}
