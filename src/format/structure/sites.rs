//! The atoms of a file that may belong to a backbone, with the hints that their names give.
//!
//! Every dialect fills this list, and none decides what is a residue.

use std::ops::Index;

use hashbrown::HashMap;

use super::name::{Name, Names};
use super::numbering::parse_residue_number;
use super::repeat::Repeat;
use crate::error::{Result, error};
use crate::format::text::quoted;

/// Coordinates stay below this, in ångströms.
const FURTHEST: f64 = 1e9;
/// X-PLOR and CHARMM give an atom whose place is unknown these coordinates.
const NOWHERE: [[f64; 3]; 2] = [[9999.0; 3], [9999.999; 3]];
/// The residues whose atom CA is calcium.
const CALCIUM: [Name; 4] =
    [Name::short(b"CA"), Name::short(b"CAL"), Name::short(b"CA2"), Name::short(b"CA2+")];
pub const ALPHA_CARBON: Name = Name::short(b"CA");
const PHOSPHORUS: Name = Name::short(b"P");
const SUGAR_OXYGEN: Name = Name::short(b"O3'");

#[derive(Clone, Copy, Default)]
pub struct Site {
    pub point: [f64; 3],
    pub molecule: u32,
    pub slot: u8,
    /// False for a ligand, such as a free amino acid, which no break is bridged to.
    pub in_polymer: bool,
    pub residue: Name,
    /// The author's, with the insertion code.
    pub number: Name,
    /// The place in the polymer's sequence, which only mmCIF gives.
    pub sequence: Name,
    pub alternate: Name,
}

impl Site {
    #[inline]
    pub fn position(&self) -> (u32, Name) {
        (self.molecule, self.number)
    }

