//! Writes encoded realizations in order, with what depends on those before them.

use std::io::{self, BufRead, Write};

use serde::{Deserialize, Serialize};

use super::kind::CoordinateFormat;
use super::models::Models;

impl CoordinateFormat {
    pub fn framer(self) -> Framer {
        let models = matches!(self, Self::Pdb | Self::Mmcif).then(|| Models::new(self));
        Framer { format: self, realizations: 0, dimensions: (u8::MAX, 0), models }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Framer {
    format: CoordinateFormat,
    realizations: u64,
    /// The least and greatest K so far in a CSV.
    dimensions: (u8, u8),
    /// Of PDB and mmCIF.
    models: Option<Models>,
}

impl Framer {
    pub fn write(&mut self, encoded: &[u8], out: &mut impl Write) -> io::Result<()> {
        self.realizations += 1;
        if let Some(models) = &mut self.models {
            return models.write(encoded, out);
        }
        match (self.format, encoded) {
            (CoordinateFormat::Csv, &[k, ref rows @ ..]) => {
                if self.realizations == 1 {
                    write_csv_header(k, out)?;
                }
                self.dimensions = (self.dimensions.0.min(k), self.dimensions.1.max(k));
                out.write_all(rows)
            }
            _ => out.write_all(encoded),
        }
    }

    pub fn finish(&self, out: &mut impl Write) -> io::Result<()> {
        match &self.models {
            Some(models) => models.finish(out),
            None if self.format == CoordinateFormat::Csv && self.realizations == 0 => {
                write_csv_header(0, out)
            }
            _ => Ok(()),
        }
    }

    /// Whether later models are waiting in a spool, which is not serialized.
    pub fn has_spooled(&self) -> bool {
        self.models.as_ref().is_some_and(Models::has_spooled)
    }

    /// Whether the rows of the CSV differ in K, which its header could not know.
    pub fn is_ragged(&self) -> bool {
        self.dimensions.0 < self.dimensions.1
    }

    /// Copies that CSV under a header for the largest K, with empty cells to fill each row.
    pub fn pad(&self, mut ragged: impl BufRead, out: &mut impl Write) -> io::Result<()> {
        let k = self.dimensions.1;
        let mut row = Vec::new();
        ragged.skip_until(b'\n')?;
        write_csv_header(k, out)?;
        while ragged.read_until(b'\n', &mut row)? > 0 {
            // Between quotes, a comma or a line ending belongs to the id.
            let parts = row.split(|&byte| byte == b'"');
            if parts.clone().count() % 2 == 1 {
                let commas = parts.step_by(2).flatten().filter(|&&byte| byte == b',').count();
                row.pop();
                row.extend((commas..2 + usize::from(k)).map(|_| b',').chain([b'\n']));
                out.write_all(&row)?;
                row.clear();
            }
        }
        Ok(())
    }
}

fn write_csv_header(k: u8, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "id,solution,vertex{}",
        String::from_iter((1..=k).map(|axis| format!(",x{axis}")))
    )
}
