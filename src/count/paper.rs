//! The paper's objects, built literally from its definitions.
//!
//! The paper is Souza, da Rocha and Lavor, "A Rank-Count Theory for the Combinatorial
//! Discretizable Distance Geometry Problem". Vertices count from 0 here.
//!
//! ```
//! use ddgp::{Template, paper::Matrices};
//!
//! let sets = [[0, 1], [0, 2], [0, 2], [0, 3], [0, 1]];
//! let matrices = Matrices::new(&Template::new(2, &sets, &[[2, 5], [3, 4]])?)?;
//! assert_eq!(matrices.constrained(), [2, 3, 4, 5]);
//! assert_eq!(matrices.v().rows().collect::<Vec<_>>(), [[1, 2], [3, 6]]);
//! assert_eq!(matrices.shift_basis().len(), 2);
//! # Ok::<(), ddgp::Error>(())
//! ```

use std::collections::HashMap;
use std::fmt::Display;

use super::result::Ranks;
use crate::buckets::Buckets;
use crate::error::{Result, error};
use crate::gf2::{bit, dense::BitMatrix, flip, ones};
use crate::instance::Template;
use crate::limits::MAX_DENSE_VERTICES;

/// The most pairs of an active edge and a generator that are tested for a violation.
const MAX_VIOLATION_TESTS: usize = 1 << 28;
/// The most entries, zeros included, of V.
const MAX_CELLS: usize = 1 << 31;

/// A column of M and V: a branch mask with the mirror that explains it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Generator {
    /// The vertex q of a cone generator; `None` for a base generator.
    pub root: Option<u32>,
    /// The position of its mirror in [`Matrices::mirrors`].
    pub mirror: usize,
    /// The vertices of B_c whose branch it toggles, ascending.
    pub support: Vec<u32>,
}

/// A row of V: an active edge that some generator of a mirror breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The edge, lower end first.
    pub edge: [u32; 2],
    /// The position of the mirror in [`Matrices::mirrors`].
    pub mirror: usize,
}

/// A matrix over GF(2), stored as the columns of the ones in each row.
#[derive(Clone, Debug)]
pub struct SparseMatrix {
    columns: usize,
    rows: Buckets<u32>,
}

impl SparseMatrix {
    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// For each row, the columns of its ones, ascending.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.rows.iter()
    }
}

/// The closures, the generators, and the matrices M and V of one template.
#[derive(Clone, Debug)]
pub struct Matrices {
    k: usize,
    fix: BitMatrix,
    cone: BitMatrix,
    relevant: Vec<u32>,
    active_edges: Vec<[u32; 2]>,
    mirrors: Vec<Vec<u32>>,
    generators: Vec<Generator>,
    violations: Vec<Violation>,
    m: SparseMatrix,
    v: SparseMatrix,
}

impl Matrices {
    /// Builds everything, in time and memory at least quadratic in n.
    ///
    /// # Errors
    ///
    /// Past [`MAX_DENSE_VERTICES`] vertices, 2^28 pairs of an active edge and a generator, or 2^31
    /// entries in V.
    pub fn new(template: &Template) -> Result<Self> {
        let (k, n) = (template.k, template.n);
        if n > MAX_DENSE_VERTICES {
            return too_large(format_args!(
                "n is {n}, over the dense limit of {MAX_DENSE_VERTICES}"
            ));
        }
        let (fix, cone) = closures(template);
        let mut in_l = vec![0; n.div_ceil(64)];
        for &end in template.pruning.as_flattened() {
            in_l.iter_mut().zip(fix.row(end as usize)).for_each(|(word, fixed)| *word |= fixed);
        }
        let active = |edge: &[u32; 2]| edge.iter().all(|&end| bit(&in_l, end as usize));
        let empty = || SparseMatrix { columns: 0, rows: Buckets::default() };
        let mut matrices = Self {
            k,
            fix,
            cone,
            relevant: vertices(&in_l).collect(),
            active_edges: template.edges().filter(active).collect(),
            mirrors: Vec::new(),
            generators: Vec::new(),
            violations: Vec::new(),
            m: empty(),
            v: empty(),
        };
        let masks = matrices.add_generators(template, &in_l);
        matrices.assemble_m();
        matrices.assemble_v(&masks)?;
        Ok(matrices)
    }

