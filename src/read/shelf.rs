//! A run of instances that can be loaded in any order, or packed with no loading.

use std::ops::Range;

use bytes::Bytes;

use super::loader::{Loaded, Loader};
use super::series::Series;
use crate::count::lanes::{Known, Packed};
use crate::count::tray::Tray;
use crate::format::binary::blocks::Block;
use crate::format::binary::record::Record;
use crate::format::origin::Origin;

pub struct Shelf<'a> {
    loader: &'a mut Loader,
    pub origin: &'a Origin,
    stock: Stock<'a>,
}

enum Stock<'a> {
    Block(&'a Block),
    Series(&'a dyn Series, Range<u64>),
}

impl<'a> Shelf<'a> {
    /// `None` if the block is damaged.
    pub fn of_block(block: &'a Block, origin: &'a Origin, loader: &'a mut Loader) -> Option<Self> {
        loader.decoder.frame(block).ok()?;
        Some(Self { loader, origin, stock: Stock::Block(block) })
    }

    pub fn of_series(
        series: &'a dyn Series,
        indices: Range<u64>,
        origin: &'a Origin,
        loader: &'a mut Loader,
    ) -> Self {
        Self { loader, origin, stock: Stock::Series(series, indices) }
    }

    pub fn len(&self) -> usize {
        match &self.stock {
            Stock::Block(block) => block.selected.len(),
            Stock::Series(_, indices) => (indices.end - indices.start) as usize,
        }
    }

    pub fn load(&mut self, index: usize) -> Loaded<'_> {
        match &self.stock {
            Stock::Block(block) => {
                self.loader.load_record(block, block.selected.start + index, self.origin)
            }
            Stock::Series(series, indices) => {
                self.loader.make(*series, indices.start + index as u64, self.origin)
            }
        }
    }

    /// Where its packed templates lie, unless that is in the tray.
    pub fn lent_bytes(&self) -> Option<Bytes> {
        match self.stock {
            Stock::Block(block) => Some(block.payload.clone()),
            Stock::Series(..) => None,
        }
    }

    /// The position of its first instance. The others follow on.
    pub fn first_position(&self) -> u64 {
        match &self.stock {
            Stock::Block(block) => block.position(block.selected.start),
            Stock::Series(_, indices) => indices.start + 1,
        }
    }

    /// Adds to `tray`, which has its first instances, as many more as need no loading. One that lends its
    /// bytes adds all. `name` gets the index and the id of each that has one.
    pub fn pack(&mut self, tray: &mut Tray, mut name: impl FnMut(usize, &str)) {
        match &self.stock {
            Stock::Block(block) => {
                let mut id = String::new();
                let records = self.loader.decoder.records()[block.selected.clone()].iter();
                let packed = records.enumerate().skip(tray.len()).map(|(index, record)| {
                    if record.has_id() {
                        if !record.read_id(&block.payload, &mut id) {
                            return Packed::NONE;
                        }
                        name(index, &id);
                    }
                    packed(record)
                });
                tray.put_packed(packed, Known::Nothing);
            }
            Stock::Series(series, Range { start, end }) => {
                series.pack(start + tray.len() as u64..*end, &mut self.loader.scratch, tray);
            }
        }
    }
}

#[inline(always)]
fn packed(record: &Record) -> Packed {
    let &Record { start, k, n, pruning_edges, .. } = record;
    let suits = record.is_plain() && Packed::suits(k.into(), n as usize, pruning_edges as usize);
    match u32::try_from(start) {
        Ok(start) if suits => Packed { start, k, n: n as u8, pruning_edges: pruning_edges as u16 },
        _ => Packed::NONE,
    }
}
