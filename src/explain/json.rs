//! The explanation as JSON. Vertices go by their labels.

use serde::Serialize;

use super::explanation::{Explanation, MOST_MOVED};
use crate::count::paper::{Matrices, SparseMatrix};
use crate::error::{Result, error};

#[derive(Serialize)]
struct ExplanationJson<'a> {
    id: Option<&'a str>,
    left_out: Option<&'a str>,
    k: usize,
    n: usize,
    pruning_edges: usize,
    free_bits: usize,
    rank_v: usize,
    rank_mv: usize,
    log2_rank_count: usize,
    log2_count: usize,
    count: String,
    relevant: Vec<i64>,
    constrained: Vec<i64>,
    free: Vec<i64>,
    reflections: Vec<ReflectionJson>,
    missed: Vec<MissJson>,
    /// `None` past the limits of the dense method.
    matrices: Option<TablesJson>,
}

#[derive(Serialize)]
struct ReflectionJson {
    mirror: Vec<i64>,
    moved: Vec<i64>,
    mirror_atoms: Option<Vec<String>>,
    first_moved_atom: Option<String>,
}

#[derive(Serialize)]
struct MissJson {
    mirror: Vec<i64>,
    pieces: Vec<Vec<i64>>,
    reflections_missed: usize,
}

#[derive(Serialize)]
struct TablesJson {
    generators: Vec<GeneratorJson>,
    violations: Vec<ViolationJson>,
    m: Vec<Vec<u32>>,
    v: Vec<Vec<u32>>,
    shift_basis: Vec<Vec<i64>>,
}

#[derive(Serialize)]
struct GeneratorJson {
    name: String,
    support: Vec<i64>,
    mirror: Vec<i64>,
}

#[derive(Serialize)]
struct ViolationJson {
    edge: Vec<i64>,
    mirror: Vec<i64>,
}

impl Explanation<'_> {
    pub(super) fn json(&self) -> Result<String> {
        if self.listed(usize::MAX).count() < self.count.log2_count {
            let error = error!(TooLarge, "the reflections move over {MOST_MOVED} vertices in all");
            return Err(error.advise("take the text view", "use --format text"));
        }
        // In the order of the vertices, as the rows of M and the atoms of a mirror are.
        let in_order =
            |vertices: &[u32]| vertices.iter().map(|&v| self.instance.label(v)).collect();
        let reflections = self.reflections.iter().map(|reflection| ReflectionJson {
            mirror: in_order(self.mirror(reflection.first)),
            moved: self.instance.sorted_labels(reflection.moved),
            mirror_atoms: self.atoms(self.mirror(reflection.first)),
            first_moved_atom: self.instance.atom(reflection.first).map(ToString::to_string),
        });
        let missed = self.misses.iter().map(|ties| MissJson {
            mirror: self.instance.sorted_labels(self.mirror(ties.pieces[0])),
            pieces: self.pieces(ties).map(|piece| self.instance.sorted_labels(piece)).collect(),
            reflections_missed: ties.missed(),
        });
        let template = &self.instance.template;
        let document = ExplanationJson {
            id: self.instance.id(),
            left_out: self.instance.left_out(),
            k: template.k,
            n: template.n,
            pruning_edges: template.pruning.len(),
            free_bits: self.ranks.free_bits,
            rank_v: self.ranks.rank_v,
            rank_mv: self.ranks.rank_mv,
            log2_rank_count: self.ranks.log2_rank_count(),
            log2_count: self.count.log2_count,
            count: self.count.to_string(),
            relevant: in_order(&self.relevant),
            constrained: in_order(self.constrained()),
            free: in_order(&self.free()),
            reflections: reflections.collect(),
            missed: missed.collect(),
            matrices: self.matrices().ok().map(|matrices| self.tables(&matrices)),
        };
        Ok(serde_json::to_string(&document).unwrap_or_default() + "\n")
    }

    fn tables(&self, matrices: &Matrices) -> TablesJson {
        let mirror = |number: usize| self.instance.sorted_labels(&matrices.mirrors()[number]);
        let ones = |matrix: &SparseMatrix| {
            matrix.rows().map(|row| row.iter().map(|column| column + 1).collect()).collect()
        };
        let generators = matrices.generators().iter().map(|generator| GeneratorJson {
            name: self.generator_name(generator.root, generator.mirror),
            support: self.instance.sorted_labels(&generator.support),
            mirror: mirror(generator.mirror),
        });
        let violations = matrices.violations().iter();
        TablesJson {
            generators: generators.collect(),
            violations: violations
                .map(|row| ViolationJson {
                    edge: self.instance.sorted_labels(&row.edge),
                    mirror: mirror(row.mirror),
                })
                .collect(),
            m: ones(matrices.m()),
            v: ones(matrices.v()),
            shift_basis: matrices
                .shift_basis()
                .iter()
                .map(|shift| self.instance.sorted_labels(shift))
                .collect(),
        }
    }
}
