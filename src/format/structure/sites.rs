//! The atoms of a file that may belong to a backbone, with the hints that their names give.
//!
//! Every dialect fills this list, and none decides what is a residue.

use std::ops::Index;

use hashbrown::HashMap;

use super::name::{Name, Names};
use super::numbering::parse_residue_number;
use super::repeat::Repeat;
use crate::error::{Result, bail};
use crate::format::options::ReadOptions;
use crate::format::text::quoted;

/// Coordinates stay below this, in ångströms.
const FURTHEST: f64 = 1e9;
/// X-PLOR and CHARMM give an atom whose place is unknown these coordinates.
const NOWHERE: [[f64; 3]; 2] = [[9999.0; 3], [9999.999; 3]];
/// The residues whose atom CA is calcium.
const CALCIUM: [Name; 4] =
    [Name::short(b"CA"), Name::short(b"CAL"), Name::short(b"CA2"), Name::short(b"CA2+")];
const ALPHA_CARBON: Name = Name::short(b"CA");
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
    /// The B-factor, where that is wanted; NaN if it is not given.
    pub confidence: f32,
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

impl Chain {
    /// Lipids have phosphorus too, but no sugar.
    pub fn is_nucleic_acid(&self) -> bool {
        self.phosphates.min(self.sugars) >= 2
    }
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
    /// The atoms that are listed with no place.
    pub unplaced: Vec<Site>,
    pub chains: Vec<Chain>,
    pub molecules: Vec<Molecule>,
    pub names: Names,
    pub repeat: Repeat,
    pub all_models: bool,
    pub wants_confidence: bool,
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
    pub fn reset(&mut self, options: &ReadOptions) {
        self.list.clear();
        self.unplaced.clear();
        self.chains.clear();
        self.molecules.clear();
        self.names.clear();
        self.chain_numbers.clear();
        self.molecule_numbers.clear();
        self.placeholders.clear();
        self.repeat.reset(&options.atoms);
        self.all_models = options.all_models;
        self.wants_confidence = options.min_plddt.is_some();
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
        // A C-alpha that is not in the repeat gets the slot past its last, until it has spoken.
        let speaks = || self.wants_confidence && atom == ALPHA_CARBON;
        self.repeat.slot(atom).or_else(|| speaks().then(|| self.repeat.names().len()))
    }

    /// Adds the atom that was met last. A coordinate that is unknown is NaN. Its occupancy and its
    /// B-factor are seldom needed.
    #[inline]
    pub fn add(
        &mut self,
        mut site: Site,
        marks: MoleculeMarks,
        occupancy: impl FnOnce() -> Option<f64>,
        b_factor: impl FnOnce() -> Option<f64>,
    ) {
        if self.is_alpha_carbon(&site) && CALCIUM.contains(&site.residue) {
            return;
        }
        let molecule = Molecule { chain: self.chain, marks };
        if self.molecules.get(self.molecule as usize) != Some(&molecule) {
            self.molecule = self.molecule_number(molecule);
        }
        site.molecule = self.molecule;
        if site.point.iter().any(|x| x.is_nan()) || NOWHERE.contains(&site.point) {
            return self.unplaced.push(site);
        }
        if site.point == [0.0; 3] {
            self.placeholders.extend((occupancy() == Some(0.0)).then_some(self.list.len()));
        } else if !self.has_occupancies {
            self.has_occupancies = occupancy() != Some(0.0);
        }
        if self.wants_confidence {
            site.confidence = b_factor().unwrap_or(f64::NAN) as f32;
        }
        self.list.push(site);
    }

    pub fn finish(&mut self) {
        if self.has_occupancies && !self.placeholders.is_empty() {
            self.unplaced.extend(self.placeholders.iter().map(|&index| self.list[index]));
            let mut indices = 0..;
            let is_placeholder = |index| self.placeholders.binary_search(&index).is_ok();
            self.list.retain(|_| !indices.next().is_some_and(is_placeholder));
        }
        if self.wants_confidence {
            self.settle_confidences();
        }
        self.repeat.fit(self.list.iter().map(|site| (usize::from(site.slot), site.point)));
    }

    /// Scales them to 100. If the repeat has no C-alpha, each one passes its own to its residue's sites.
    fn settle_confidences(&mut self) {
        let scale = if self.highest_confidence() <= 1.0 { 100.0 } else { 1.0 };
        let slots = self.repeat.names().len();
        let speakers = self.list.extract_if(.., |site| usize::from(site.slot) == slots);
        let spoken = HashMap::<_, _>::from_iter(speakers.map(|it| (it.position(), it.confidence)));
        for site in &mut self.list {
            site.confidence = scale * spoken.get(&site.position()).unwrap_or(&site.confidence);
        }
    }

    /// NaN if there is none.
    pub fn highest_confidence(&self) -> f32 {
        self.list.iter().map(|site| site.confidence).fold(f32::NAN, f32::max)
    }

    #[inline]
    pub fn is_alpha_carbon(&self, site: &Site) -> bool {
        self.repeat.names().get(usize::from(site.slot)).is_none_or(|&name| name == ALPHA_CARBON)
    }

    /// Whether so many atoms are enough: a seed of three, and two residues.
    pub fn makes_a_fragment(&self, atoms: usize) -> bool {
        atoms >= 3.max(2 * self.repeat.names().len())
    }

    pub fn is_wanted(&self, chain: &Chain, options: &ReadOptions) -> bool {
        options.chains.is_empty()
            || options.chains.iter().any(|wanted| *wanted == self.names.text(chain.key.id))
    }

    pub fn chain(&self, site: &Site) -> &Chain {
        &self.chains[self.chain_of(site) as usize]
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

/// NaN where a program has written `nan` or `inf` for a place that it could not work out.
#[inline]
pub fn parse_coordinate(cell: &[u8]) -> Result<f64> {
    // CIF lets a standard uncertainty follow, as in 12.345(6).
    let is_whole = |&(_, len): &(f64, usize)| matches!(cell[len..], [] | [b'(', .., b')']);
    match fast_float2::parse_partial(cell).ok().filter(is_whole) {
        Some((x, _)) if is_coordinate(x) => Ok(x),
        Some(_) if !cell.iter().any(u8::is_ascii_digit) => Ok(f64::NAN),
        _ => bail!(Invalid, "the coordinate {} is not a number below {FURTHEST:e}", quoted(cell)),
    }
}

#[inline]
pub fn is_coordinate(x: f64) -> bool {
    x.abs() < FURTHEST
}
