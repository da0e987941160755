//! From one JSON record to a checked instance.

use std::borrow::Cow;

use serde_json::error::Category;

use super::node_link::NodeLink;
use super::parse::Parsed;
use super::scan::Scanner;
use super::values::WholeNumber;
use crate::error::{Error, Result, bail, error};
use crate::format::options::ReadOptions;
use crate::format::text::trim;
use crate::instance::edges::EdgeList;
use crate::instance::{Graph, Instance, Stated, Template, check_bounds};
use crate::limits::check_shape;
use crate::sort::SortByNumber;

/// The characters of serde's message that are kept, since it may quote a value of any length.
const LONGEST_CAUSE: usize = 200;

#[derive(Default)]
pub struct JsonReader {
    scanner: Scanner,
    parsed: Parsed,
}

impl JsonReader {
    /// Fills the empty `graph` from the record that starts on `line`. After an error, it has the id
    /// if one was seen. Lengths and points may be left out unless it is read `with_geometry`.
    #[inline]
    pub fn read(
        &mut self,
        record: &[u8],
        line: u64,
        options: &ReadOptions,
        with_geometry: bool,
        graph: &mut Graph,
    ) -> Result<()> {
        if self.scanner.scan(record, with_geometry, graph).is_some() {
            return Ok(());
        }
        graph.clear();
        self.parse(record, line, options, graph)
    }

    /// The general route, which takes every spelling and words every error.
    pub(super) fn parse(
        &mut self,
        record: &[u8],
        line: u64,
        options: &ReadOptions,
        graph: &mut Graph,
    ) -> Result<()> {
        let record = trim(record);
        let record = record.strip_suffix(b",").unwrap_or(record);
        let text = match (str::from_utf8(record), options.code_page()) {
            (Ok(text), _) => Cow::Borrowed(text),
            (Err(_), Some(code_page)) => code_page.decode_without_bom_handling(record).0,
            (Err(_), None) => String::from_utf8_lossy(record),
        };
        let check_id = |id: &str| {
            if matches!(text, Cow::Owned(_)) && id.contains(char::REPLACEMENT_CHARACTER) {
                return Err(error!(Invalid, "the id is not UTF-8").advise(
                    "name its code page as the encoding",
                    "name its code page, as in --encoding windows-1252",
                ));
            }
            Ok(())
        };
        if let Some(form) = NodeLink::detect(&text).map_err(|cause| describe(cause, line))? {
            return form.read(graph).and_then(|()| check_id(&graph.instance.id));
        }
        self.parsed.parse(&text, &mut graph.instance).map_err(|cause| describe(cause, line))?;
        check_id(&graph.instance.id)?;
        self.build(graph)
    }

    fn build(&mut self, graph: &mut Graph) -> Result<()> {
        let size = |value: Option<i64>, key| match value.map(u64::try_from) {
            Some(Ok(size)) => Ok(size),
            Some(Err(_)) => bail!(Invalid, "\"{key}\" is negative"),
            None => bail!(Invalid, "the key \"{key}\" is missing"),
        };
        let (k, n) = check_shape(size(self.parsed.k, "k")?, size(self.parsed.n, "n")?)?;
        self.collect_edges(n, &mut graph.edges)?;
        self.check_details(k, n, &graph.instance)?;
        if self.parsed.has_sets {
            graph.stated = Stated::Predecessors;
            return self.collect_sets(k, n, &mut graph.instance.template);
        }
        if graph.edges.ends.is_empty() && n > 1 {
            bail!(NoOrder, "there are {n} vertices and no edge; is \"predecessor_sets\" missing?");
        }
        graph.stated = Stated::Dimension(k);
        graph.declare_vertices(n, 1);
        Ok(())
    }

