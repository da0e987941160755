//! The fields of one entry. It is little-endian, and has no checksum.
//!
//! After the header come the anchors' residues, a title, the anchors' points, a last oxygen, eight
//! bytes for each residue, the side chains, and the confidences.

use super::backbone::{Anchor, Joint, Point, rebuild};
use crate::error::{Result, bail, error};
use crate::format::structure::name::Name;
use crate::format::structure::sites::{Model, MoleculeMarks, Site, Sites, is_coordinate};
use crate::format::text::quoted;
use crate::instance::backbone::BACKBONE;

pub const MAGIC: &[u8; 4] = b"FCMP";
/// Several times what 65,535 residues take.
pub const LARGEST_ENTRY_BYTES: usize = 1 << 23;

const HEADER_BYTES: usize = 76;
/// Where the header has its fields.
const RESIDUES: usize = 4;
const FIRST_NUMBER: usize = 8;
const ANCHORS: usize = 12;
const CHAIN: usize = 13;
const SIDE_CHAIN_BYTES: usize = 16;
const TITLE_BYTES: usize = 24;
const LEAST_ANGLES: usize = 28;
const ANGLE_STEPS: usize = 52;

/// A flag and a point.
const LAST_OXYGEN_BYTES: usize = 13;
const RESIDUE_NAMES: &[u8] = b"ALAARGASNASPCYSGLNGLUGLYHISILELEULYSMETPHEPROSERTHRTRPTYRVALASXGLX";

/// An entry states no version, so another would show by its first bytes.
pub fn check_magic(bytes: &[u8]) -> Result<()> {
    if !bytes.starts_with(MAGIC) {
        let start = quoted(&bytes[..bytes.len().min(MAGIC.len())]);
        bail!(
            Unreadable,
            "starts with {start}, not 'FCMP': it is damaged, or in a version of Foldcomp that ddgp does not know"
        );
    }
    Ok(())
}

pub fn read(bytes: &[u8], sites: &mut Sites) -> Result<()> {
    check_magic(bytes)?;
    let entry = Entry::new(bytes)?;
    let joints = Vec::from_iter(entry.residues.iter().map(|&residue| entry.joint(residue)));
    let points = rebuild(&entry.anchors()?, &joints);
    if !points.as_flattened().iter().copied().all(is_coordinate) {
        bail!(Unreadable, "is damaged: its anchors and angles give no coordinates");
    }
    let model = Model { number: 1, ..Model::default() };
    let chain = sites.names.name(entry.header[CHAIN..=CHAIN].trim_ascii());
    let first_number = short(entry.header, FIRST_NUMBER);
    for (index, points) in points.chunks_exact(BACKBONE.len()).enumerate() {
        let number = Name::short(itoa::Buffer::new().format(first_number + index).as_bytes());
        let residue = Name::short(residue_name(entry.residues[index]));
        for (atom, &point) in BACKBONE.iter().zip(points) {
            let Some(slot) = sites.meet(model, chain, atom.as_bytes()) else { continue };
            let slot = slot as u8;
            let site = Site { point, slot, in_polymer: true, residue, number, ..Site::default() };
            sites.add(site, MoleculeMarks::default(), || None, || Some(entry.confidence(index)));
        }
    }
    Ok(())
}

struct Entry<'a> {
    header: &'a [u8],
    anchor_residues: &'a [[u8; 4]],
    anchor_points: &'a [[u8; 36]],
    residues: &'a [[u8; 8]],
    /// The least, the step, and a byte for each residue.
    confidences: &'a [u8],
}

impl<'a> Entry<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut rest = bytes;
        let mut take = |len: usize, part: &str| {
            let cut = || error!(Unreadable, "ends within its {part}; is it truncated?");
            rest.split_off(..len).ok_or_else(cut)
        };
        let header = take(HEADER_BYTES, "header")?;
        let residues = short(header, RESIDUES);
        let anchors = usize::from(header[ANCHORS]);
        let anchor_residues = take(4 * anchors, "anchors")?.as_chunks().0;
        take(long(header, TITLE_BYTES) as usize, "title")?;
        let anchor_points = take(36 * anchors, "anchors")?.as_chunks().0;
        take(LAST_OXYGEN_BYTES, "anchors")?;
        let angles = take(8 * residues, "backbone")?.as_chunks().0;
        take(long(header, SIDE_CHAIN_BYTES) as usize, "side chains")?;
        let confidences = take(8 + residues, "confidences")?;
        // A database may end each entry with a zero.
        if rest.iter().any(|&byte| byte != 0) {
            let end = bytes.len() - rest.len();
            bail!(
                Unreadable,
                "goes on after its Foldcomp entry, at byte {end}; a database must lie unpacked, beside its .index"
            );
        }
        Ok(Self { header, anchor_residues, anchor_points, residues: angles, confidences })
    }

    fn anchors(&self) -> Result<Vec<Anchor>> {
        let anchor = |(residue, points): (&[u8; 4], &[u8; 36])| {
            let point =
                |atom: usize| -> Point { [0, 1, 2].map(|axis| real(points, 12 * atom + 4 * axis)) };
            Anchor { residue: long(residue, 0) as usize, atoms: [0, 1, 2].map(point) }
        };
        let anchors =
            Vec::from_iter(self.anchor_residues.iter().zip(self.anchor_points).map(anchor));
        let spans_the_chain = matches!(&anchors[..], [first, .., last]
            if first.residue == 0 && Some(last.residue) == self.residues.len().checked_sub(1));
        if !spans_the_chain || !anchors.is_sorted_by_key(|anchor| anchor.residue) {
            bail!(
                Unreadable,
                "is damaged: its anchors do not lead from the first residue to the last"
            );
        }
        Ok(anchors)
    }

    /// The bits, from the highest: 5 of the name, 11 of ω, 12 each of ψ and φ, and 8 of each angle.
    fn joint(&self, residue: [u8; 8]) -> Joint {
        let bits = u64::from_be_bytes(residue);
        let angle = |scale: usize, shift: u32, width: u32| {
            let steps = (bits >> shift & ((1 << width) - 1)) as f64;
            let [least, step] =
                [LEAST_ANGLES, ANGLE_STEPS].map(|at| real(self.header, at + 4 * scale));
            least + steps * step
        };
        Joint {
            torsions: [angle(1, 36, 12), angle(2, 48, 11), angle(0, 24, 12)],
            angles: [angle(4, 16, 8), angle(5, 8, 8), angle(3, 0, 8)],
            is_after_proline: residue_name(residue) == b"PRO",
        }
    }

    fn confidence(&self, residue: usize) -> f64 {
        real(self.confidences, 0)
            + f64::from(self.confidences[8 + residue]) * real(self.confidences, 4)
    }
}

fn residue_name(residue: [u8; 8]) -> &'static [u8] {
    RESIDUE_NAMES.chunks(3).nth(usize::from(residue[0] >> 3)).unwrap_or(b"UNK")
}

fn short(bytes: &[u8], at: usize) -> usize {
    u16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

fn long(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

fn real(bytes: &[u8], at: usize) -> f64 {
    f32::from_bits(long(bytes, at)).into()
}
