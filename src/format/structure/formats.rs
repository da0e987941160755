//! How the forms of structure that are read are told, and decoded.

use super::cif::{binary, text};
use super::foldcomp::{self, files::SIDE_EXTENSIONS};
use super::reader::decode;
use super::{pdb, sites::Sites};
use crate::error::{Result, bail};
use crate::format::decoding::{Decoding, Finding};
use crate::format::entry::{ArchiveKind, InputFormat, Likeness, Reading, WholeReading};
use crate::format::head::{FURTHEST_BYTES, Head};
use crate::format::map::Document;
use crate::format::refused::restraints::has_star_marks;
use crate::format::text::{check_no_zeros, contains, strip_keyword};

pub const PDB: InputFormat = InputFormat {
    extensions: &["pdb", "ent", "pqr"],
    ..InputFormat::new(
        test_pdb,
        Reading::text(|text, decoding| {
            decode(decoding, |sites| read_text(&text.into_bytes(), sites, pdb::read))
        }),
    )
};

pub const MMCIF: InputFormat = InputFormat {
    extensions: &["cif", "mmcif"],
    ..InputFormat::new(
        test_mmcif,
        Reading::text(|cif, decoding| {
            decode(decoding, |sites| read_text(&cif.into_bytes(), sites, text::read))
        }),
    )
};

pub const BINARY_CIF: InputFormat = InputFormat {
    extensions: &["bcif"],
    ..InputFormat::new(
        |head| binary::is_binary_cif(head.start()).into(),
        Reading::Whole(WholeReading {
            is_text: false,
            decode: |bytes, decoding| {
                decode(decoding, |sites| binary::read(&bytes.into_bytes(), sites))
            },
            why_skipped: None,
        }),
    )
};

pub const FOLDCOMP: InputFormat = InputFormat {
    extensions: &["fcz"],
    ..InputFormat::new(
        |head| {
            let is_marked =
                head.start().starts_with(foldcomp::MAGIC) || head.has_extension(&["fcz"]);
            (is_marked && !head.is_text()).into()
        },
        Reading::Whole(WholeReading { is_text: false, decode: decode_foldcomp, why_skipped: None }),
    )
};

pub const FOLDCOMP_DATABASE: InputFormat = InputFormat {
    side_files: foldcomp::files::side_files,
    ..InputFormat::new(test_database, Reading::Archive(ArchiveKind::FoldcompDatabase))
};

/// Its columns of numbers would pass for a distance list.
pub const FOLDCOMP_SIDE_FILE: InputFormat = InputFormat::new(
    |head| match head.origin.depth {
        0 => foldcomp::files::database_of(&head.origin.path).is_some().into(),
        _ => (head.has_extension(&SIDE_EXTENSIONS) && head.start().starts_with(b"0\t")).into(),
    },
    Reading::Skipped("is a side file of a Foldcomp database, which goes by its data file"),
);

fn decode_foldcomp(bytes: Document, decoding: &mut Decoding) -> Result<Finding> {
    if bytes.len() > foldcomp::LARGEST_ENTRY_BYTES {
        bail!(
            Unreadable,
            "is larger than any Foldcomp entry; a database must lie unpacked, beside its .index"
        );
    }
    decode(decoding, |sites| foldcomp::read(&bytes.into_bytes(), sites))
}

/// Its first entries may be damaged, or of another version.
fn test_database(head: &mut Head) -> Likeness {
    let is_database = !head.is_text()
        && head.origin.depth == 0
        && foldcomp::files::is_database(&head.origin.path)
        && (head.start().starts_with(b"FC") || contains(head.first(FURTHEST_BYTES), "FCMP"));
    is_database.into()
}

fn read_text(
    text: &[u8],
    sites: &mut Sites,
    read: fn(&[u8], &mut Sites) -> Result<()>,
) -> Result<()> {
    check_no_zeros(text, 0)?;
    read(text, sites)
}

/// Files of restraints may start with a header too, so that is sure only under the right name.
fn test_pdb(head: &mut Head) -> Likeness {
    if !head.is_text() {
        return Likeness::No;
    }
    if strip_keyword(head.start(), "HEADER    ").is_some() {
        let is_sure =
            head.has_extension(PDB.extensions) || pdb::has_atom(head.start()) == Some(true);
        return if is_sure { Likeness::Surely } else { Likeness::Perhaps };
    }
    let mut has_atom = None;
    head.until(FURTHEST_BYTES, |text| {
        has_atom = pdb::has_atom(text);
        has_atom.is_some()
    });
    (has_atom == Some(true)).into()
}

/// NMR-STAR and NEF have the same syntax.
fn test_mmcif(head: &mut Head) -> Likeness {
    match head.text() {
        text if !text::is_mmcif(text) => Likeness::No,
        text if has_star_marks(text) => Likeness::Perhaps,
        _ => Likeness::Surely,
    }
}
