//! Chains of any lengths, cut into fragments at their absent atoms, and counted or augmented.

use std::ops::ControlFlow::Continue;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ddgp::batch::{RunOptions, count_graphs, map_graphs};
use ddgp::{EdgeChoice, Error, Graph, OrderOptions, Ordered, Orders};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;

use crate::arrays::{Layers, shape_of, with_floats};
use crate::augment::{Brief, BriefColumns};
use crate::background::run;
use crate::columns::{MISSING, Table};
use crate::failure::{Failure, Outcome};
use crate::flags::Flags;
use crate::plan::Plan;

/// Two residues.
const FEWEST_ATOMS: usize = 6;
/// The chains that are searched for gaps between two looks for an interrupt.
const CHAINS_AT_ONCE: usize = 1 << 10;

/// As `_chains.Chains`.
#[derive(FromPyObject)]
pub struct Chains {
    /// A layer for each chain; or, with `ends`, for each atom.
    points: Py<PyAny>,
    ends: Option<Vec<u64>>,
    /// The atoms that are absent together: for each chain, or for all.
    widths: Vec<usize>,
    join_breaks: bool,
}

struct Fragment {
    chain: usize,
    /// Empty if the chain has no fragment.
    atoms: Range<usize>,
}

/// Chains with their fragments.
struct Cut<'a> {
    chains: &'a Chains,
    layers: Layers<'a, f64>,
    atoms_a_layer: usize,
    fragments: Vec<Fragment>,
    /// In runs that are too short.
    lost_atoms: AtomicUsize,
}

struct Places {
    /// For each fragment: its chain, and its first and last places along that.
    columns: [Vec<i64>; 3],
    lost_atoms: usize,
}

impl Chains {
    fn width(&self, chain: usize) -> usize {
        self.widths[chain % self.widths.len()]
    }

    /// Does `work` on the fragments, without the GIL.
    fn cut<T: Send>(
        &self,
        py: Python,
        options: &RunOptions,
        work: impl Fn(&Cut) -> Outcome<T> + Sync,
    ) -> Outcome<(T, Places)> {
        let [layers, atoms_a_layer, _] = shape_of(py, &self.points)?;
        let len = self.ends.as_ref().map_or(layers, Vec::len);
        with_floats(self.points.bind(py), &|layers| {
            py.detach(|| {
                let mut cut = Cut {
                    chains: self,
                    layers,
                    atoms_a_layer,
                    fragments: Vec::new(),
                    lost_atoms: 0.into(),
                };
                for first in (0..len).step_by(CHAINS_AT_ONCE) {
                    if options.cancel.is_cancelled() {
                        return Err(ddgp::batch::RunError::Cancelled.into());
                    }
                    let some = (first..len.min(first + CHAINS_AT_ONCE)).into_par_iter();
                    let found: Vec<_> =
                        some.flat_map_iter(|chain| cut.fragments_of(chain)).collect();
                    let room = cut.fragments.try_reserve(found.len());
                    room.map_err(|_| Failure::no_memory("the rows", "count them in pieces"))?;
                    cut.fragments.extend(found);
                }
                Ok((work(&cut)?, cut.places()))
            })
        })
    }
}

