//! BinaryCIF: mmCIF's tables in MessagePack, a column at a time. Only what is needed is decoded.

use compact_str::{CompactString, ToCompactString};
use hashbrown::HashMap;

use super::atom_site::{AtomColumns, Cells, SPHERES, given};
use super::encodings::{ColumnDecoder, Values};
use super::packed::MessagePack;
use crate::error::{Result, bail, error};
use crate::format::structure::sites::{Sites, is_coordinate, parse_coordinate};
use crate::format::text::{name, quoted, whole};

pub fn read(bytes: &[u8], sites: &mut Sites) -> Result<()> {
    let mut decoder = ColumnDecoder::new(bytes.len());
    let mut rest = bytes;
    // Files may be concatenated, or padded.
    while rest.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
        let Some((file, after)) = MessagePack::split(rest) else {
            bail!(Unreadable, "the MessagePack of this BinaryCIF is truncated or damaged");
        };
        for (number, block) in (1..).zip(file.field("dataBlocks", MessagePack::items)?) {
            let read = read_block(block, &mut decoder, sites);
            read.map_err(|error| error.at(format_args!("block {number}")))?;
        }
        rest = after;
    }
    Ok(())
}

fn read_block(block: MessagePack, decoder: &mut ColumnDecoder, sites: &mut Sites) -> Result<()> {
    sites.begin_entry();
    for category in block.field("categories", MessagePack::items)? {
        let name = category.field("name", MessagePack::bytes)?;
        let name = name.strip_prefix(b"_").unwrap_or(name);
        sites.has_spheres |= name.eq_ignore_ascii_case(SPHERES.as_bytes());
        if name.eq_ignore_ascii_case(b"atom_site") {
            read_atoms(category, decoder, sites)?;
        }
    }
    Ok(())
}

fn read_atoms(category: MessagePack, decoder: &mut ColumnDecoder, sites: &mut Sites) -> Result<()> {
    let rows = category.field("rowCount", MessagePack::count)?;
    let packed = Vec::from_iter(category.field("columns", MessagePack::items)?);
    let items = packed.iter().map(|column| column.field("name", MessagePack::bytes));
    let items = items.collect::<Result<Vec<_>>>()?;
    let columns = AtomColumns::new(&items)?;
    let mut table = Vec::from_iter(items.iter().map(|_| Column::default()));
    let wanted =
        columns.texts().map(|at| (at, true)).chain(columns.reals(sites).map(|at| (at, false)));
    for (at, as_text) in wanted {
        let column = Column::decode(packed[at], rows, as_text, decoder);
        table[at] =
            column.map_err(|error| error.at(format_args!("column {}", quoted(items[at]))))?;
    }
    (0..rows).try_for_each(|row| {
        let added = columns.add(&BinaryRow { table: &table, row }, sites);
        added.map_err(|error| error.at(format_args!("atom {}", row + 1)))
    })
}

/// Either texts or real numbers.
#[derive(Default)]
struct Column {
    texts: Vec<CompactString>,
    /// Each row's index among the texts; out of range where it has none.
    indices: Vec<u32>,
    reals: Vec<f64>,
    /// True where a value is unknown or does not apply. Empty if all are given.
    mask: Vec<bool>,
}

impl Column {
    fn decode(
        packed: MessagePack,
        rows: usize,
        as_text: bool,
        decoder: &mut ColumnDecoder,
    ) -> Result<Self> {
        let mut column = Self::default();
        match decoder.decode(packed.field("data", Some)?)? {
            Values::Bytes(_) => bail!(Invalid, "it has no encoding"),
            Values::Strings(strings, indices) => {
                column.texts =
                    strings.into_iter().map(|text| name(given(text.trim_ascii()))).collect();
                column.indices =
                    indices.iter().map(|&at| at.try_into().unwrap_or(u32::MAX)).collect();
            }
            Values::Integers(values) if as_text => column.spell(values.into_iter().map(Some)),
            Values::Reals(values) if as_text => column.spell(values.into_iter().map(whole)),
            Values::Integers(values) => {
                column.reals = values.into_iter().map(|x| x as f64).collect()
            }
            Values::Reals(values) => column.reals = values,
        }
        let check_len = |len: usize, what: &str| match len == rows {
            true => Ok(()),
            false => Err(error!(Invalid, "{what} has {len} values for {rows} rows")),
        };
        check_len(column.indices.len() + column.reals.len(), "it")?;
        if let Some(mask) = packed.get("mask") {
            let Values::Integers(mask) = decoder.decode(mask)? else {
                bail!(Invalid, "its mask is not of integers");
            };
            check_len(mask.len(), "its mask")?;
            column.mask = mask.into_iter().map(|mark| mark != 0).collect();
        }
        Ok(column)
    }

    /// Takes numbers as texts.
    fn spell(&mut self, numbers: impl Iterator<Item = Option<i64>>) {
        let mut known = HashMap::new();
        let mut last = (None, u32::MAX);
        for number in numbers {
            if number != last.0 {
                let index = number.map_or(u32::MAX, |number| {
                    *known.entry(number).or_insert_with(|| {
                        self.texts.push(number.to_compact_string());
                        self.texts.len() as u32 - 1
                    })
                });
                last = (number, index);
            }
            self.indices.push(last.1);
        }
    }
}

struct BinaryRow<'a> {
    table: &'a [Column],
    row: usize,
}

impl<'a> BinaryRow<'a> {
    #[inline]
    fn unmasked(&self, column: usize) -> Option<&'a Column> {
        Some(&self.table[column]).filter(|column| column.mask.get(self.row) != Some(&true))
    }
}

impl<'a> Cells<'a> for BinaryRow<'a> {
    #[inline]
    fn text(&self, column: usize) -> &'a [u8] {
        let text = |column: &'a Column| column.texts.get(*column.indices.get(self.row)? as usize);
        self.unmasked(column).and_then(text).map_or(&[], |text| text.as_bytes())
    }

    #[inline]
    fn real(&self, column: usize) -> Result<Option<f64>> {
        match (self.unmasked(column).and_then(|it| it.reals.get(self.row)), self.text(column)) {
            (Some(&x), _) if is_coordinate(x) => Ok(Some(x)),
            (Some(x), _) => parse_coordinate(format!("{x:e}").as_bytes()).map(Some),
            (None, []) => Ok(None),
            (None, text) => parse_coordinate(text).map(Some),
        }
    }
}

/// Whether `start` is that of a MessagePack map.
pub fn is_packed_map(start: &[u8]) -> bool {
    matches!(start, [0x80..=0x8f, 0xa0..=0xbf | 0xd9, ..] | [0xde | 0xdf, 0, ..])
}

pub fn is_binary_cif(start: &[u8]) -> bool {
    is_packed_map(start) && memchr::memmem::find(start, b"dataBlocks").is_some()
}
