//! The arguments that several commands share.

use std::fmt::Display;
use std::io::{self, IsTerminal, Stdout};
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::outcome::Stop;
use crate::batch::{Batch, Output, Pick, RunOptions, Shard, Wording};
use crate::{Format, Intervals, Orders, ReadOptions};

pub const FORMATS: [(&str, Format); 3] =
    [("ddgp", Format::Binary), ("jsonl", Format::JsonLines), ("nmr", Format::DistanceList)];

/// A parser for one of some named values.
pub fn named<T: Clone + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (impl ToString, T)>,
) -> impl TypedValueParser<Value = T> {
    let (names, values): (Vec<_>, Vec<_>) =
        choices.into_iter().map(|(name, value)| (name.to_string(), value)).unzip();
    PossibleValuesParser::new(names.clone()).map(move |given| {
        values[names.iter().position(|name| *name == given).unwrap_or_default()].clone()
    })
}

/// A parser for values that display as their names.
pub fn one_of<T: Display + Copy + Send + Sync + 'static>(
    values: &[T],
) -> impl TypedValueParser<Value = T> + use<T> {
    named(Vec::from_iter(values.iter().map(|&value| (value, value))))
}

/// A whole number, which may be written as `1e6`, `2.5e6` or `1_000_000`.
pub fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let plain = text.replace('_', "");
    let (digits, power) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
    let (units, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let value = || {
        let zeros = power.parse::<u32>().ok()?.checked_sub(decimals.len() as u32)?;
        let figures: u64 = format!("{}{decimals}", units.parse::<u64>().ok()?).parse().ok()?;
        figures.checked_mul(10u64.checked_pow(zeros)?)?.try_into().ok()
    };
    value().ok_or_else(|| "expected a whole number, such as 1000 or 1e6".into())
}

/// A number, or a range such as `16-64`.
pub fn range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let ends = ["..=", "..", "-", ":"].iter().find_map(|between| text.split_once(between));
    let (least, most) = ends.unwrap_or((text, text));
    Ok(whole(least)?..=whole(most)?)
}

/// A path for an output, unless its name promises what `ddgp` cannot write.
fn output_or_dash() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match &*extension(&path) {
        "gz" | "bz2" | "xz" | "zst" | "zip" => {
            Err("ddgp does not compress; pipe the output into gzip")
        }
        "png" | "jpg" | "pdf" => Err("pictures are SVG"),
        _ => Ok(path),
    })
}

/// A path for an output other than the main one.
pub fn side_output() -> impl TypedValueParser<Value = PathBuf> {
    output_or_dash().try_map(|path| {
        if path.as_os_str() == "-" { Err("this output needs a file") } else { Ok(path) }
    })
}

/// In lower case; empty if there is none.
fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[derive(Args)]
pub struct InputFlags {
    /// Files, folders, tar or zip archives or their members, Foldcomp databases, or - for standard input; plain or compressed
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Of a folder or archive, read only the files that match, such as '*.cif.gz'; may repeat
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Of a folder or archive, leave out the files that match; may repeat
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Name each file of a folder or archive that is skipped, with the reason
    #[arg(long)]
    list_skipped: bool,

    /// The dimension of a list that does not state one
    #[arg(long, default_value_t = ReadOptions::default().k, help_heading = "Graphs")]
    k: usize,
    /// Treat lengths with lb < ub as known (the count if they were), or drop them (an upper bound) [default: keep in solve and convert, else refuse]
    #[arg(long, value_name = "HOW", help_heading = "Graphs",
          value_parser = named([("refuse", Intervals::Refuse), ("exact", Intervals::Exact), ("drop", Intervals::Drop), ("keep", Intervals::Keep)]))]
    intervals: Option<Intervals>,
    /// Whether predecessors must be cliques; without, a count may be only bounded [default: any in solve and convert, else cliques]
    #[arg(long, value_name = "WHICH", help_heading = "Graphs",
          value_parser = named([("cliques", Orders::Cliques), ("any", Orders::Any)]))]
    orders: Option<Orders>,
    /// The list holds only the pruning edges of a chain: add the chain's own
    #[arg(long, help_heading = "Graphs")]
    add_chain: bool,
    /// Where the whole graph has no order, take the largest part that has one
    #[arg(long, help_heading = "Graphs")]
    largest_part: bool,
    /// The steps that a search for an order may take
    #[arg(long, value_name = "STEPS", value_parser = whole::<u64>, help_heading = "Graphs",
          default_value_t = ReadOptions::default().order_budget)]
    order_budget: u64,

    /// The reach of a pruning edge in ångströms, or a list such as 4,4.5,5
    #[arg(long, value_name = "A", value_delimiter = ',', help_heading = "Structures",
          default_values_t = ReadOptions::default().cutoffs)]
    cutoff: Vec<f64>,
    /// Which models to read
    #[arg(long, value_name = "WHICH", default_value = "first", help_heading = "Structures", action = clap::ArgAction::Set,
          value_parser = named([("first", false), ("all", true)]))]
    models: bool,
    /// Whether a break in a chain ends a fragment, or is bridged
    #[arg(long, value_name = "HOW", default_value = "split", help_heading = "Structures", action = clap::ArgAction::Set,
          value_parser = named([("split", false), ("join", true)]))]
    breaks: bool,
    /// Read only these chains, such as A,B
    #[arg(
        long,
        alias = "chain",
        value_name = "IDS",
        value_delimiter = ',',
        help_heading = "Structures"
    )]
    chains: Vec<String>,
    /// The atom names that repeat along a chain, such as CA or P,O5',C5',C4',C3',O3' [default: N,CA,C]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Structures")]
    atoms: Vec<String>,
    /// Leave out each residue whose C-alpha has a B-factor, where predictors put their confidence, below this
    #[arg(long, value_name = "P", help_heading = "Structures")]
    min_plddt: Option<f64>,

    /// The code page, such as windows-1252, of ids that are not Unicode
    #[arg(long, value_name = "NAME", help_heading = "JSON")]
    encoding: Option<String>,
}

