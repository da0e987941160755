//! Counting many templates at once. This is where a kernel is chosen for each.
//!
//! Every source fills a [`Tray`]. A small template waits there, packed, until there are enough to
//! fill the vector lanes. A large one is counted as it comes, so that it need not be copied.

use std::collections::VecDeque;

use super::counter::Counter;
use super::lanes::{Known, LaneCount, Packed, Schedule};
use super::method::Method;
use super::result::Counted;
use crate::error::{Error, Result};
use crate::instance::Template;

pub struct Tray {
    /// The packed templates, unless their source lends its own bytes.
    pub bytes: Vec<u8>,
    /// One for each template.
    slots: Vec<Packed>,
    /// Of all that are packed.
    known: Known,
    /// The results so far, each after the index of its template.
    results: VecDeque<(usize, Result<Counted>)>,
    packs: bool,
    schedule: Schedule,
    counter: Counter,
    unpacked: Template,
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
            known: Known::Knotless,
            results: VecDeque::new(),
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
            let known = if template.may_have_knots() { Known::Valid } else { Known::Knotless };
            let packed = Packed::append(template, &mut self.bytes);
            self.put_packed([packed], known);
        } else {
            let counted = self.counter.counted(template)?;
            self.put_result(Ok(counted));
        }
        Ok(())
    }

    pub fn put_result(&mut self, result: Result<Counted>) {
        self.results.push_back((self.slots.len(), result));
        self.slots.push(Packed::NONE);
    }

    /// Adds templates that lie in the bytes. [`Packed::NONE`] leaves one with its source.
    #[inline(always)]
    pub fn put_packed(&mut self, packed: impl IntoIterator<Item = Packed>, known: Known) {
        self.slots.extend(packed);
        self.known = self.known.min(known);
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
        let Self { bytes: own, slots, results, schedule, counter, unpacked, .. } = self;
        let known = std::mem::replace(&mut self.known, Known::Knotless);
        let bytes = lent.unwrap_or(own);
        let lanes = schedule.count(bytes, slots, known, counter.method != Method::Sweep);
        counts.lanes.clear();
        counts.lanes.extend_from_slice(lanes);
        counts.others.clear();
        for (index, lane) in
            counts.lanes.iter_mut().enumerate().filter(|(_, lane)| !lane.is_counted())
        {
            let slot = slots[index];
            counts.others.push(match results.front() {
                Some(&(at, _)) if at == index => results.pop_front().expect("it has a front").1,
                _ if slot != Packed::NONE && known >= Known::Valid => {
                    slot.unpack(bytes, known, unpacked);
                    counter.counted(unpacked)
                }
                _ => count_alone(index, counter),
            });
            *lane = LaneCount::elsewhere(counts.others.len() - 1);
        }
        std::mem::swap(&mut counts.slots, slots);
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
    slots: Vec<Packed>,
    lanes: Vec<LaneCount>,
    /// Those that no lane gave.
    others: Vec<Result<Counted>>,
}

impl Counts {
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<Counted, &Error> {
        let slot @ Packed { k, n, pruning_edges, .. } = self.slots[index];
        match self.lanes[index].get(slot.branches()) {
            Ok(count) => Ok(Counted {
                k: k.into(),
                n: n.into(),
                pruning_edges: pruning_edges.into(),
                bounds: count.into(),
            }),
            Err(place) => self.others[place].as_ref().copied(),
        }
    }
}
