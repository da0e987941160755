//! Collects the rows of a distance list, and makes them an instance.

use hashbrown::HashMap;

use super::Request;
use super::cells::Separator;
use super::layout::Layout;
use super::plain::PlainRow;
use crate::error::{Error, Result, Status, bail, error};
use crate::format::Intervals;
use crate::format::text::{Fields, Lines, name, parse_label, parse_number, quoted};
use crate::instance::graph::{Clash, Edge, Graph};
use crate::instance::{Atom, check_length};
use crate::limits::{MAX_K, check_shape};
use crate::simd::vectorized;

/// The longest chain that gaps in the labels may imply.
const MAX_CHAIN_VERTICES: u64 = 10_000_000;

#[derive(Default)]
pub struct Rows {
    ends: Vec<[i64; 2]>,
    /// NaN for an interval that is to be dropped.
    lengths: Vec<f64>,
    lines: Vec<u32>,
    atoms: HashMap<i64, Atom>,
    cells: Fields,
    intervals: Intervals,
    ignore_lengths: bool,
    with_atoms: bool,
    first_interval: Option<Error>,
}

impl Rows {
    pub fn start(&mut self, request: &Request) {
        self.ends.clear();
        self.lengths.clear();
        self.lines.clear();
        self.atoms.clear();
        self.first_interval = None;
        (self.intervals, self.ignore_lengths) =
            (request.options.intervals, request.options.add_chain);
        self.with_atoms = request.with_atoms;
    }

    pub fn read_table(&mut self, layout: &Layout, mut lines: Lines) -> Result<()> {
        // Growing would copy the rows and touch twice the memory. Room that is not used costs nothing.
        let rows = (lines.rest().len() / 16).min(1 << 18);
        self.ends.reserve(rows);
        self.lengths.reserve(rows);
        self.lines.reserve(rows);
        let mut cells = std::mem::take(&mut self.cells);
        loop {
            vectorized(
                #[inline(always)]
                || self.read_plain_rows(layout, &mut lines),
            )?;
            let Some(line) = lines.next().transpose()? else { break };
            layout.separator.split(line, &mut cells);
            let pushed = match cells.len() {
                0 => continue,
                columns if layout.admits(line, columns) => {
                    self.push(layout, line.number, |column| cells.get(line.text, column))
                }
                columns => Err(error!(
                    Invalid,
                    "{} has the wrong number of columns: {columns}, not {}{}",
                    quoted(line.text),
                    layout.columns,
                    if columns > layout.columns { comma_hint(layout) } else { "" }
                )),
            };
            pushed.map_err(|error| error.at_line(line.number))?;
        }
        self.cells = cells;
        Ok(())
    }

