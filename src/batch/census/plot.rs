//! A census as a picture: three measures against the flag that varies, with their sampling errors.

use std::collections::HashSet;

use plotters::prelude::*;

use super::plan::key;
use super::report::CensusReport;
use crate::batch::summary::Summary;
use crate::generate::{Pruning, Recipe};
use crate::plot::{self, Area, Drawn, FONT, Key, Pen};
use crate::sort::SortByNumber;
use crate::statistics::Estimate;

const PANEL: (u32, u32) = (350, 340);
/// Sizes or shares that span this factor go on a logarithmic axis.
const WIDE_RANGE: f64 = 16.0;
/// The mean size of a recipe's instances is that of its first, up to about this many edges in all.
const SAMPLED_EDGES: usize = 1 << 17;

/// The flag along the x axis, as its place in a row's [`key`].
#[derive(Clone, Copy, PartialEq)]
enum Flag {
    K = 1,
    N = 2,
    Pruning = 3,
}

/// The cells that differ only in that flag, by their x.
struct Series<'a> {
    name: Vec<String>,
    points: Vec<(f64, &'a Summary)>,
}

struct XAxis {
    flag: Flag,
    is_per_vertex: bool,
    is_logarithmic: bool,
}

impl XAxis {
    /// A family may give fewer vertices or pruning edges than were asked for, so they are measured.
    fn x(&self, recipe: &Recipe, instances: u64) -> f64 {
        let sample = instances.min((SAMPLED_EDGES / recipe.most_edges().max(1)) as u64).max(1);
        let sizes = (0..sample).filter_map(|index| recipe.ordered(index).ok());
        let [vertices, pruning_edges] = sizes.fold([0.0; 2], |[vertices, edges], it| {
            [vertices + it.n() as f64, edges + it.pruning_edges().len() as f64]
        });
        match self.flag {
            Flag::K => recipe.k as f64,
            Flag::N if self.is_logarithmic => (vertices / sample as f64).log2(),
            Flag::N => vertices / sample as f64,
            Flag::Pruning if self.is_per_vertex => pruning_edges / vertices,
            Flag::Pruning => pruning_edges / sample as f64,
        }
    }

    fn name(&self) -> &str {
        match self.flag {
            Flag::K => "dimension, K",
            Flag::N => "mean vertices, n",
            Flag::Pruning if self.is_per_vertex => "mean pruning edges a vertex",
            Flag::Pruning => "mean pruning edges",
        }
    }

    fn label(&self, x: f64) -> String {
        match self.flag {
            _ if self.is_logarithmic => format!("{:.0}", x.exp2()),
            Flag::K if x.fract() != 0.0 => String::new(),
            _ => short(x),
        }
    }
}

/// Linear, or for shares that differ widely, in powers of ten above a line for 0.
#[derive(Clone, Copy)]
enum YAxis {
    Linear,
    Logarithmic { zero: f64 },
}

impl YAxis {
    fn for_shares(shares: impl Iterator<Item = f64> + Clone) -> Self {
        let least = shares.clone().filter(|&share| share > 0.0).fold(f64::INFINITY, f64::min);
        match least < 1.0 && shares.fold(0.0, f64::max) >= WIDE_RANGE * least {
            true => Self::Logarithmic { zero: least.log10().floor() - 1.0 },
            false => Self::Linear,
        }
    }

    fn height(self, value: f64) -> f64 {
        match self {
            Self::Linear => value.max(0.0),
            Self::Logarithmic { zero } => (value.max(0.0).log10() - zero).max(0.0),
        }
    }

    fn label(self, height: f64) -> String {
        match self {
            Self::Logarithmic { .. } if height.fract() != 0.0 => String::new(),
            Self::Logarithmic { zero } if height > 0.0 => short(10f64.powf(zero + height)),
            _ => short(height),
        }
    }
}

