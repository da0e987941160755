//! The explanation as text.

use std::fmt::{Result, Write};

use super::explanation::Explanation;
use crate::count::Ranks;
use crate::count::paper::{Matrices, SparseMatrix};

/// The largest B_c whose tables are shown, and the most rows of V.
const LARGEST_TABLE: usize = 24;
const MOST_VIOLATIONS: usize = 120;
const MOST_REFLECTIONS: usize = 1000;

impl Explanation<'_> {
    pub(super) fn write_text(&self, out: &mut String) -> Result {
        let ranks = self.ranks;
        let seed = Vec::from_iter(0..self.instance.template.k as u32);
        writeln!(out, "{}: {}\n", self.instance.title(), self.sizes())?;
        writeln!(out, "seed = {}", self.instance.set(&seed))?;
        writeln!(out, "L    = {}", self.instance.set(&self.relevant))?;
        writeln!(out, "B_c  = {}", self.instance.set(self.constrained()))?;
        writeln!(out, "B_f  = {}", self.instance.set(&self.free()))?;
        writeln!(out, "f    = {}\n", ranks.free_bits)?;
        let matrices = (self.constrained().len() <= LARGEST_TABLE).then(|| self.matrices().ok());
        match matrices.flatten().filter(|matrices| matrices.violations().len() <= MOST_VIOLATIONS) {
            _ if self.constrained().is_empty() => {
                writeln!(out, "There are no generators, so M and V are empty.\n")?
            }
            Some(matrices) => self.write_tables(&matrices, out)?,
            None => writeln!(
                out,
                "The generators, M and V are too large to show; the JSON and matrix forms have them.\n"
            )?,
        }
        writeln!(out, "rank V = {}, rank [M;V] = {}", ranks.rank_v, ranks.rank_mv)?;
        let Ranks { free_bits, rank_v, rank_mv } = ranks;
        let low = ranks.log2_rank_count();
        writeln!(out, "rank formula: 2^({free_bits} + {rank_mv} - {rank_v}) = 2^{low}")?;
        // A large count displays as that power already.
        let mut forms = vec![format!("2^{}", self.count.log2_count), self.count.to_string()];
        forms.dedup();
        writeln!(out, "true count:   {}", forms.join(" = "))?;
        self.write_reflections(out)?;
        self.write_misses(out)
    }

    fn write_tables(&self, matrices: &Matrices, out: &mut String) -> Result {
        let names: Vec<_> =
            matrices.generators().iter().map(|g| self.generator_name(g.root, g.mirror)).collect();
        self.write_generators(matrices, &names, out)?;
        let of_m = self.constrained().iter().map(|&v| self.instance.name(v));
        write_matrix("M", matrices.m(), of_m, &names, out)?;
        let of_v =
            matrices.violations().iter().map(|row| self.violation_name(row.edge, row.mirror));
        write_matrix("V", matrices.v(), of_v, &names, out)?;
        let basis: Vec<_> =
            matrices.shift_basis().iter().map(|shift| self.instance.set(shift)).collect();
        writeln!(out, "K_F = span({})", basis.join(", "))
    }

    fn write_generators(&self, matrices: &Matrices, names: &[String], out: &mut String) -> Result {
        let mut supports = vec![["generator", "support", "mirror"].map(String::from).to_vec()];
        let mut violations =
            vec![["generator", "violated edges", "mirror label"].map(String::from).to_vec()];
        for ((column, generator), name) in (0..).zip(matrices.generators()).zip(names) {
            let label = format!("C{}", generator.mirror);
            let clique = &matrices.mirrors()[generator.mirror];
            supports.push(vec![
                name.clone(),
                self.instance.set(&generator.support),
                format!("{label} = {}", self.instance.set(clique)),
            ]);
            let rows = matrices.violations().iter().zip(matrices.v().rows());
            let edges: Vec<_> = rows
                .filter(|(_, row)| row.contains(&column))
                .map(|(v, _)| self.instance.set(&v.edge))
                .collect();
            violations.push(vec![
                name.clone(),
                if edges.is_empty() { "none".into() } else { edges.join(" ") },
                label,
            ]);
        }
        write_table("Generators", &supports, out)?;
        write_table("Labelled violations", &violations, out)
    }

    fn write_reflections(&self, out: &mut String) -> Result {
        writeln!(out, "\nBasis of reflections")?;
        let mut shown = 0;
        for reflection in self.listed(MOST_REFLECTIONS) {
            shown += 1;
            let mirror = self.mirror(reflection.first);
            let moved = reflection.moved;
            writeln!(
                out,
                "  {shown}. across {} moves {}",
                self.instance.set(mirror),
                self.instance.set(moved)
            )?;
            let ends = [reflection.first, moved.iter().copied().fold(0, u32::max)];
            if let (Some(hinge), Some(ends)) =
                (self.atoms(mirror), self.atoms(&ends[..moved.len().min(2)]))
            {
                writeln!(out, "     hinge {}; moves {}", hinge.join(", "), ends.join(" to "))?;
            }
        }
        match self.count.log2_count - shown {
            0 if shown == 0 => writeln!(out, "  none"),
            0 => Ok(()),
            more => writeln!(out, "  and {more} more"),
        }
    }

    fn write_misses(&self, out: &mut String) -> Result {
        if !self.misses.is_empty() {
            writeln!(out, "\nWhy the formula is low")?;
        }
        for ties in self.misses.iter().take(MOST_REFLECTIONS) {
            let pieces: Vec<_> = self.pieces(ties).map(|piece| self.instance.set(piece)).collect();
            writeln!(
                out,
                "  mirror {}: pieces {}",
                self.instance.set(self.mirror(ties.pieces[0])),
                pieces.join(", ")
            )?;
            let reach =
                if ties.seed_component { "cannot move them" } else { "only move them together" };
            writeln!(
                out,
                "    Each reflects on its own, but cones overlap, so the generators {reach}: {} missed.",
                ties.missed()
            )?;
        }
        match self.misses.len().saturating_sub(MOST_REFLECTIONS) {
            0 => Ok(()),
            more => writeln!(out, "  and {more} more mirrors"),
        }
    }
}

fn write_matrix(
    title: &str,
    matrix: &SparseMatrix,
    row_names: impl Iterator<Item = String>,
    column_names: &[String],
    out: &mut String,
) -> Result {
    let mut table = vec![[&[String::new()], column_names].concat()];
    for (name, ones) in row_names.zip(matrix.rows()) {
        let bits = (0..matrix.columns() as u32).map(|column| u8::from(ones.contains(&column)));
        table.push([name].into_iter().chain(bits.map(|bit| bit.to_string())).collect());
    }
    write_table(title, &table, out)
}

fn write_table(title: &str, rows: &[Vec<String>], out: &mut String) -> Result {
    writeln!(out, "{title}")?;
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    for row in rows {
        let line: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        writeln!(out, "{}", line.trim_end())?;
    }
    writeln!(out)
}