    fn collect_edges(&self, n: usize, edges: &mut EdgeList) -> Result<()> {
        let at_edge = |a, b| move |error: Error| error.at(format_args!("edge {a}-{b}"));
        let ends = |a, b| Ok([vertex(a, n)?, vertex(b, n)?]);
        for &([a, b], bounds) in &self.parsed.distances {
            let [lower, upper] = ends(a, b).map_err(at_edge(a, b))?;
            edges.push_with_bounds(lower, upper, check_bounds(bounds).map_err(at_edge(a, b))?);
        }
        for &[WholeNumber(a), WholeNumber(b)] in &self.parsed.edges {
            let [lower, upper] = ends(a, b).map_err(at_edge(a, b))?;
            edges.push(lower, upper);
        }
        Ok(())
    }

    fn check_details(&self, k: usize, n: usize, instance: &Instance) -> Result<()> {
        if let Some(widths) = self.parsed.point_widths {
            if widths != (k, k) {
                bail!(Invalid, "some point does not have K = {k} coordinates");
            }
            instance.check_points(k, n)?;
        }
        if ![0, n].contains(&instance.labels.len()) || ![0, n].contains(&instance.atoms.len()) {
            bail!(
                Invalid,
                "\"ddgp_labels\" and \"ddgp_atoms\" need one entry for each of the {n} vertices"
            );
        }
        if instance.has_repeated_labels() {
            bail!(Invalid, "\"ddgp_labels\" gives two vertices the same label");
        }
        Ok(())
    }

    fn collect_sets(&mut self, k: usize, n: usize, template: &mut Template) -> Result<()> {
        let Parsed { sets, members, .. } = &mut self.parsed;
        sets.retain(|&(owner, start, end)| start < end || !(1..=k as i64).contains(&owner));
        sets.sort_by_number(|&(owner, ..)| owner);
        template.reset(k, n);
        let mut next = k as i64 + 1;
        for &(owner, start, end) in sets.iter() {
            let set = &members[start..end];
            vertex(owner, n).map_err(|error| error.at("\"predecessor_sets\""))?;
            match owner {
                _ if owner <= k as i64 => {
                    bail!(Invalid, "vertex {owner} is in the seed, but has predecessors")
                }
                _ if owner < next => bail!(Invalid, "vertex {owner} has two predecessor sets"),
                _ if owner > next => break,
                _ if set.len() != k => {
                    bail!(Invalid, "vertex {owner} has {} predecessors, not K = {k}", set.len())
                }
                _ => next += 1,
            }
            for &WholeNumber(member) in set {
                vertex(member, n).map_err(|error| {
                    error.at(format_args!("the predecessors of vertex {owner}"))
                })?;
            }
            template.push_predecessors(set.iter().map(|member| member.0 as u32 - 1));
        }
        if next <= n as i64 {
            bail!(Invalid, "vertex {next} has no predecessor set, though n is {n}");
        }
        Ok(())
    }
}

fn vertex(number: i64, n: usize) -> Result<u32> {
    if !(1..=n as i64).contains(&number) {
        bail!(Invalid, "vertex {number} is outside 1 to {n}");
    }
    Ok(number as u32 - 1)
}

fn describe(cause: serde_json::Error, first_line: u64) -> Error {
    let text = cause.to_string();
    let line = first_line + (cause.line() as u64).saturating_sub(1);
    let what = text.rsplit_once(" at line ").map_or(&*text, |(what, _)| what);
    let what: String = what.chars().take(LONGEST_CAUSE).collect();
    let fault = match cause.classify() {
        _ if what == "recursion limit exceeded" => {
            error!(TooLarge, "the JSON nests past the limit of 127 levels")
        }
        Category::Data => error!(Invalid, "{what}"),
        Category::Eof => error!(Invalid, "the JSON stops short; is the line truncated?"),
        _ => error!(Invalid, "this is not JSON: {what}"),
    };
    let column = cause.column() as u64;
    let fault = fault.at(format_args!("line {line}, column {column}")).with_source(cause);
    fault.located(|at| (at.line, at.column) = (Some(line), Some(column)))
}
