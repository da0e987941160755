//! Counting a slice of templates.

use super::method::Method;
use super::result::Count;
use super::tray::{Counts, Tray};
use crate::instance::Template;
use crate::parallel;

/// More shares than threads even out their work.
const SHARES_PER_THREAD: usize = 4;

/// [`Batch::count_each`](crate::batch::Batch::count_each), for a slice of templates, on the current rayon pool.
///
/// ```
/// let recipe = ddgp::Recipe::new(ddgp::Family::Glued, 3, 32);
/// let templates: Vec<_> = (0..1000).map(|index| recipe.instance(index).unwrap().into_template()).collect();
/// assert_eq!(ddgp::count_many(&templates)[999], ddgp::count(&templates[999]));
/// ```
pub fn count_many(templates: &[Template]) -> Vec<Count> {
    let mut counts = vec![Count::default(); templates.len()];
    let threads = if templates.len() > Tray::FULL { rayon::current_num_threads() } else { 1 };
    let share = templates.len().div_ceil(SHARES_PER_THREAD * threads).max(Tray::FULL);
    let mut shares = Vec::from_iter(templates.chunks(share).zip(counts.chunks_mut(share)));
    parallel::reduce(
        &mut shares,
        &|(templates, counts)| count_share(templates, counts),
        &|(), ()| (),
    );
    counts
}

fn count_share(templates: &[Template], counts: &mut [Count]) {
    const SURE: &str = "the structured method counts every template";
    let mut tray = Tray::new(Method::Structured);
    let mut results = Counts::default();
    for (templates, counts) in templates.chunks(Tray::FULL).zip(counts.chunks_mut(Tray::FULL)) {
        templates.iter().try_for_each(|template| tray.put(template)).expect(SURE);
        tray.count_checked(&mut results);
        for (index, count) in counts.iter_mut().enumerate() {
            *count = results.get(index).ok().and_then(|it| it.bounds.count()).expect(SURE);
        }
    }
}