    /// Lists the mirrors and the generators, and returns the generators' masks.
    fn add_generators(&mut self, template: &Template, in_l: &[u64]) -> BitMatrix {
        let roots = self.constrained().to_vec();
        let mut masks = BitMatrix::zeros(2 * roots.len(), template.n);
        let mut numbers = HashMap::new();
        for (column, &root) in roots.iter().enumerate() {
            let set = template.predecessors(root);
            let mirror = *numbers.entry(set).or_insert_with(|| {
                self.mirrors.push(set.to_vec());
                self.mirrors.len() - 1
            });
            let support = self.cone.row(root as usize).iter().zip(in_l);
            masks.row_mut(column).iter_mut().zip(support).for_each(|(word, (a, b))| *word = a & b);
            masks.unite(roots.len() + mirror, column);
            self.generators.push(Generator { root: Some(root), mirror, support: Vec::new() });
        }
        let base = |mirror| Generator { root: None, mirror, support: Vec::new() };
        self.generators.extend((0..self.mirrors.len()).map(base));
        for (column, generator) in self.generators.iter_mut().enumerate() {
            generator.support = vertices(masks.row(column)).collect();
        }
        masks
    }

    fn assemble_m(&mut self) {
        let mut row_of = vec![0; self.fix.rows()];
        (0..).zip(self.constrained()).for_each(|(row, &vertex)| row_of[vertex as usize] = row);
        let row_of = &row_of;
        let entries = (0..).zip(&self.generators).flat_map(|(column, generator)| {
            generator.support.iter().map(move |&vertex| (row_of[vertex as usize], column))
        });
        self.m.rows.fill(self.constrained().len(), entries);
        self.m.columns = self.generators.len();
    }

    fn assemble_v(&mut self, masks: &BitMatrix) -> Result<()> {
        let columns = self.generators.len();
        if self.active_edges.len() * columns > MAX_VIOLATION_TESTS {
            return too_large("V would need over 2^28 tests of an edge against a generator");
        }
        let mut of_mirror = Buckets::default();
        of_mirror
            .fill(self.mirrors.len(), self.generators.iter().map(|g| g.mirror as u32).zip(0u32..));
        let mut row = Vec::new();
        for (mirror, clique) in self.mirrors.iter().enumerate() {
            for &edge @ [a, b] in &self.active_edges {
                row.clear();
                for &column in &of_mirror[mirror] {
                    let mask = masks.row(column as usize);
                    let moves_a = bit(mask, a as usize);
                    let moves_b = bit(mask, b as usize);
                    if moves_a != moves_b && !clique.contains(if moves_a { &b } else { &a }) {
                        row.push(column);
                    }
                }
                if !row.is_empty() {
                    self.violations.push(Violation { edge, mirror });
                    self.v.rows.push(row.iter().copied());
                }
            }
            if self.violations.len() * columns > MAX_CELLS {
                return too_large("V would need over 2^31 entries");
            }
        }
        self.v.columns = columns;
        Ok(())
    }

    /// Fix(`vertex`): the vertex and all that it is placed from. Panics past the last vertex.
    pub fn fix(&self, vertex: u32) -> impl Iterator<Item = u32> {
        vertices(self.fix.row(vertex as usize))
    }

    /// Cone(`vertex`): the vertex and all that is placed from it. Panics past the last vertex.
    pub fn cone(&self, vertex: u32) -> impl Iterator<Item = u32> {
        vertices(self.cone.row(vertex as usize))
    }

