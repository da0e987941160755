//! Time and memory against n, on logarithmic axes.

use std::ops::Range;

use plotters::prelude::*;

use super::report::{Measure, Report, Series};
use crate::plot::{self, Area, Drawn, FONT, Key, Pen};
use crate::sort::SortByNumber;

const PANEL: (u32, u32) = (500, 400);
/// The axes reach beyond the points by this factor.
const MARGIN: f64 = 1.4;
/// The share of the x axis that a digit takes.
const DIGIT_SHARE: f64 = 0.022;

impl Report {
    /// A log-log plot of the medians and their spread, as SVG.
    pub fn plot_svg(&self) -> String {
        let key = self.key();
        let (width, height) = key.size();
        plot::svg((width, PANEL.1 + height), |root| {
            let (panels, below) = root.split_vertically(PANEL.1);
            let panels = panels.split_evenly((1, 2));
            self.draw_panel(root, &panels[0], Measure::Time)?;
            self.draw_panel(root, &panels[1], Measure::Memory)?;
            key.draw(&below)
        })
    }

    fn key(&self) -> Key {
        let parts = |series: &Series| {
            let [family, k, pruning, method, threads] = series.key();
            let threads = format!("{threads} thread{}", if series.threads == 1 { "" } else { "s" });
            vec![method, family, format!("K = {k}"), format!("pruning {pruning}"), threads]
        };
        let mut key = Key::new(&Vec::from_iter(self.series.iter().map(parts)), 2 * PANEL.0);
        for (name, series) in key.names.iter_mut().zip(&self.series) {
            let growth =
                [(Measure::Time, "time"), (Measure::Memory, "memory")].map(|(measure, word)| {
                    let exponent = series.exponent(measure)?;
                    let error = exponent
                        .interval
                        .map(|[_, high]| format!(" ± {:.2}", high - exponent.value));
                    Some(format!("{word} {:.2}{}", exponent.value, error.unwrap_or_default()))
                });
            let failure = series.failure.as_ref().map(|(n, status)| format!("{status} at n = {n}"));
            let remarks = Vec::from_iter(growth.into_iter().chain([failure]).flatten());
            *name = format!(
                "{name}{}{}",
                if remarks.is_empty() { "" } else { ": " },
                remarks.join(", ")
            );
        }
        key.notes.push(
            "The numbers are the exponents of n over the larger sizes, with 95% intervals.".into(),
        );
        key.notes.push(
            "A point is a median, and its bar spans the repeats. A cross marks a size that failed."
                .into(),
        );
        key
    }

    /// Lines are drawn on `root`, whose pixels the chart gives.
    fn draw_panel(&self, root: &Area, panel: &Area, measure: Measure) -> Drawn {
        let (title, unit) = match measure {
            Measure::Time => ("Time for one instance", "s"),
            Measure::Memory => ("Memory for one instance", "B"),
        };
        let all = self.series.iter().flat_map(|series| series.runs(measure));
        let failed = self.series.iter().flat_map(|series| &series.failure).map(|it| it.0 as f64);
        let sizes = all.clone().map(|run| run.0).chain(failed);
        let xs = around(sizes.clone());
        let ticks = spaced(sizes.collect(), &xs);
        let ys = around(all.map(|run| run.1));
        let mut chart = ChartBuilder::on(panel)
            .caption(title, (FONT, 20))
            .margin(14)
            .margin_right(28)
            .x_label_area_size(42)
            .y_label_area_size(64)
            .build_cartesian_2d(xs.log_scale().with_key_points(ticks), ys.clone().log_scale())?;
        plot::light(&mut chart.configure_mesh())
            .x_desc("vertices, n")
            .x_label_formatter(&|n| n.to_string())
            .y_label_formatter(&|&y| with_prefix(y, unit))
            .draw()?;
        for (pen, series) in (0..).map(Pen).zip(&self.series) {
            let at = |n: f64, y: f64| chart.backend_coord(&(n, y));
            let spreads = series.spreads(measure);
            pen.line(root, spreads.iter().map(|&(n, [_, median, _])| at(n, median)).collect())?;
            for &(n, [least, median, most]) in &spreads {
                pen.bar(root, [at(n, least), at(n, most)])?;
                pen.marker(root, at(n, median), false)?;
            }
            if let Some((n, _)) = series.failure {
                pen.cross(root, at(n as f64, ys.end))?;
            }
        }
        Ok(())
    }
}

/// Those of the `sizes` whose labels have room on the `axis`.
fn spaced(mut sizes: Vec<f64>, axis: &Range<f64>) -> Vec<f64> {
    let room = |n: f64| (axis.end / axis.start).powf(DIGIT_SHARE * (2.0 + n.log10()));
    sizes.sort_by_real(|&n| n);
    sizes.dedup_by(|next, kept| *next < *kept * room(*next));
    sizes
}

/// A range with room around `values`, which spans a power of ten at least.
fn around(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let least = values.clone().reduce(f64::min).unwrap_or(1.0) / MARGIN;
    let most = values.fold(least, f64::max) * MARGIN;
    let stretch = (10.0 * least / most).max(1.0).sqrt();
    least / stretch..most * stretch
}

fn with_prefix(value: f64, unit: &str) -> String {
    let thousands = ((value.log10() + 1e-9) / 3.0).floor().clamp(-3.0, 4.0);
    let prefix = ["n", "µ", "m", "", "k", "M", "G", "T"][(thousands + 3.0) as usize];
    format!("{:.0} {prefix}{unit}", value / 1000f64.powf(thousands))
}
