//! M or V in Matrix Market form, written a row at a time from the sparse assembly.

use std::fmt::{self, Display};

use super::explanation::Explanation;
use crate::buckets::Buckets;
use crate::count::sparse::Assembly;
use crate::error::Result;
use crate::gf2::slabs::{Word, rows};

pub struct MatrixMarket<'a> {
    explanation: &'a Explanation<'a>,
    assembly: Assembly<'a>,
    /// The words of M, if that is the matrix.
    m: Option<Buckets<Word>>,
}

impl<'a> MatrixMarket<'a> {
    pub fn m(explanation: &'a Explanation<'a>) -> Result<Self> {
        let assembly = Assembly::new(&explanation.instance.template)?;
        Ok(Self { explanation, m: Some(assembly.m_by_slab()), assembly })
    }

    pub fn v(explanation: &'a Explanation<'a>) -> Result<Self> {
        Ok(Self { explanation, assembly: Assembly::new(&explanation.instance.template)?, m: None })
    }

    /// Runs of rows: the slabs of M, or the blocks of V.
    fn parts(&self) -> &Buckets<Word> {
        self.m.as_ref().unwrap_or(&self.assembly.v)
    }

    pub fn ones(&self) -> usize {
        self.parts().items().iter().map(|word| word.bits.count_ones() as usize).sum()
    }

    /// Names the rows in comments, and counts them.
    fn write_row_names(&self, f: &mut fmt::Formatter<'_>) -> Result<usize, fmt::Error> {
        let Self { explanation, assembly, m } = self;
        let mut number = 0;
        for (part, words) in self.parts().iter().enumerate() {
            for (row, _) in rows(words) {
                number += 1;
                let name = match m {
                    Some(_) => explanation.instance.name(explanation.constrained()[row]),
                    None => explanation.violation_name(assembly.active_edges[row], part),
                };
                writeln!(f, "% row {number}: {name}")?;
            }
        }
        Ok(number)
    }

    fn write_entries(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = String::new();
        let mut row_digits = itoa::Buffer::new();
        let mut column_digits = itoa::Buffer::new();
        for (number, (_, columns)) in (1u64..).zip(self.parts().iter().flat_map(rows)) {
            let number = row_digits.format(number);
            lines.clear();
            for column in columns {
                lines.extend([number, " ", column_digits.format(column + 1), "\n"]);
            }
            f.write_str(&lines)?;
        }
        Ok(())
    }
}

impl Display for MatrixMarket<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "%%MatrixMarket matrix coordinate pattern general")?;
        let rows = self.write_row_names(f)?;
        let generators = &self.assembly.generators;
        for (column, &mirror) in generators.mirror_of.iter().enumerate() {
            let root = generators.constrained.get(column).copied();
            let name = self.explanation.generator_name(root, mirror as usize);
            writeln!(f, "% column {}: {name}", column + 1)?;
        }
        writeln!(f, "{rows} {} {}", generators.len(), self.ones())?;
        self.write_entries(f)
    }
}