/// Without the dust of a tick's arithmetic.
fn short(value: f64) -> String {
    (value as f32 + 0.0).to_string()
}

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    MeanLog2Count,
    UniqueShare,
    LowShare,
}

impl Measure {
    fn title(self) -> &'static str {
        match self {
            Self::MeanLog2Count => "Mean log2_count",
            Self::UniqueShare => "Unique, %",
            Self::LowShare => "The formula is low, %",
        }
    }

    fn of(self, summary: &Summary) -> Option<Estimate> {
        let bins = summary.histogram();
        match self {
            Self::MeanLog2Count => Estimate::mean(&Vec::from_iter(
                bins.map(|bin| (bin.log2_count as f64, bin.instances as f64)),
            )),
            Self::UniqueShare => {
                let unique = bins.filter(|bin| bin.log2_count <= 1).map(|bin| bin.instances).sum();
                Estimate::share(unique, summary.instances())
            }
            Self::LowShare => Estimate::share(summary.rank_formula_low()?, summary.instances()),
        }
    }
}

impl CensusReport {
    /// The mean `log2_count`, the share that is unique and the share where the formula is low, as
    /// SVG. The x axis is that of K, n and the pruning which has the most values.
    pub fn plot_svg(&self) -> String {
        let axis = self.x_axis();
        let lines = self.lines(&axis);
        let mut key =
            Key::new(&Vec::from_iter(lines.iter().map(|it| it.name.clone())), 3 * PANEL.0);
        let each = self.cells.first().map_or(0, |(_, summary)| summary.instances());
        key.notes.push(format!(
            "{each} instances were drawn for each point. The bars are 95% intervals."
        ));
        if self.summary().bounded() > 0 {
            key.notes.push("At a hollow point some are only bounded, and the mean is of the others, whose number is beside it.".into());
        }
        let (width, height) = key.size();
        plot::svg((width, PANEL.1 + height), |root| {
            let (panels, below) = root.split_vertically(PANEL.1);
            let measures = [Measure::MeanLog2Count, Measure::UniqueShare, Measure::LowShare];
            for (panel, measure) in panels.split_evenly((1, 3)).iter().zip(measures) {
                draw_panel(root, panel, &axis, &lines, measure)?;
            }
            key.draw(&below)
        })
    }

    fn x_axis(&self) -> XAxis {
        let recipes = || self.cells().map(|(recipe, _)| recipe);
        let values = |flag: &Flag| {
            HashSet::<String>::from_iter(recipes().map(|it| key(it)[*flag as usize].clone())).len()
        };
        let flag =
            [Flag::K, Flag::N, Flag::Pruning].into_iter().max_by_key(values).unwrap_or(Flag::N);
        let sizes = || recipes().map(|recipe| *recipe.n.end() as f64);
        let is_wide = sizes().fold(0.0, f64::max) >= WIDE_RANGE * sizes().fold(f64::MAX, f64::min);
        let is_per_vertex = recipes().any(|recipe| matches!(recipe.pruning, Pruning::PerVertex(_)));
        XAxis { flag, is_per_vertex, is_logarithmic: flag == Flag::N && is_wide }
    }

    fn lines(&self, axis: &XAxis) -> Vec<Series<'_>> {
        let mut lines = Vec::<Series>::new();
        for (recipe, summary) in self.cells() {
            let parts = ["", "K = ", "n = ", "pruning "].into_iter().zip(key(recipe));
            let mut name = Vec::from_iter(parts.map(|(name, value)| format!("{name}{value}")));
            name.remove(axis.flag as usize);
            let point = (axis.x(recipe, summary.instances()), summary);
            match lines.iter_mut().find(|line| line.name == name) {
                Some(line) => line.points.push(point),
                None => lines.push(Series { name, points: vec![point] }),
            }
        }
        for line in &mut lines {
            line.points.retain(|point| point.0.is_finite());
            line.points.sort_by_real(|point| point.0);
        }
        lines
    }
}