    /// Reads up to the first row that is not plain.
    #[inline(always)]
    fn read_plain_rows(&mut self, layout: &Layout, lines: &mut Lines) -> Result<()> {
        let wanted = if self.with_atoms { layout.columns } else { layout.numeric_width() };
        while let Some(row) = PlainRow::scan(lines.rest(), layout.separator, layout.columns, wanted)
        {
            let line = lines.pass(row.len);
            self.push(layout, line, |column| row.cell(column))
                .map_err(|error| error.at_line(line))?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push<'a>(
        &mut self,
        layout: &Layout,
        line: usize,
        cell: impl Fn(usize) -> &'a [u8],
    ) -> Result<()> {
        let ends = [label(cell(layout.ends[0]))?, label(cell(layout.ends[1]))?];
        let length = match self.ignore_lengths {
            true => f64::NAN,
            false => self.length(layout, line, cell(layout.bounds[0]), cell(layout.bounds[1]))?,
        };
        // A full matrix lists its diagonal.
        if ends[0] == ends[1] && (length == 0.0 || self.ignore_lengths) {
            return Ok(());
        }
        self.ends.push(ends);
        self.lengths.push(length);
        self.lines.push(line.try_into().unwrap_or(u32::MAX));
        if self.with_atoms {
            for (label, columns) in
                ends.into_iter().zip(layout.atoms).filter(|(_, columns)| *columns != [None; 3])
            {
                let part = |index: usize| {
                    columns
                        .get(index)
                        .copied()
                        .flatten()
                        .map_or_else(Default::default, |c| name(cell(c)))
                };
                self.atoms
                    .entry(label)
                    .or_insert_with(|| Atom { parts: std::array::from_fn(part) });
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn length(
        &mut self,
        layout: &Layout,
        line: usize,
        lower_text: &[u8],
        upper_text: &[u8],
    ) -> Result<f64> {
        let lower = length(lower_text)?;
        let upper = if lower_text == upper_text { lower } else { length(upper_text)? };
        if lower > upper {
            bail!(
                Invalid,
                "the lower bound {lower} is above the upper bound {upper}{}",
                comma_hint(layout)
            );
        }
        Ok(match self.intervals {
            _ if lower == upper => lower,
            Intervals::Exact => lower.midpoint(upper),
            Intervals::Drop => f64::NAN,
            Intervals::Refuse => {
                self.first_interval.get_or_insert_with(|| error!(
                    Intervals,
                    "line {line}: the length is an interval, {lower} to {upper}, and the theory needs exact ones; \
                     pass --intervals exact or --intervals drop{}",
                    comma_hint(layout)
                ));
                lower
            }
        })
    }

    pub fn build(
        &mut self,
        k: usize,
        Request { options, graph, instance, .. }: Request,
    ) -> Result<()> {
        if let Some(interval) = self.first_interval.take() {
            return Err(interval);
        }
        if self.ends.is_empty() {
            bail!(Invalid, "the list has no edges");
        }
        instance.clear_details();
        if options.add_chain {
            self.add_chain(k, graph, &mut instance.labels)?;
        } else {
            self.take_edges(graph, &mut instance.labels);
        }
        if !self.atoms.is_empty() {
            instance.atoms.extend(
                instance.labels.iter().map(|label| self.atoms.remove(label).unwrap_or_default()),
            );
        }
        graph.index(instance.labels.len()).map_err(|clash| {
            clash.describe(graph, instance).at(match clash {
                Clash::Loop(edge) => format!("line {}", self.lines[edge]),
                Clash::Lengths(first, second) => {
                    format!("lines {} and {}", self.lines[first], self.lines[second])
                }
            })
        })?;
        let too_few = instance.labels.len() < k && k <= MAX_K;
        instance.order(k, graph, options.order_budget).map_err(|error| match error.status() {
            status if status == Status::NoOrder || too_few => error!(
                NoOrder,
                "{error}; check --k, or pass --add-chain if the list holds only the pruning edges of a chain"
            ),
            _ => error,
        })
    }

    /// A dropped interval still leaves its ends as vertices.
    fn take_edges(&mut self, graph: &mut Graph, labels: &mut Vec<i64>) {
        graph.number_vertices(&self.ends, labels);
        graph.edges.iter_mut().zip(&self.lengths).for_each(|(edge, &length)| edge.length = length);
        if self.intervals == Intervals::Drop {
            let mut lengths = self.lengths.iter();
            self.lines.retain(|_| lengths.next().is_some_and(|length| !length.is_nan()));
            graph.edges.retain(|edge| !edge.length.is_nan());
        }
    }

    fn add_chain(&self, k: usize, graph: &mut Graph, labels: &mut Vec<i64>) -> Result<()> {
        let all = self.ends.as_flattened().iter();
        let (least, most) =
            all.fold((i64::MAX, i64::MIN), |(least, most), &x| (least.min(x), most.max(x)));
        if most.abs_diff(least) >= MAX_CHAIN_VERTICES {
            bail!(
                TooLarge,
                "a chain from {least} to {most} is over the limit of {MAX_CHAIN_VERTICES} vertices"
            );
        }
        let (k, n) = check_shape(k as u64, most.abs_diff(least) + 1)?;
        labels.extend(least..=most);
        let listed = self.ends.iter().map(|ends| ends.map(|label| (label - least) as u32));
        let chain =
            (0..n as u32).flat_map(|b| (b.saturating_sub(k as u32)..b).map(move |a| [a, b]));
        graph.edges.clear();
        graph.edges.extend(listed.chain(chain).map(|[a, b]| Edge::new(a, b, f64::NAN)));
        Ok(())
    }
}

#[inline(always)]
fn label(text: &[u8]) -> Result<i64> {
    parse_label(text)
        .ok_or_else(|| error!(Invalid, "the label {} is not a whole number", quoted(text)))
}

#[inline(always)]
fn length(text: &[u8]) -> Result<f64> {
    check_length(
        parse_number(text)
            .ok_or_else(|| error!(Invalid, "the length {} is not a number", quoted(text)))?,
    )
}

fn comma_hint(layout: &Layout) -> &'static str {
    match layout.separator {
        Separator::Byte(b',') if layout.columns <= 4 => {
            "; if the file has decimal commas, separate its columns with semicolons"
        }
        _ => "",
    }
}
