//! A census as a picture: three measures against the flag that varies, with their sampling errors.

use std::collections::HashSet;

use plotters::prelude::*;

use super::plan::key;
use super::report::CensusReport;
use crate::batch::summary::Summary;
use crate::generate::{Pruning, Recipe};
use crate::plot::{self, Area, Drawn, FONT, KEY_ROW, style};

const PANEL: (u32, u32) = (340, 340);
const KEY_COLUMNS: usize = 3;
/// The bars are 95% intervals.
const STANDARD_ERRORS: f64 = 1.96;
/// Sizes that span this factor go on a logarithmic axis.
const WIDE_RANGE: f64 = 16.0;

/// The lower end of its interval, the estimate, and the upper end.
type Estimate = [f64; 3];

/// The flag along the x axis, as its place in a row's [`key`].
#[derive(Clone, Copy, PartialEq)]
enum Flag {
    K = 1,
    N = 2,
    Pruning = 3,
}

/// The cells that differ only in that flag, by their x.
struct Series<'a> {
    name: String,
    points: Vec<(f64, &'a Summary)>,
}

struct XAxis {
    flag: Flag,
    is_per_vertex: bool,
    is_logarithmic: bool,
}

fn mean_n(recipe: &Recipe) -> f64 {
    (recipe.n.start() + recipe.n.end()) as f64 / 2.0
}

impl XAxis {
    fn x(&self, recipe: &Recipe) -> f64 {
        match (self.flag, recipe.pruning) {
            (Flag::K, _) => recipe.k as f64,
            (Flag::N, _) if self.is_logarithmic => mean_n(recipe).log2(),
            (Flag::N, _) => mean_n(recipe),
            (Flag::Pruning, Pruning::PerVertex(density)) => density,
            (Flag::Pruning, Pruning::Edges(edges)) => {
                edges as f64 / if self.is_per_vertex { mean_n(recipe) } else { 1.0 }
            }
        }
    }

    fn name(&self) -> &str {
        match self.flag {
            Flag::K => "dimension, K",
            Flag::N => "vertices, n",
            Flag::Pruning if self.is_per_vertex => "pruning edges a vertex",
            Flag::Pruning => "pruning edges",
        }
    }

    fn label(&self, x: f64) -> String {
        match self.is_logarithmic {
            true => format!("{:.0}", x.exp2()),
            false => short(x),
        }
    }
}

/// Without the dust of a tick's arithmetic.
fn short(value: f64) -> String {
    (value as f32 + 0.0).to_string()
}

fn mean_log2_count(summary: &Summary) -> Option<Estimate> {
    let sum = |of: &dyn Fn(f64) -> f64| {
        summary.histogram().map(|bin| bin.instances as f64 * of(bin.log2_count as f64)).sum::<f64>()
    };
    let counted = Some(sum(&|_| 1.0)).filter(|&counted| counted > 0.0)?;
    let mean = sum(&|x| x) / counted;
    let error = STANDARD_ERRORS
        * (sum(&|x| (x - mean).powi(2)) / (counted - 1.0).max(1.0) / counted).sqrt();
    Some([mean - error, mean, mean + error])
}

/// In percent, with Wilson's interval, which holds near 0 and 100 too.
fn share(part: u64, summary: &Summary) -> Option<Estimate> {
    let all = Some(summary.instances() as f64).filter(|&all| all > 0.0)?;
    let (share, weight) = (part as f64 / all, STANDARD_ERRORS.powi(2) / all);
    let (centre, error) =
        (share + weight / 2.0, (weight * share * (1.0 - share) + weight * weight / 4.0).sqrt());
    Some(
        [(centre - error) / (1.0 + weight), share, (centre + error) / (1.0 + weight)]
            .map(|share| 100.0 * share),
    )
}

fn unique_share(summary: &Summary) -> Option<Estimate> {
    share(
        summary.histogram().filter(|bin| bin.log2_count <= 1).map(|bin| bin.instances).sum(),
        summary,
    )
}

fn low_share(summary: &Summary) -> Option<Estimate> {
    share(summary.rank_formula_low()?, summary)
}

