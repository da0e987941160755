//! What the columns of `_atom_site` mean, whichever way the table is stored.

use crate::error::{Result, error};
use crate::format::structure::sites::{Model, MoleculeMarks, Site, Sites};
use crate::format::text::{parse_label, quoted};

/// The category of the beads that integrative models have in place of atoms.
pub const SPHERES: &str = "ihm_sphere_obj_site";

/// One row of the table.
pub trait Cells<'a> {
    /// The cell's text, which is empty where the value is unknown or does not apply.
    fn text(&self, column: usize) -> &'a [u8];

    /// The cell as a real number, if it is known.
    fn real(&self, column: usize) -> Result<Option<f64>>;

    #[inline(always)]
    fn optional(&self, column: Option<usize>) -> &'a [u8] {
        let Some(column) = column else { return &[] };
        // Some programs keep the blanks of PDB's columns, in quotes.
        self.text(column).trim_ascii()
    }

    #[inline(always)]
    fn chosen(&self, [first, second]: Choice) -> &'a [u8] {
        match self.optional(first) {
            [] => self.optional(second),
            given => given,
        }
    }
}

/// The columns that may hold an item, the preferred one first.
type Choice = [Option<usize>; 2];

pub struct AtomColumns {
    atom: Choice,
    residue: Choice,
    chain: Choice,
    number: Choice,
    model: Choice,
    insertion: Option<usize>,
    alternate: Option<usize>,
    group: Option<usize>,
    occupancy: Option<usize>,
    b_factor: Option<usize>,
    point: [usize; 3],
}

impl AtomColumns {
    /// `items` are the names of the columns, without their category.
    pub fn new(items: &[&[u8]]) -> Result<Self> {
        let find =
            |item: &str| items.iter().position(|own| own.eq_ignore_ascii_case(item.as_bytes()));
        let missing = |item: &str| error!(Invalid, "the _atom_site table has no column {item}");
        let required = |items: [&str; 2]| {
            Some(items.map(find))
                .filter(|choice| *choice != [None; 2])
                .ok_or_else(|| missing(items[1]))
        };
        let coordinate = |item| find(item).ok_or_else(|| missing(item));
        Ok(Self {
            atom: required(["auth_atom_id", "label_atom_id"])?,
            residue: ["auth_comp_id", "label_comp_id"].map(find),
            chain: ["auth_asym_id", "label_asym_id"].map(find),
            number: ["auth_seq_id", "label_seq_id"].map(find),
            model: ["pdbx_PDB_model_num", "ihm_model_id"].map(find),
            insertion: find("pdbx_PDB_ins_code"),
            alternate: find("label_alt_id"),
            group: find("group_PDB"),
            occupancy: find("occupancy"),
            b_factor: find("B_iso_or_equiv"),
            point: [coordinate("Cartn_x")?, coordinate("Cartn_y")?, coordinate("Cartn_z")?],
        })
    }

    /// The columns that are read as text.
    pub fn texts(&self) -> impl Iterator<Item = usize> {
        let choices = [self.atom, self.residue, self.chain, self.number, self.model];
        choices.into_iter().flatten().chain([self.insertion, self.alternate, self.group]).flatten()
    }

    /// The columns that are read as real numbers.
    pub fn reals(&self, sites: &Sites) -> impl Iterator<Item = usize> + use<> {
        let b_factor = self.b_factor.filter(|_| sites.wants_confidence);
        self.point.into_iter().chain(self.occupancy).chain(b_factor)
    }

    #[inline(always)]
    pub fn add<'a>(&self, cells: &impl Cells<'a>, sites: &mut Sites) -> Result<()> {
        let number = match cells.chosen(self.model) {
            [] | [b'1'] => 1,
            stated => parse_label(stated).ok_or_else(|| {
                error!(Invalid, "the model number {} is not a number", quoted(stated))
            })?,
        };
        let model = Model { number, integrative: sites.names.name(cells.optional(self.model[1])) };
        let chain = sites.names.name(cells.chosen(self.chain));
        let Some(slot) = sites.meet(model, chain, cells.chosen(self.atom)) else { return Ok(()) };
        let [x, y, z] = self.point;
        let point = [cells.real(x)?, cells.real(y)?, cells.real(z)?];
        let names = &mut sites.names;
        let [_, sequence_column] = self.number;
        let sequence = names.name(cells.optional(sequence_column));
        let site = Site {
            point: point.map(|x| x.unwrap_or(f64::NAN)),
            slot: slot as u8,
            in_polymer: sequence_column.is_none()
                || !sequence.is_empty()
                || cells.optional(self.group) == b"ATOM",
            residue: names.name(cells.chosen(self.residue)),
            number: names.joined(cells.chosen(self.number), cells.optional(self.insertion)),
            sequence,
            alternate: names.name(cells.optional(self.alternate)),
            ..Site::default()
        };
        let marks = MoleculeMarks {
            segment: names.name(cells.optional(self.chain[1])),
            ..MoleculeMarks::default()
        };
        let real = |column: Option<usize>| cells.real(column?).ok()?;
        sites.add(site, marks, || real(self.occupancy), || real(self.b_factor));
        Ok(())
    }
}

/// The value, unless it is one of CIF's two marks for none.
#[inline]
pub fn given(value: &[u8]) -> &[u8] {
    if matches!(value, [b'.' | b'?']) { &[] } else { value }
}