impl Cut<'_> {
    fn points(&self, chain: usize) -> Vec<[f64; 3]> {
        let layers = match &self.chains.ends {
            Some(ends) => chain.checked_sub(1).map_or(0, |before| ends[before])..ends[chain],
            None => chain as u64..chain as u64 + 1,
        };
        let mut points = vec![[0.0; 3]; (layers.end - layers.start) as usize * self.atoms_a_layer];
        (self.layers)(layers, points.as_flattened_mut());
        points
    }

    fn fragments_of(&self, chain: usize) -> Vec<Fragment> {
        let points = self.points(chain);
        let width = self.chains.width(chain);
        let mut runs = Vec::<Range<usize>>::new();
        for (start, atoms) in (0..).step_by(width).zip(points.chunks(width)) {
            match runs.last_mut() {
                _ if !are_present(atoms) => {}
                Some(run) if run.end == start || self.chains.join_breaks => run.end = start + width,
                _ => runs.push(start..start + width),
            }
        }
        let lost = runs.extract_if(.., |run| run.len() < FEWEST_ATOMS).map(|run| run.len()).sum();
        self.lost_atoms.fetch_add(lost, Relaxed);
        runs.extend(runs.is_empty().then_some(0..0));
        runs.into_iter().map(|atoms| Fragment { chain, atoms }).collect()
    }

    fn fill(&self, fragment: usize, cutoff: f64, graph: &mut Graph) -> Result<(), Error> {
        let Fragment { chain, atoms } = &self.fragments[fragment];
        if atoms.is_empty() {
            return Err(Error::invalid(format!("no {FEWEST_ATOMS} atoms in a row are present")));
        }
        let points = &self.points(*chain)[atoms.clone()];
        if are_present(points) {
            return graph.set_backbone(points, cutoff, self.chains.join_breaks);
        }
        let present = points.chunks(self.chains.width(*chain)).filter(|atoms| are_present(atoms));
        graph.set_backbone(&Vec::from_iter(present.flatten().copied()), cutoff, true)
    }

    fn places(&self) -> Places {
        let mut columns = <[Vec<i64>; 3]>::default();
        for Fragment { chain, atoms } in &self.fragments {
            let width = self.chains.width(*chain);
            let ends = match atoms.is_empty() {
                true => [MISSING; 2],
                false => [atoms.start, atoms.end - 1].map(|atom| (atom / width) as i64),
            };
            let cells = [*chain as i64, ends[0], ends[1]];
            columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
        }
        Places { columns, lost_atoms: self.lost_atoms.load(Relaxed) }
    }
}

fn are_present(atoms: &[[f64; 3]]) -> bool {
    !atoms.as_flattened().iter().any(|x| x.is_nan())
}

type PlacedTable<'py> = (Table<'py>, [Bound<'py, PyAny>; 3]);

fn placed(mut table: Table<'_>, Places { columns, lost_atoms }: Places) -> PlacedTable<'_> {
    let py = table.0.py();
    table.1.extend(
        (lost_atoms > 0)
            .then(|| format!("left out {lost_atoms} atoms in runs of under {FEWEST_ATOMS}")),
    );
    (table, columns.map(|column| column.into_pyarray(py).into_any()))
}

/// A row's id is its position among the fragments, each of which comes once for every cutoff.
#[pyfunction]
pub fn count_backbones<'py>(
    chains: Chains,
    cutoffs: Vec<f64>,
    flags: &Bound<'py, PyDict>,
) -> Outcome<PlacedTable<'py>> {
    let plan = Plan::new(Flags::new(flags)?, Orders::Cliques)?;
    let (counts, places) = run(flags.py(), &plan.options.clone(), move || {
        let count = |cut: &Cut| {
            let fill = |row: u64, graph: &mut Graph| {
                let row = row as usize;
                cut.fill(row / cutoffs.len(), cutoffs[row % cutoffs.len()], graph)
            };
            let rows = cut.fragments.len() * cutoffs.len();
            plan.gather_detached(rows, |visit| {
                count_graphs(
                    rows as u64,
                    fill,
                    &OrderOptions::new(3),
                    plan.method,
                    &plan.options,
                    visit,
                )
            })
        };
        Python::attach(|py| chains.cut(py, &plan.options, count))
    })?;
    Ok(placed(counts.into_table(flags.py())?, places))
}

/// With the plot. A row's id is its position among the fragments.
#[pyfunction]
pub fn augment_backbones<'py>(
    chains: Chains,
    cutoff: f64,
    flags: &Bound<'py, PyDict>,
) -> Outcome<(PlacedTable<'py>, String)> {
    let py = flags.py();
    let mut flags = Flags::new(flags)?;
    let options = flags.run_options()?;
    flags.finish()?;
    let (columns, places) = run(py, &options.clone(), move || {
        let augment = |cut: &Cut| {
            let mut columns = BriefColumns::default();
            let fill = |row: u64, graph: &mut Graph| cut.fill(row as usize, cutoff, graph);
            let work = |ordered: &Ordered| Brief::new(ordered, EdgeChoice::Shortest);
            let rows = cut.fragments.len() as u64;
            map_graphs(rows, fill, &OrderOptions::new(3), &options, work, |id, brief| {
                columns.push(id, brief);
                Continue(())
            })?;
            Ok(columns)
        };
        Python::attach(|py| chains.cut(py, &options, augment))
    })?;
    let plot = ddgp::plot_unique_fragments(columns.unique_cutoffs.iter().copied());
    Ok((placed((columns.into_dict(py)?, Vec::new()), places), plot))
}
