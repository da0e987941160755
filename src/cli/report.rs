//! Progress and the closing summary, on standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::outcome::Outcome;
use crate::batch::{Progress, RunError, RunOptions, Shard, Summary};

const HISTOGRAM_ROWS: usize = 12;
const BAR_STEPS: u64 = 1 << 20;

/// Unlike `eprintln!`, this does not panic if standard error is closed. Control characters from an
/// input must not reach the terminal.
pub fn say(text: &str) {
    let text = text.replace(|c: char| c.is_control() && c != '\n', "?") + "\n";
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Runs `work` under a progress bar if `wants_bar` and there is a terminal, then sums it up.
pub fn watch(
    options: &RunOptions,
    wants_bar: bool,
    work: impl FnOnce() -> Result<Summary, RunError>,
) -> Outcome {
    if options.threads == 1 {
        stay_on_this_thread();
    }
    let start = Instant::now();
    let progress = &*options.progress;
    let summary = std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel();
        if wants_bar && io::stderr().is_terminal() {
            scope.spawn(move || show_bar(progress, &ended, start));
        }
        work()
    })?;
    say(&describe(&summary, progress.instances(), start.elapsed().as_secs_f64()));
    if let Some(bytes) = summary.input_bytes().filter(|_| options.shard != Shard::default()) {
        // scripts/slurm/count.sbatch reads these lines.
        say(&format!("a shard of {bytes} bytes, laid out as {:08x}", summary.layout.checksum));
        if summary.missing_inputs() > 0 {
            say(&format!("missing: {}", some(summary.missing_inputs(), "named input")));
        }
    }
    Ok(summary.failures() == 0)
}

/// Spares a run on one thread the start of another, which is all that happens if this fails.
fn stay_on_this_thread() {
    let _ = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
}

fn show_bar(progress: &Progress, ended: &mpsc::Receiver<()>, start: Instant) {
    let mut shown = None;
    while ended.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
        let bar = shown.get_or_insert_with(|| {
            let template = match progress.fraction() {
                Some(_) => "{bar:30} {percent:>3}%  {msg}, {eta} left",
                None => "{spinner} {msg}",
            };
            let style =
                ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
            ProgressBar::new(BAR_STEPS).with_style(style)
        });
        let instances = progress.instances();
        bar.set_message(format!(
            "{}, {}",
            some(instances, "instance"),
            rate(instances, start.elapsed().as_secs_f64())
        ));
        bar.set_position((progress.fraction().unwrap_or(0.0) * BAR_STEPS as f64) as u64);
    }
    shown.inspect(ProgressBar::finish_and_clear);
}

/// `done` leaves out what an earlier run did before this one resumed it.
fn describe(summary: &Summary, done: u64, seconds: f64) -> String {
    let instances = some(summary.instances(), "instance");
    let errors = some(summary.failures() - summary.bounded(), "error");
    let mut lines = Vec::from_iter(
        summary.skipped().map(|file| format!("skipped {}", file.replace('\n', "?"))),
    );
    lines.push(format!("{instances}, {errors}, {seconds:.3} s, {}", rate(done, seconds)));
    if summary.bounded() > 0 {
        lines.push(format!("{} only bounded", grouped(summary.bounded())));
    }
    if done < summary.instances() {
        lines.push(format!("resumed after {}", some(summary.instances() - done, "instance")));
    }
    if summary.failed_inputs() > 0 {
        let inputs = some(summary.failed_inputs(), "input");
        lines.push(format!("incomplete: the system failed to read {inputs}"));
    }
    if summary.skipped_files() > 0 {
        let hint =
            if summary.skipped().next().is_none() { "; --list-skipped names them" } else { "" };
        lines.push(format!(
            "skipped {} in no input format{hint}",
            some(summary.skipped_files(), "file")
        ));
    }
    if summary.parts() > 0 {
        lines.push(format!("took only the largest part of {}", some(summary.parts(), "graph")));
    }
    if summary.files_with_more_models() > 0 {
        let files = some(summary.files_with_more_models(), "file");
        lines.push(format!("further models were left out of {files}; --models all reads them"));
    }
    lines.extend(summary.omissions().map(|sentence| sentence.replace('\n', "?")));
    let counted = summary.instances() - summary.failures();
    if let Some(low) = summary.rank_formula_low().filter(|_| counted > 0) {
        let percent = 100.0 * low as f64 / counted as f64;
        lines.push(format!("the rank formula is low on {} ({percent:.2}%)", grouped(low)));
    }
    lines.extend(histogram(summary));
    lines.join("\n")
}

fn histogram(summary: &Summary) -> Vec<String> {
    let bins: Vec<_> = summary.histogram().collect();
    let [first, .., last] = bins[..] else { return Vec::new() };
    let width = match bins.len() {
        ..=HISTOGRAM_ROWS => 1,
        _ => (last.log2_count - first.log2_count + 1).div_ceil(HISTOGRAM_ROWS),
    };
    let row_of = |value: usize| (value - first.log2_count) / width;
    let rows = bins.chunk_by(|a, b| row_of(a.log2_count) == row_of(b.log2_count)).map(|row| {
        let from = first.log2_count + width * row_of(row[0].log2_count);
        let name =
            if width == 1 { from.to_string() } else { format!("{from}-{}", from + width - 1) };
        (name, row.iter().map(|bin| bin.instances).sum::<u64>())
    });
    let most = rows.clone().map(|(_, instances)| instances).max().unwrap_or(1);
    let lines = rows.map(|(name, instances)| {
        let bar = "#".repeat((40.0 * instances as f64 / most as f64).ceil() as usize);
        format!("{name:>10} {:>13}  {bar}", grouped(instances))
    });
    [format!("log2_count {:>13}", "instances")].into_iter().chain(lines).collect()
}

fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

fn some(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

fn rate(instances: u64, seconds: f64) -> String {
    match instances as f64 / seconds {
        slow @ ..10.0 => format!("{slow:.2} a second"),
        fast => format!("{} a second", grouped(fast as u64)),
    }
}
