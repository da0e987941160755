//! One realization as text, made by the worker that found it.

use super::atom_records::{
    Footprint, cif_value, element, footprint, number_residues, without_controls,
};
use super::kind::CoordinateFormat;
use crate::error::{Result, bail};
use crate::format::csv::{push_float, push_format, push_integer, push_text};
use crate::format::origin::Id;
use crate::instance::{Atom, Instance, edge_length, median, point};

/// The largest coordinates that PDB's eight columns hold with 3, 2, 1 and no decimals.
const PDB_MAGNITUDES: [f64; 4] = [999.999, 9_999.99, 99_999.9, 999_999.0];
/// Three decimals are too few for points whose typical distance is below this.
const PDB_SHORTEST: f64 = 0.01;
/// The characters of an id that a REMARK has room for.
const PDB_TITLE_LEN: usize = 44;

/// Encodes the realizations of one instance.
pub struct Encoder {
    format: CoordinateFormat,
    k: usize,
    id: Vec<u8>,
    /// Of PDB and mmCIF.
    footprint: Option<Footprint>,
    /// For PDB, an edge of each vertex but the first, to tell the size of the points.
    edges: Vec<[u32; 2]>,
    /// The vertices in the order of their labels.
    order: Vec<u32>,
    /// For each of them, the text before and after its coordinates.
    records: Vec<(String, String)>,
}

impl Encoder {
    pub fn new(format: CoordinateFormat, id: Id, instance: &Instance) -> Result<Self> {
        let k = instance.template.k;
        let order = instance.vertices_by_label();
        if k > 3 && format != CoordinateFormat::Csv {
            bail!(
                Invalid,
                "K is {k}, and XYZ, PDB and mmCIF hold three coordinates; write a .csv file"
            );
        }
        let mut id_text = Vec::new();
        match format {
            CoordinateFormat::Csv => id.push_to(&mut id_text),
            _ => id_text = without_controls(&id.to_string()).into_bytes(),
        }
        let unknown = Atom::default();
        let atoms = order.iter().map(|&vertex| instance.atom(vertex).unwrap_or(&unknown));
        let has_models = matches!(format, CoordinateFormat::Pdb | CoordinateFormat::Mmcif);
        let named = if has_models { number_residues(atoms.clone()) } else { Vec::new() };
        let in_csv = |&vertex| {
            let mut cell = b",".to_vec();
            match instance.names.is_empty() {
                true => push_integer(&mut cell, instance.label(vertex)),
                false => push_text(&mut cell, &instance.name(vertex)),
            }
            (String::from_utf8_lossy(&cell).into_owned(), String::new())
        };
        let in_xyz = |atom: &Atom| {
            let names = if *atom == unknown { String::new() } else { format!(" {atom}") };
            (element(atom).to_string(), without_controls(&names))
        };
        let records = match format {
            CoordinateFormat::Csv => order.iter().map(in_csv).collect(),
            CoordinateFormat::Xyz => atoms.map(in_xyz).collect(),
            CoordinateFormat::Pdb => {
                named.iter().map(|atom| atom.in_pdb()).collect::<Result<_>>()?
            }
            CoordinateFormat::Mmcif => named.iter().map(|atom| atom.in_mmcif()).collect(),
        };
        let footprint = has_models.then(|| footprint(&named));
        let template = &instance.template;
        let vertices = (0..template.n as u32).take_while(|_| format == CoordinateFormat::Pdb);
        let edges =
            vertices.filter_map(|it| Some([*template.references(it).last()?, it])).collect();
        Ok(Self { format, k, id: id_text, footprint, edges, order, records })
    }

    /// Appends the realization numbered `solution`, from 1, or nothing on an error.
    pub fn encode(&self, solution: u64, points: &[f64], out: &mut Vec<u8>) -> Result<()> {
        let [.., largest] = PDB_MAGNITUDES;
        if self.format == CoordinateFormat::Pdb && !points.iter().all(|x| x.abs() < largest) {
            bail!(TooLarge, "a coordinate is too large for PDB's columns; write a .cif file");
        }
        let typical = median(self.edges.iter().map(|&edge| edge_length(points, self.k, edge)));
        if let Some(typical) = typical.filter(|&it| it < PDB_SHORTEST) {
            bail!(
                Invalid,
                "lengths of about {typical:.1e} are too small for PDB's three decimals; write a .cif file"
            );
        }
        self.push_heading(solution, out);
        for (index, (&vertex, (before, after))) in self.order.iter().zip(&self.records).enumerate()
        {
            if self.format == CoordinateFormat::Csv {
                out.extend(&self.id);
                out.push(b',');
                push_integer(out, solution);
            }
            out.extend(before.as_bytes());
            let columns = if self.format == CoordinateFormat::Csv { self.k } else { 3 };
            for &x in point(points, self.k, vertex).iter().chain(&[0.0; 2]).take(columns) {
                self.push_coordinate(x, out);
            }
            out.extend(after.as_bytes());
            match (self.format, index) {
                (CoordinateFormat::Mmcif, 0) => {
                    out.extend(cif_value(&self.title(solution), None).as_bytes())
                }
                (CoordinateFormat::Mmcif, _) => out.push(b'.'),
                _ => {}
            }
            out.push(b'\n');
        }
        Ok(())
    }

    fn title(&self, solution: u64) -> String {
        format!("{} solution {solution}", String::from_utf8_lossy(&self.id))
    }

    fn push_heading(&self, solution: u64, out: &mut Vec<u8>) {
        if let Some(footprint) = &self.footprint {
            footprint.push_for(solution, out);
        }
        match self.format {
            // The framer takes K from this byte.
            CoordinateFormat::Csv => out.push(self.k as u8),
            CoordinateFormat::Xyz => {
                push_format(out, format_args!("{}\n{}\n", self.order.len(), self.title(solution)));
            }
            CoordinateFormat::Pdb => {
                let id = String::from_utf8_lossy(&self.id).replace(|c: char| !c.is_ascii(), "_");
                let end = &id[id.len().saturating_sub(PDB_TITLE_LEN)..];
                push_format(out, format_args!("REMARK 999 {end} solution {solution}\n"));
            }
            CoordinateFormat::Mmcif => {}
        }
    }

    fn push_coordinate(&self, x: f64, out: &mut Vec<u8>) {
        if self.format == CoordinateFormat::Pdb {
            // A large number gives up decimals to stay within its eight columns.
            let decimals = PDB_MAGNITUDES.iter().filter(|&&most| x.abs() <= most).count() - 1;
            push_format(out, format_args!("{x:8.decimals$}"));
        } else {
            out.push(if self.format == CoordinateFormat::Csv { b',' } else { b' ' });
            push_float(out, x);
        }
    }
}
