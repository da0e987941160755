//! Counting many templates: the small ones wait until there are enough to fill the vector lanes.

use super::counter::Counter;
use super::lanes::{Known, Packed, Schedule};
use super::method::Method;
use super::result::Count;
use crate::instance::Template;
use crate::parallel;

/// Eight groups of lanes leave room to sort mixed sizes together.
pub const MOST_WAITING: usize = 2048;

/// Counts `templates` as [`count`](crate::count()) does, on the current rayon pool. Small ones are
/// counted 256 at a time, which is over ten times faster.
///
/// ```
/// let recipe = ddgp::Recipe::new(ddgp::Family::Glued, 3, 32);
/// let templates: Vec<_> = (0..1000).map(|index| recipe.instance(index).unwrap().into_template()).collect();
/// assert_eq!(ddgp::count_many(&templates)[999], ddgp::count(&templates[999]));
/// ```
pub fn count_many(templates: &[Template]) -> Vec<Count> {
    /// More shares than threads even out their work.
    const SHARES_PER_THREAD: usize = 4;
    let mut counts = vec![Count::default(); templates.len()];
    let threads = if templates.len() > MOST_WAITING { rayon::current_num_threads() } else { 1 };
    let share = templates.len().div_ceil(SHARES_PER_THREAD * threads).max(MOST_WAITING);
    let mut shares = Vec::from_iter(templates.chunks(share).zip(counts.chunks_mut(share)));
    parallel::reduce(
        &mut shares,
        &|(templates, counts)| count_share(templates, counts),
        &|(), ()| (),
    );
    counts
}

fn count_share(templates: &[Template], counts: &mut [Count]) {
    let (mut backlog, mut counter) = (Backlog::default(), Counter::default());
    for (templates, counts) in templates.chunks(MOST_WAITING).zip(counts.chunks_mut(MOST_WAITING)) {
        for (index, template) in templates.iter().enumerate() {
            if !backlog.take(template, index, Method::Structured) {
                counts[index] = counter.count_as_lanes_do(template);
            }
        }
        backlog.settle(&mut counter, |index, count| counts[index] = count);
    }
}

/// Templates that wait, packed at a byte an index, each with its owner's number for it.
#[derive(Default)]
pub struct Backlog {
    bytes: Vec<u8>,
    waiting: Vec<Packed>,
    tickets: Vec<usize>,
    schedule: Schedule,
    unpacked: Option<Template>,
}

impl Backlog {
    /// Takes the valid `template`, if it suits the lanes. At most [`MOST_WAITING`] may wait.
    #[inline]
    pub fn take(&mut self, template: &Template, ticket: usize, method: Method) -> bool {
        let suits = method.uses_lanes()
            && template.has_cliques
            && Packed::suits(template.k, template.n, template.pruning.len());
        if suits {
            let known = if template.may_have_knots { Known::Valid } else { Known::Knotless };
            self.take_packed(ticket, |bytes| Packed { known, ..Packed::append(template, bytes) });
        }
        suits
    }

    /// Takes the template that `append` adds to the bytes.
    #[inline(always)]
    pub fn take_packed(&mut self, ticket: usize, append: impl FnOnce(&mut Vec<u8>) -> Packed) {
        self.waiting.push(append(&mut self.bytes));
        self.tickets.push(ticket);
    }

    /// Passes on each count with its ticket, in order, and starts over.
    pub fn settle(&mut self, counter: &mut Counter, mut deliver: impl FnMut(usize, Count)) {
        let with_ranks = counter.method != Method::Sweep;
        let lanes =
            self.schedule.count(&self.bytes, self.waiting.iter().copied().map(Some), with_ranks);
        for ((packed, &ticket), lane) in self.waiting.iter().zip(&self.tickets).zip(lanes) {
            let count = lane.get(packed.branches()).unwrap_or_else(|| {
                let template = self.unpacked.get_or_insert_with(Template::empty);
                packed.unpack(&self.bytes, template);
                counter.count_as_lanes_do(template)
            });
            deliver(ticket, count);
        }
        self.bytes.clear();
        self.waiting.clear();
        self.tickets.clear();
    }
}