/// Lines are drawn on `root`, whose pixels the chart gives.
fn draw_panel(
    root: &Area,
    panel: &Area,
    axis: &XAxis,
    lines: &[Series],
    measure: Measure,
) -> Drawn {
    let points = || lines.iter().flat_map(|line| &line.points);
    let estimates = Vec::from_iter(points().filter_map(|(_, summary)| measure.of(summary)));
    let [left, right] =
        [f64::min, f64::max].map(|extreme| points().map(|it| it.0).reduce(extreme).unwrap_or(0.0));
    let margin = if right > left { 0.05 * (right - left) } else { 1.0 };
    let y_axis = match measure {
        Measure::MeanLog2Count => YAxis::Linear,
        _ => YAxis::for_shares(estimates.iter().map(|estimate| estimate.value)),
    };
    // The interval of two or three instances is too wide to set the scale.
    let reach = |it: &Estimate| match (measure, it.interval) {
        (Measure::MeanLog2Count, Some([_, high])) => high.min(1.5 * it.value),
        (_, interval) => interval.map_or(it.value, |[_, high]| high),
    };
    let top = estimates.iter().map(|it| y_axis.height(reach(it))).fold(0.0, f64::max);
    let top = if top > 0.0 { 1.06 * top } else { 1.0 };
    let mut chart = ChartBuilder::on(panel)
        .caption(measure.title(), (FONT, 19))
        .margin(12)
        .margin_right(20)
        .x_label_area_size(42)
        .y_label_area_size(56)
        .build_cartesian_2d(left - margin..right + margin, -0.03 * top..top)?;
    plot::light(&mut chart.configure_mesh())
        .x_desc(axis.name())
        .x_labels(7)
        .y_labels(9)
        .x_label_formatter(&|&x| axis.label(x))
        .y_label_formatter(&|&height| y_axis.label(height))
        .draw()?;
    for (pen, line) in (0..).map(Pen).zip(lines) {
        let at = |x: f64, y: f64| chart.backend_coord(&(x, y_axis.height(y).min(top)));
        let estimate = |&(x, summary)| Some((x, measure.of(summary)?, summary));
        let points = Vec::from_iter(line.points.iter().filter_map(estimate));
        pen.line(root, points.iter().map(|(x, estimate, _)| at(*x, estimate.value)).collect())?;
        for (x, Estimate { value, interval }, summary) in points {
            interval.map_or(Ok(()), |ends| pen.bar(root, ends.map(|end| at(x, end))))?;
            let is_partial = measure == Measure::MeanLog2Count && summary.bounded() > 0;
            let centre = at(x, value);
            pen.marker(root, centre, is_partial)?;
            if is_partial {
                let counted = (summary.instances() - summary.bounded()).to_string();
                let ink = (FONT, 12).into_font().color(&pen.style().color);
                root.draw(&Text::new(counted, (centre.0 + 6, centre.1 - 13), ink))?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Family;

    #[test]
    fn a_point_stands_at_the_size_that_its_instances_have() {
        let axis = XAxis { flag: Flag::Pruning, is_per_vertex: false, is_logarithmic: false };
        let x = |family, edges| {
            axis.x(
                &Recipe { pruning: Pruning::Edges(edges), ..Recipe::new(family, 3, 32) },
                100_000,
            )
        };
        assert_eq!(
            [x(Family::Tree, 64), x(Family::Glued, 32).round(), x(Family::Glued, 64).round()],
            [64.0, 17.0, 23.0]
        );
    }

    #[test]
    fn small_shares_that_differ_widely_stay_apart() {
        let axis = YAxis::for_shares([0.0, 0.002, 0.2].into_iter());
        assert_eq!([0.0, 0.002, 0.2].map(|share| axis.height(share).round()), [0.0, 1.0, 3.0]);
        assert_eq!([0.0, 1.0, 1.5].map(|height| axis.label(height)), ["0", "0.001", ""]);
    }
}
