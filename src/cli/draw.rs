//! The arguments that `generate` and `census` share.

use clap::Args;

use super::arguments::whole;
use super::outcome::Stop;
use super::report;
use crate::{Family, Recipe};

#[derive(Args)]
pub struct Draw {
    /// The largest difference between the ends of a pruning edge
    #[arg(long, value_name = "SPAN")]
    max_span: Option<usize>,
    /// The reach of a pruning edge in a backbone, in ångströms [default: 5]
    #[arg(long, value_name = "A")]
    cutoff: Option<f64>,
    /// The reach of an edge in a sensor network, in a cube of side 2 [default: for 3K + 3 neighbours]
    #[arg(long, value_name = "R")]
    radius: Option<f64>,
    /// The number of instances, in a census of each combination
    #[arg(long, default_value_t = 1, value_parser = whole::<u64>)]
    pub count: u64,
    /// The seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Include the points
    #[arg(long)]
    points: bool,
    /// Include the length of every edge
    #[arg(long)]
    distances: bool,
    /// Include each length only as an interval this wide, anywhere around it
    #[arg(long, value_name = "WIDTH")]
    widen: Option<f64>,
    /// Keep exact the edges from each vertex to this many of its latest predecessors
    #[arg(long, value_name = "N", default_value_t = 0, requires = "widen")]
    exact_predecessors: usize,
}

impl Draw {
    /// A recipe of the first of the `families`, that lacks its K and n.
    pub fn recipe(&self, families: &[Family]) -> Result<Recipe, Stop> {
        if self.cutoff.is_some() && !families.contains(&Family::Backbone) {
            return Err(Stop::Call("--cutoff is for --family backbone; use --pruning".into()));
        }
        if self.radius.is_some() && !families.contains(&Family::Sensor) {
            return Err(Stop::Call("--radius is for --family sensor".into()));
        }
        if self.max_span.is_some() && families.contains(&Family::Sensor) {
            report::say("--max-span does not apply to --family sensor, whose edges go by --radius");
        }
        let mut recipe = Recipe::new(families[0], 0, 0);
        recipe.max_span = self.max_span;
        recipe.cutoff = self.cutoff.unwrap_or(recipe.cutoff);
        recipe.radius = self.radius;
        recipe.widen = self.widen.unwrap_or(0.0);
        recipe.exact_predecessors = self.exact_predecessors;
        recipe.seed = self.seed;
        recipe.points = self.points;
        recipe.distances = self.distances || self.widen.is_some();
        Ok(recipe)
    }
}