    /// The place of its residue in the sequence, or else the author's number for it.
    pub fn place(&self) -> Name {
        if self.sequence.is_empty() { self.number } else { self.sequence }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Model {
    pub number: i64,
    /// Integrative structures number their models a second time.
    pub integrative: Name,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ChainKey {
    pub entry: u32,
    pub model: Model,
    pub id: Name,
}

/// The atoms of one model that have one chain id. No fragment leaves its chain.
#[derive(Clone, Copy, Default)]
pub struct Chain {
    pub key: ChainKey,
    /// How many sites came before it.
    pub start: usize,
    /// How many atoms it has, and how many are P and O3', for advice on what else to count.
    pub atoms: usize,
    pub phosphates: usize,
    pub sugars: usize,
}

/// What tells apart the molecules that share a chain id.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct MoleculeMarks {
    /// PDB's segment id, or `label_asym_id`.
    pub segment: Name,
    /// PDB's column 21, until bonds show whether it belongs to the chain id or the residue's name.
    pub letter: Option<u8>,
    /// The TER records before a chain whose id is blank.
    pub chain_ends: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Molecule {
    pub chain: u32,
    pub marks: MoleculeMarks,
}

#[derive(Default)]
pub struct Sites {
    pub list: Vec<Site>,
    pub chains: Vec<Chain>,
    pub molecules: Vec<Molecule>,
    pub names: Names,
    pub repeat: Repeat,
    pub all_models: bool,
    pub models_left_out: bool,
    /// Whether there is a table of spheres, which integrative models have in place of atoms.
    pub has_spheres: bool,
    entry: u32,
    first_model: Option<Model>,
    chain: u32,
    molecule: u32,
    chain_numbers: HashMap<ChainKey, u32>,
    molecule_numbers: HashMap<Molecule, u32>,
    /// The sites at the origin that have no occupancy.
    placeholders: Vec<usize>,
    /// Simulations give no atom any occupancy, and then it marks no placeholder.
    has_occupancies: bool,
}

impl Index<u32> for Sites {
    type Output = Site;

    #[inline]
    fn index(&self, site: u32) -> &Site {
        &self.list[site as usize]
    }
}

impl Sites {
    pub fn reset(&mut self, atoms: &[String], all_models: bool) {
        self.list.clear();
        self.chains.clear();
        self.molecules.clear();
        self.names.clear();
        self.chain_numbers.clear();
        self.molecule_numbers.clear();
        self.placeholders.clear();
        self.repeat.reset(atoms);
        self.all_models = all_models;
        self.entry = 0;
        self.first_model = None;
        self.models_left_out = false;
        self.has_spheres = false;
        self.has_occupancies = false;
    }

    pub fn begin_entry(&mut self) {
        self.entry += 1;
        self.first_model = None;
    }

    /// Takes note of any atom. Returns its slot if it is to be [added](Self::add).
    #[inline(always)]
    pub fn meet(&mut self, model: Model, chain_id: Name, atom: &[u8]) -> Option<usize> {
        let key = ChainKey { entry: self.entry, model, id: chain_id };
        if self.chains.get(self.chain as usize).is_none_or(|chain| chain.key != key) {
            if !self.all_models && *self.first_model.get_or_insert(model) != model {
                self.models_left_out = true;
                return None;
            }
            self.chain = self.chain_number(key, self.list.len());
        }
        let chain = &mut self.chains[self.chain as usize];
        let atom = Name::of_atom(atom);
        chain.atoms += 1;
        chain.phosphates += usize::from(atom == PHOSPHORUS);
        chain.sugars += usize::from(atom == SUGAR_OXYGEN);
        self.repeat.slot(atom)
    }

    /// Adds the atom that was met last. Its occupancy is seldom needed.
    #[inline]
    pub fn add(
        &mut self,
        site: Site,
        marks: MoleculeMarks,
        occupancy: impl FnOnce() -> Option<f64>,
    ) {
        let is_calcium = self.repeat.names()[usize::from(site.slot)] == ALPHA_CARBON
            && CALCIUM.contains(&site.residue);
        if is_calcium || NOWHERE.contains(&site.point) {
            return;
        }
        if site.point == [0.0; 3] {
            self.placeholders.extend((occupancy() == Some(0.0)).then_some(self.list.len()));
        } else if !self.has_occupancies {
            self.has_occupancies = occupancy() != Some(0.0);
        }
        let molecule = Molecule { chain: self.chain, marks };
        if self.molecules.get(self.molecule as usize) != Some(&molecule) {
            self.molecule = self.molecule_number(molecule);
        }
        self.list.push(Site { molecule: self.molecule, ..site });
    }

    pub fn finish(&mut self) {
        if self.has_occupancies && !self.placeholders.is_empty() {
            let mut indices = 0..;
            let is_placeholder = |index| self.placeholders.binary_search(&index).is_ok();
            self.list.retain(|_| !indices.next().is_some_and(is_placeholder));
        }
        self.repeat.fit(self.list.iter().map(|site| (usize::from(site.slot), site.point)));
    }

    pub fn chain_number(&mut self, key: ChainKey, start: usize) -> u32 {
        *self.chain_numbers.entry(key).or_insert_with(|| {
            self.chains.push(Chain { key, start, ..Chain::default() });
            self.chains.len() as u32 - 1
        })
    }

    pub fn molecule_number(&mut self, molecule: Molecule) -> u32 {
        *self.molecule_numbers.entry(molecule).or_insert_with(|| {
            self.molecules.push(molecule);
            self.molecules.len() as u32 - 1
        })
    }

    #[inline]
    pub fn chain_of(&self, site: &Site) -> u32 {
        self.molecules[site.molecule as usize].chain
    }

    /// [`Site::place`] as a number.
    pub fn ordinal(&self, site: &Site) -> Option<i64> {
        parse_residue_number(&self.names.text(site.place())).map(|(number, _)| number)
    }
}

#[inline]
pub fn parse_coordinate(cell: &[u8]) -> Result<f64> {
    // CIF lets a standard uncertainty follow, as in 12.345(6).
    let is_whole = |&(_, len): &(f64, usize)| matches!(cell[len..], [] | [b'(', .., b')']);
    let number = fast_float2::parse_partial(cell).ok().filter(is_whole);
    number.map(|(x, _)| x).filter(|&x| is_coordinate(x)).ok_or_else(|| {
        error!(Invalid, "the coordinate {} is not a number below {FURTHEST:e}", quoted(cell))
    })
}

#[inline]
pub fn is_coordinate(x: f64) -> bool {
    x.abs() < FURTHEST
}
