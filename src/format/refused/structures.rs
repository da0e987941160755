//! Structures and trajectories.

use crate::format::head::{Head, RefusedForm};
use crate::format::structure::is_packed_map;
use crate::format::text::{Lines, contains, parse_label, parse_number, trim, words};

pub const FORMS: [RefusedForm; 20] = [
    ("an MMTF structure", |head| {
        let is_marked = ["mmtfVersion", "xCoordList"].iter().any(|mark| has(head, mark));
        is_packed_map(head.start()) && (is_marked || head.has_extension(&["mmtf"]))
    }),
    ("a DCD trajectory", |head| {
        [b"T\0\0\0CORD", b"\0\0\0TCORD"].iter().any(|it| head.start().starts_with(*it))
    }),
    ("a GROMACS .xtc trajectory", |head| matches!(head.start(), [0, 0, 0x07, 0xcb | 0xe7, ..])),
    ("a GROMACS .trr trajectory", |head| matches!(head.start(), [0, 0, 0x07, 0xc9, ..])),
    ("a GROMACS .tpr run input", |head| {
        head.start().starts_with(&[0; 3]) && head.has_extension(&["tpr"]) && has(head, "VERSION")
    }),
    ("an Amber NetCDF trajectory", |head| {
        matches!(head.start(), [b'C', b'D', b'F', 1 | 2 | 5, ..]) && has(head, "AMBER")
    }),
    ("a PDBML structure", |head| {
        opens(head, "<") && (has(head, "PDBx:datablock") || has(head, "pdbml.pdb.org"))
    }),
    ("a CML structure", |head| {
        opens(head, "<") && has(head, "<molecule") && has(head, "<atomArray")
    }),
    ("an mmJSON structure", |head| opens(head, "{") && is_mmjson(head.start())),
    ("a Maestro structure", |head| opens(head, "{") && some_line_starts(head, "s_m_m2io_version")),
    ("an Amber topology", |head| opens(head, "%") && some_line_starts(head, "%FLAG POINTERS")),
    ("a PSF topology", |head| opens(head, "PSF") && has(head, "!NTITLE")),
    ("a LAMMPS trajectory", |head| opens(head, "ITEM: TIMESTEP")),
    ("a GROMOS .g96 structure", |head| {
        opens(head, "T") && head.has_extension(&["g96"]) && some_line_starts(head, "POSITION")
    }),
    ("a CHARMM coordinate file", |head| {
        opens(head, "*") && head.has_extension(&["crd", "cor"]) && lines(head).any(is_charmm_atom)
    }),
    // A table of scores starts so too, but has no sequence.
    ("a Rosetta silent file", |head| {
        (opens(head, "SEQUENCE:") || opens(head, "SCORE:"))
            && (opens(head, "SEQUENCE:") && words(line(head, 0)).count() > 1
                || contains(head.text(), "ANNOTATED_SEQUENCE:"))
    }),
    ("a GROMACS .gro structure", |head| is_count(line(head, 1)) && is_gro_atom(line(head, 2))),
    ("an XYZ structure", |head| is_count(line(head, 0)) && is_xyz_atom(line(head, 2))),
    ("an SDF or MOL structure", |head| {
        let mut words = words(line(head, 3)).skip_while(|word| parse_label(word).is_some());
        matches!([words.next(), words.next()], [Some(b"V2000" | b"V3000"), None])
    }),
    ("a Tripos mol2 structure", |head| some_line_starts(head, "@<TRIPOS>")),
];

fn has(head: &Head, mark: &str) -> bool {
    contains(head.start(), mark)
}

fn opens(head: &Head, mark: &str) -> bool {
    trim(head.start()).starts_with(mark.as_bytes())
}

fn lines<'a>(head: &'a Head) -> impl Iterator<Item = &'a [u8]> {
    Lines::new(head.start()).flatten().map(|line| line.text)
}

fn line<'a>(head: &'a Head, index: usize) -> &'a [u8] {
    lines(head).nth(index).unwrap_or_default()
}

fn some_line_starts(head: &Head, mark: &str) -> bool {
    has(head, mark) && lines(head).any(|line| trim(line).starts_with(mark.as_bytes()))
}

fn is_count(line: &[u8]) -> bool {
    parse_label(trim(line)).is_some()
}

/// A block's name, and in it a category that holds items.
fn is_mmjson(head: &[u8]) -> bool {
    let solid = Vec::from_iter(head.iter().copied().filter(|byte| !byte.is_ascii_whitespace()));
    let mut parts = solid.split(|&byte| byte == b'"');
    let mut next = || parts.next().unwrap_or_default();
    let [open, block, into_block, _, into_category, _, into_item] = [(); 7].map(|()| next());
    open.ends_with(b"{")
        && block.starts_with(b"data_")
        && [into_block, into_category] == [b":{"; 2]
        && into_item.starts_with(b":[")
}

fn is_decimal(word: &[u8]) -> bool {
    word.contains(&b'.') && parse_number(word).is_some()
}

/// A residue's number and name and an atom's name and number, in five columns each; then a point.
fn is_gro_atom(line: &[u8]) -> bool {
    let Some((names, point)) = line.split_at_checked(20) else { return false };
    let is_name = |cell: &[u8]| words(cell).count() == 1 && parse_number(trim(cell)).is_none();
    parse_label(trim(&names[..5])).is_some()
        && is_name(&names[5..10])
        && is_name(&names[10..15])
        && !names.iter().any(|byte| b".,;|".contains(byte))
        && matches!(point.iter().filter(|&&byte| byte == b'.').count(), 3 | 6)
}

fn is_xyz_atom(line: &[u8]) -> bool {
    let mut words = words(line);
    words.next().is_some_and(|element| element.len() <= 4 && element[0].is_ascii_alphabetic())
        && words.take(3).filter(|word| is_decimal(word)).count() == 3
}

/// Two numbers, two names and a point.
fn is_charmm_atom(line: &[u8]) -> bool {
    words(line).nth(2).is_some_and(|residue| parse_number(residue).is_none())
        && words(line).skip(4).take(3).filter(|word| is_decimal(word)).count() == 3
}
