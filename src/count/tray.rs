//! Counting many templates at once. This is where a kernel is chosen for each.
//!
//! Every source fills a [`Tray`]. A small template waits there, packed, until there are enough to
//! fill the vector lanes. A large one is counted as it comes, so that it need not be copied.

use super::counter::Counter;
use super::lanes::{Known, Packed, Schedule};
use super::method::Method;
use super::result::{Count, Counted, Ranks};
use crate::error::{Error, Result};
use crate::instance::Template;

pub struct Tray {
    /// The packed templates, unless their source lends its own bytes.
    pub bytes: Vec<u8>,
    slots: Vec<Slot>,
    /// The results of those that are not packed.
    others: Vec<Result<Counted>>,
    packs: bool,
    schedule: Schedule,
    counter: Counter,
    unpacked: Template,
}

#[derive(Clone, Copy)]
enum Slot {
    Packed(Packed),
    /// It is still with its source.
    Unloaded,
    /// Its place in `others`.
    Other(u32),
}

impl Tray {
    /// Eight groups of lanes leave room to sort mixed sizes together.
    pub const FULL: usize = 2048;

    pub fn new(method: Method) -> Self {
        Self { packs: method.uses_lanes(), ..Self::one_by_one(method) }
    }

    /// One that counts every template as it comes.
    pub fn one_by_one(method: Method) -> Self {
        Self {
            bytes: Vec::new(),
            slots: Vec::new(),
            others: Vec::new(),
            packs: false,
            schedule: Schedule::default(),
            counter: Counter::new(method),
            unpacked: Template::empty(),
        }
    }

    /// Whether it takes packed templates.
    pub fn packs(&self) -> bool {
        self.packs
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Adds a valid template, or nothing if its method fails on it.
    #[inline]
    pub fn put(&mut self, template: &Template) -> Result<()> {
        let Template { k, n, pruning, has_cliques, .. } = template;
        if self.packs && *has_cliques && Packed::suits(*k, *n, pruning.len()) {
            let known = if template.may_have_knots { Known::Valid } else { Known::Knotless };
            let packed = Packed { known, ..Packed::append(template, &mut self.bytes) };
            self.slots.push(Slot::Packed(packed));
        } else {
            let counted = self.counter.counted(template)?;
            self.put_result(Ok(counted));
        }
        Ok(())
    }

    pub fn put_result(&mut self, result: Result<Counted>) {
        self.slots.push(Slot::Other(self.others.len() as u32));
        self.others.push(result);
    }

    /// Adds a template that lies in the bytes, valid or not; or for `None`, one that cannot be packed.
    #[inline(always)]
    pub fn put_packed(&mut self, packed: Option<Packed>) {
        self.slots.push(packed.map_or(Slot::Unloaded, Slot::Packed));
    }

    /// Empties the tray into `counts`, in order. `lent` stands for the tray's own bytes.
    ///
    /// An unchecked template that no lane counted, or that one found invalid, goes back to its source:
    /// `count_alone` loads and counts the one with a given index.
    pub fn count(
        &mut self,
        lent: Option<&[u8]>,
        counts: &mut Counts,
        count_alone: &mut dyn FnMut(usize, &mut Counter) -> Result<Counted>,
    ) {
        let Self { bytes: own, slots, others, schedule, counter, unpacked, .. } = self;
        let bytes = lent.unwrap_or(own);
        let packed = slots.iter().map(|slot| match *slot {
            Slot::Packed(packed) => Some(packed),
            Slot::Unloaded | Slot::Other(_) => None,
        });
        let lanes = schedule.count(bytes, packed, counter.method != Method::Sweep);
        let mut store = |result| {
            others.push(result);
            Entry::Other(others.len() as u32 - 1)
        };
        let entries =
            slots.iter().zip(lanes).enumerate().map(|(index, (&slot, lane))| match slot {
                Slot::Packed(packed) => match lane.get(packed.branches()) {
                    Some(count) => Entry::small(packed, count),
                    None if packed.known >= Known::Valid => {
                        packed.unpack(bytes, unpacked);
                        store(counter.counted(unpacked))
                    }
                    None => store(count_alone(index, counter)),
                },
                Slot::Unloaded => store(count_alone(index, counter)),
                Slot::Other(place) => Entry::Other(place),
            });
        counts.entries.clear();
        counts.entries.extend(entries);
        counts.others.clear();
        counts.others.append(others);
        own.clear();
        slots.clear();
    }

    /// [`Self::count`], where no template was unchecked.
    pub fn count_checked(&mut self, counts: &mut Counts) {
        self.count(None, counts, &mut |_, _| unreachable!("only unchecked templates go back"));
    }
}

/// The results of a tray.
#[derive(Clone, Default)]
pub struct Counts {
    entries: Vec<Entry>,
    others: Vec<Result<Counted>>,
}

#[derive(Clone, Copy)]
enum Entry {
    /// A [`Counted`] in a sixth of its memory. `ranks` has the fields of [`Ranks`].
    Small { k: u8, n: u8, pruning_edges: u16, log2_count: u8, ranks: Option<[u8; 3]> },
    /// Its place in `others`.
    Other(u32),
}

impl Entry {
    #[inline(always)]
    fn small(Packed { k, n, pruning_edges, .. }: Packed, count: Count) -> Self {
        let ranks = count.ranks.map(|it| [it.free_bits as u8, it.rank_v as u8, it.rank_mv as u8]);
        Self::Small { k, n, pruning_edges, log2_count: count.log2_count as u8, ranks }
    }
}

impl Counts {
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<Counted, &Error> {
        match self.entries[index] {
            Entry::Small { k, n, pruning_edges, log2_count, ranks } => {
                let ranks = ranks.map(|[free_bits, rank_v, rank_mv]| Ranks {
                    free_bits: free_bits.into(),
                    rank_v: rank_v.into(),
                    rank_mv: rank_mv.into(),
                });
                let bounds = Count { log2_count: log2_count.into(), ranks }.into();
                Ok(Counted {
                    k: k.into(),
                    n: n.into(),
                    pruning_edges: pruning_edges.into(),
                    bounds,
                })
            }
            Entry::Other(place) => self.others[place as usize].as_ref().copied(),
        }
    }
}