impl InputFlags {
    pub fn batch(self) -> Batch {
        self.batch_with(Intervals::Refuse, Orders::Cliques)
    }

    /// With a command's own defaults.
    pub fn batch_with(self, intervals: Intervals, orders: Orders) -> Batch {
        let mut batch = Batch::new(self.inputs);
        batch.run = self.threads.options();
        batch.run.lists_skipped = self.list_skipped;
        batch.read = ReadOptions {
            k: self.k,
            intervals: self.intervals.unwrap_or(intervals),
            orders: self.orders.unwrap_or(orders),
            add_chain: self.add_chain,
            largest_part: self.largest_part,
            order_budget: self.order_budget,
            cutoffs: self.cutoff,
            all_models: self.models,
            join_breaks: self.breaks,
            chains: self.chains,
            atoms: self.atoms,
            min_plddt: self.min_plddt,
            include: self.include,
            exclude: self.exclude,
            encoding: self.encoding,
        };
        batch
    }
}

#[derive(Args)]
pub struct ColumnsFlag {
    /// The columns to write, or with a leading + to add: the command's own, and file, model, chain, first, last and cutoff
    #[arg(long = "columns", value_name = "LIST", value_delimiter = ',')]
    pub names: Vec<String>,
}

#[derive(Args)]
pub struct Threads {
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
}

impl Threads {
    pub fn options(&self) -> RunOptions {
        let threads = self.threads.map_or(0, NonZero::get);
        RunOptions { threads, wording: Wording::Flags, ..RunOptions::default() }
    }
}

#[derive(Args)]
pub struct LongRun {
    /// Do only part I of N, from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Continue the interrupted run that was writing the output file
    #[arg(long, requires = "output")]
    pub resume: bool,
}

impl LongRun {
    pub fn shard(&self) -> Shard {
        self.shard.unwrap_or_default()
    }
}

#[derive(Args)]
pub struct OutputFlag {
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, value_parser = output_or_dash())]
    output: Option<PathBuf>,
    #[arg(skip = io::stdout())]
    stdout: Stdout,
}

impl OutputFlag {
    pub fn path(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    pub fn is_terminal(&self) -> bool {
        self.path().is_none() && self.stdout.is_terminal()
    }

    pub fn extension(&self) -> String {
        self.path().map_or(String::new(), |path| extension(path))
    }

    /// The format for instances: as stated, or by the extension, or else the `usual` one.
    pub fn format(&self, stated: Option<Format>, usual: Option<Format>) -> Result<Format, Stop> {
        let refusal = match stated.or(self.path().and_then(Format::from_path)).or(usual) {
            Some(Format::Binary) if self.is_terminal() => {
                "the binary format is not for a terminal; use a pipe, -o FILE or --format jsonl"
            }
            Some(format) => return Ok(format),
            None => "give -o a file that ends in .ddgp, .jsonl or .nmr, or pass --format",
        };
        Err(Stop::Call(refusal.into()))
    }

    pub fn output(&mut self) -> Output<'_> {
        match self.path() {
            Some(path) => Output::file(path),
            None => Output::stream(&mut self.stdout),
        }
    }
}

#[derive(Args)]
#[group(multiple = false)]
pub struct Choice {
    /// Take only the instance with this id
    #[arg(long, allow_hyphen_values = true)]
    id: Option<String>,
    /// Take only the instance in this row of a count, from 1
    #[arg(long, value_name = "N", value_parser = whole::<u64>)]
    position: Option<u64>,
}

impl Choice {
    pub fn pick(self) -> Option<Pick> {
        self.id.map(Pick::Id).or(self.position.map(Pick::Position))
    }
}
