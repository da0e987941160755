//! What changes when a template is large: its steps run side by side, and fetch their data ahead.

use crate::instance::Template;
use crate::parallel;

/// Below this many vertices, a step takes less time than waking a thread.
pub const PARALLEL_VERTICES: usize = 8192;
/// Past this many, a template and its arrays no longer fit in the cache.
pub const CACHED_VERTICES: usize = 1 << 15;
/// How many turns of a loop ahead its data is fetched.
pub const LOOK_AHEAD: usize = 16;

/// Runs two steps, side by side if the template is large.
#[inline]
pub fn both<A: Send, B: Send>(
    template: &Template,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if template.n >= PARALLEL_VERTICES { parallel::join(a, b) } else { (a(), b()) }
}