impl CensusReport {
    /// The mean `log2_count`, the share that is unique and the share where the formula is low, as
    /// SVG. The x axis is that of K, n and the pruning which has the most values.
    pub fn plot_svg(&self) -> String {
        let (axis, lines) = self.lines();
        let height = PANEL.1 + KEY_ROW * (lines.len().div_ceil(KEY_COLUMNS) as u32 + 1) + 8;
        plot::svg((3 * PANEL.0, height), |root| {
            let (panels, key) = root.split_vertically(PANEL.1);
            let panels = panels.split_evenly((1, 3));
            draw_panel(&panels[0], "Mean log2_count", &axis, &lines, mean_log2_count)?;
            draw_panel(&panels[1], "Unique, %", &axis, &lines, unique_share)?;
            draw_panel(&panels[2], "The formula is low, %", &axis, &lines, low_share)?;
            let each = self.cells.first().map_or(0, |(_, summary)| summary.instances());
            key.draw(&Text::new(
                format!("{each} instances a point; the bars are 95% intervals"),
                (30, 2),
                (FONT, 14),
            ))?;
            plot::draw_key(
                &key.margin(KEY_ROW, 0, 0, 0),
                KEY_COLUMNS,
                lines.iter().map(|line| line.name.clone()),
            )
        })
    }

    fn lines(&self) -> (XAxis, Vec<Series<'_>>) {
        let recipes = || self.cells().map(|(recipe, _)| recipe);
        let values = |flag: &Flag| {
            HashSet::<String>::from_iter(
                recipes().map(|recipe| key(recipe)[*flag as usize].clone()),
            )
            .len()
        };
        let flag =
            [Flag::K, Flag::N, Flag::Pruning].into_iter().max_by_key(values).unwrap_or(Flag::N);
        let [least, most] =
            [f64::min, f64::max].map(|extreme| recipes().map(mean_n).fold(f64::NAN, extreme));
        let is_per_vertex = recipes().any(|recipe| matches!(recipe.pruning, Pruning::PerVertex(_)));
        let (axis, mut lines) = (
            XAxis {
                flag,
                is_per_vertex,
                is_logarithmic: flag == Flag::N && most >= WIDE_RANGE * least,
            },
            Vec::<Series>::new(),
        );
        for (recipe, summary) in self.cells() {
            let parts = ["", "K = ", "n = ", "pruning "].into_iter().zip(key(recipe)).enumerate();
            let parts = parts
                .filter(|&(place, _)| place != flag as usize)
                .map(|(_, (name, value))| format!("{name}{value}"));
            let (name, point) = (Vec::from_iter(parts).join(", "), (axis.x(recipe), summary));
            match lines.iter_mut().find(|line| line.name == name) {
                Some(line) => line.points.push(point),
                None => lines.push(Series { name, points: vec![point] }),
            }
        }
        lines.iter_mut().for_each(|line| line.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        (axis, lines)
    }
}

fn draw_panel(
    area: &Area,
    title: &str,
    axis: &XAxis,
    lines: &[Series],
    measure: fn(&Summary) -> Option<Estimate>,
) -> Drawn {
    let estimates = |line: &Series| {
        Vec::from_iter(line.points.iter().filter_map(|&(x, summary)| Some((x, measure(summary)?))))
    };
    let all = Vec::from_iter(lines.iter().flat_map(estimates));
    let [left, right] = [f64::min, f64::max]
        .map(|extreme| all.iter().map(|point| point.0).reduce(extreme).unwrap_or(0.0));
    let margin = if right > left { 0.04 * (right - left) } else { 1.0 };
    let top = 1.05 * all.iter().map(|point| point.1[2]).fold(1.0, f64::max);
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 19))
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(42)
        .build_cartesian_2d(left - margin..right + margin, -0.02 * top..top)?;
    let (x_label, y_label) = (|&x: &f64| axis.label(x), |&y: &f64| short(y));
    plot::light(&mut chart.configure_mesh())
        .x_desc(axis.name())
        .x_labels(7)
        .y_labels(7)
        .x_label_formatter(&x_label)
        .y_label_formatter(&y_label)
        .draw()?;
    for (index, points) in lines.iter().map(estimates).enumerate() {
        let bar = style(index).stroke_width(2);
        chart.draw_series(
            points.iter().map(|&(x, [low, _, high])| PathElement::new([(x, low), (x, high)], bar)),
        )?;
        chart.draw_series(
            LineSeries::new(points.iter().map(|&(x, [_, y, _])| (x, y)), style(index).filled())
                .point_size(2),
        )?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::batch::summary::Tally;
    use crate::count::Count;

    #[test]
    fn the_intervals_are_the_textbook_ones() {
        let mut tally = Tally::default();
        (0..10).for_each(|index| {
            tally.add(&Count { log2_count: if index < 2 { 1 } else { 6 }, ranks: None })
        });
        let rounded =
            |estimate: Option<Estimate>| estimate.unwrap().map(|end| (end * 100.0).round() / 100.0);
        assert_eq!(rounded(mean_log2_count(&Summary::of(tally.clone()))), [3.69, 5.0, 6.31]);
        assert_eq!(rounded(unique_share(&Summary::of(tally))), [5.67, 20.0, 50.98]);
    }
}
