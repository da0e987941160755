//! The share of a batch that is unique at each cutoff, as a picture.

use plotters::prelude::*;

use super::share::UniqueShare;
use crate::plot::{self, Area, Drawn, FONT, Pen};

const SIZE: (u32, u32) = (720, 440);
/// The curve is drawn at this many cutoffs, about one to a pixel.
const SAMPLES: u32 = 640;
/// The axis reaches beyond the cutoffs by this share of their range.
const MARGIN: f64 = 0.06;

/// An SVG plot of the share of some instances that is unique at each cutoff, from the
/// [`unique_cutoff`](crate::Augmentation::unique_cutoff) of each.
pub fn plot_unique_cutoffs(cutoffs: impl IntoIterator<Item = f64>) -> String {
    plot_share(cutoffs, false)
}

/// [`plot_unique_cutoffs`], with a title that speaks of fragments of backbone.
pub fn plot_unique_fragments(cutoffs: impl IntoIterator<Item = f64>) -> String {
    plot_share(cutoffs, true)
}

fn plot_share(cutoffs: impl IntoIterator<Item = f64>, are_fragments: bool) -> String {
    let mut share = UniqueShare::default();
    let distances = cutoffs.into_iter().filter(|cutoff| (0.0..f64::MAX).contains(cutoff));
    distances.for_each(|cutoff| share.add(cutoff.abs(), are_fragments));
    share.svg()
}

impl UniqueShare {
    pub fn svg(&self) -> String {
        plot::svg(SIZE, |root| self.draw(root))
    }

    fn draw(&self, root: &Area) -> Drawn {
        let (total, steps) = self.steps();
        let share_at = |x: f64| {
            steps[..steps.partition_point(|step| step.0 <= x)].last().map_or(0.0, |step| step.1)
        };
        // What is unique at 0 lifts the whole curve, and need not stretch the axis.
        let mut cutoffs = steps.iter().map(|step| step.0).filter(|&cutoff| cutoff > 0.0);
        let least = cutoffs.next().unwrap_or(0.0);
        let most = cutoffs.next_back().unwrap_or(least);
        let range = [most - least, most, 1.0].into_iter().find(|&range| range > 0.0);
        let margin = MARGIN * range.unwrap_or_default();
        let from = (least - margin).max(0.0);
        let to = most + margin;

        let plural = if total == 1 { "" } else { "s" };
        let are_fragments = !self.has_others && total > 0;
        let noun = if are_fragments { "backbone fragment" } else { "instance" };
        let unit = if are_fragments { " Å" } else { "" };
        let mut chart = ChartBuilder::on(root)
            .caption(format!("Unique at each cutoff, of {total} {noun}{plural}"), (FONT, 20))
            .margin(18)
            .x_label_area_size(46)
            .y_label_area_size(56)
            .build_cartesian_2d(from..to, 0.0..100.0)?;
        plot::light(&mut chart.configure_mesh())
            .x_desc(if are_fragments { "cutoff, Å" } else { "cutoff" })
            .y_desc("share that is unique")
            .y_labels(6)
            .y_label_formatter(&|share| format!("{share:.0}%"))
            .draw()?;
        let sample = |index: u32| from + (to - from) * f64::from(index) / f64::from(SAMPLES);
        let corners = (0..SAMPLES).flat_map(|index| {
            let share = share_at(sample(index));
            [(sample(index), share), (sample(index + 1), share)]
        });
        chart.draw_series(LineSeries::new(corners, Pen(0).style()))?;
        if let Some(&(median, _)) = steps.iter().find(|step| step.1 >= 50.0) {
            // Rounded up, so that the note is true as printed.
            let [median, most] = [median, most].map(|cutoff| (cutoff * 1e3).ceil() / 1e3);
            let note = format!("half are unique at {median:.3}{unit}, and all at {most:.3}{unit}");
            chart.draw_series([Text::new(note, (from + margin / 2.0, 95.0), (FONT, 15))])?;
        }
        Ok(())
    }
}