    /// L, the vertices on which some pruning edge depends.
    pub fn relevant(&self) -> &[u32] {
        &self.relevant
    }

    /// B_c, which is L less the seed. It indexes the rows of M.
    pub fn constrained(&self) -> &[u32] {
        &self.relevant[self.relevant.partition_point(|&vertex| (vertex as usize) < self.k)..]
    }

    /// f, the number of vertices in neither the seed nor B_c.
    pub fn free_bits(&self) -> usize {
        self.fix.rows() - self.k - self.constrained().len()
    }

    /// F, the edges within L.
    pub fn active_edges(&self) -> &[[u32; 2]] {
        &self.active_edges
    }

    /// The predecessor cliques of B_c, in the order of their first roots.
    pub fn mirrors(&self) -> &[Vec<u32>] {
        &self.mirrors
    }

    /// The columns of M and V: the cone generators, then the base generators.
    pub fn generators(&self) -> &[Generator] {
        &self.generators
    }

    /// The rows of V.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// The mask matrix.
    pub fn m(&self) -> &SparseMatrix {
        &self.m
    }

    /// The labelled violation matrix.
    pub fn v(&self) -> &SparseMatrix {
        &self.v
    }

    /// Ranks V and \[M;V\] densely; with the `m4ri` feature, by M4RI where that is faster.
    pub fn ranks(&self) -> Ranks {
        let mut stacked = BitMatrix::zeros(0, self.generators.len());
        let [rank_v, rank_mv] = [&self.v, &self.m].map(|matrix| {
            for row in matrix.rows() {
                stacked.push_row(row.iter().map(|&column| column as usize));
            }
            stacked.echelonize()
        });
        Ranks { free_bits: self.free_bits(), rank_v, rank_mv }
    }

    /// A basis of K_F = M(ker V), each shift as the vertices whose branch it toggles.
    pub fn shift_basis(&self) -> Vec<Vec<u32>> {
        // Row g is (violations of g, mask of g). In echelon form, the rows that start in the
        // second part span the masks of the combinations that violate nothing.
        let violations = self.violations.len();
        let constrained = self.constrained();
        let mut combined = BitMatrix::zeros(self.generators.len(), violations + constrained.len());
        for (position, row) in self.v.rows().chain(self.m.rows()).enumerate() {
            row.iter().for_each(|&generator| flip(combined.row_mut(generator as usize), position));
        }
        let shift =
            |row| ones(row).map(|at| Some(constrained[at.checked_sub(violations)?])).collect();
        let rank = combined.echelonize();
        (0..rank).filter_map(|row| shift(combined.row(row))).collect()
    }
}

fn too_large<T>(cause: impl Display) -> Result<T> {
    Err(error!(TooLarge, "{cause}")
        .advise("use the structured or the sparse method", "use --method structured or sparse"))
}

/// Fix and Cone, a bitset for each vertex.
fn closures(template: &Template) -> (BitMatrix, BitMatrix) {
    let identity = || {
        let mut matrix = BitMatrix::zeros(template.n, template.n);
        (0..template.n).for_each(|vertex| flip(matrix.row_mut(vertex), vertex));
        matrix
    };
    let arcs = || {
        template.mirrors().flat_map(|(v, set)| set.iter().map(move |&u| (u as usize, v as usize)))
    };
    let fix = || {
        let mut fix = identity();
        arcs().for_each(|(u, v)| fix.unite(v, u));
        fix
    };
    let cone = || {
        let mut cone = identity();
        arcs().rev().for_each(|(u, v)| cone.unite(u, v));
        cone
    };
    /// Below this many vertices, a closure takes less time than waking a thread.
    const PARALLEL_VERTICES: usize = 1024;
    if template.n >= PARALLEL_VERTICES { crate::parallel::join(fix, cone) } else { (fix(), cone()) }
}

fn vertices(set: &[u64]) -> impl Iterator<Item = u32> {
    ones(set).map(|vertex| vertex as u32)
}
