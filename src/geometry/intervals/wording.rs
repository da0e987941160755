//! The failures of the interval solver, in the input's labels and units.

use crate::error::{Error, error};
use crate::geometry::springs::Interval;
use crate::instance::Instance;

/// The vertices of a path that a message lists.
const MOST_LISTED: usize = 12;

pub fn missed(
    instance: &Instance,
    (ends, bounds): ([u32; 2], Interval),
    by: f64,
    tolerance: f64,
) -> Error {
    let name = instance.edge_name(ends);
    let bounds = match bounds {
        [lower, upper] if lower == upper => format!("length {lower}"),
        [lower, upper] => format!("bounds {lower} to {upper}"),
    };
    // Only the search within intervals takes a seed.
    let [seed, flag] = if instance.has_intervals() {
        ["try another seed, ", "try another --seed, "]
    } else {
        [""; 2]
    };
    error!(
        GaveUp,
        "the best fit misses the edge {name} of {bounds} by {by:.3e}, over the tolerance of {tolerance}"
    )
    .advise(
        format!("check the bounds there, {seed}or raise the budget or the tolerance"),
        format!("check the bounds there, {flag}or raise --budget or --tolerance"),
    )
}

/// `path` leads from the first end of the edge to the second.
pub fn impossible(
    instance: &Instance,
    (ends, [least, _]): ([u32; 2], Interval),
    path: impl Iterator<Item = ([u32; 2], Interval)>,
) -> Error {
    let mut labels = vec![instance.name(ends[0])];
    let mut vertex = ends[0];
    let mut most = 0.0;
    for ([a, b], [_, upper]) in path {
        vertex = if vertex == a { b } else { a };
        most += upper;
        labels.push(instance.name(vertex));
    }
    if labels.len() > MOST_LISTED {
        labels.splice(MOST_LISTED / 2..labels.len() - MOST_LISTED / 2, ["…".into()]);
    }
    // Shorn of the rounding in the sum.
    let most = format!("{most:.11e}").parse().unwrap_or(most);
    let name = instance.edge_name(ends);
    let path = labels.join("-");
    error!(
        Infeasible,
        "the edge {name} is at least {least} long, but the path {path} is at most {most}; check those bounds"
    )
}
