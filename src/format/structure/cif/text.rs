//! mmCIF as text: blocks, loops and values, with lines broken anywhere that CIF allows.
//!
//! Names in angle brackets are productions of the IUCr's grammar of CIF 1.1, and those with hyphens
//! of its grammar of CIF 2.0.

use memchr::{memchr2_iter, memmem, memrchr2};

use super::atom_site::{AtomColumns, Cells, SPHERES, given};
use crate::cancel;
use crate::error::{Result, bail, error};
use crate::format::plain::{CellStarts, RowShape};
use crate::format::structure::sites::{Sites, parse_coordinate};
use crate::format::text::{Fields, Line, Lines, is_blank, strip_keyword, trim, words};
use crate::limits::MAX_LINE_BYTES;
use crate::simd::vectorized;

const ATOM_SITE: &str = "_atom_site.";
/// The `magic-code` that starts a file of CIF 2.0.
const VERSION_2: &[u8] = br"#\#CIF_2.0";
/// How many lines, and words of each, may pass before the text shows itself as CIF.
const OPENING_LINES: usize = 64;
const OPENING_WORDS: usize = 2;
const LINES_BETWEEN_CANCEL_CHECKS: usize = 1 << 16;

pub fn is_mmcif(text: &[u8]) -> bool {
    // A line that is too long still starts as CIF does, and is refused for its length later.
    let lines = Lines::new(text).map(|line| trim(line.map_or(text, |line| line.text)));
    let lines = lines.filter(|line| !line.is_empty() && line[0] != b'#').take(OPENING_LINES);
    let mut words = lines.flat_map(|line| {
        words(line).take(if strip_keyword(line, "data_").is_some() { OPENING_WORDS } else { 1 })
    });
    let mut has_block = false;
    words.any(|word| {
        let is_content = word[0] == b'_' || strip_keyword(word, "loop_").is_some();
        has_block |= strip_keyword(word, "data_").is_some();
        has_block && is_content || strip_keyword(word, ATOM_SITE).is_some()
    })
}

pub fn read(text: &[u8], sites: &mut Sites) -> Result<()> {
    let mut reader = CifReader {
        sites,
        state: LoopState::Outside,
        tags: Vec::new(),
        row: Vec::new(),
        starts: CellStarts::default(),
        has_read_atoms: false,
        is_version_2: text.trim_ascii_start().starts_with(VERSION_2),
        open_brackets: 0,
    };
    let mut start = 0;
    reader.lines(text, &mut Fields::default(), &mut start).map_err(|error| {
        // Lines are passed over in bulk, so they are counted only now.
        error.at_line(Lines::new(&text[..start]).count() + 1)
    })
}

enum LoopState {
    Outside,
    /// After `loop_`, among its tags.
    Tags,
    Atoms(Box<AtomColumns>),
}

/// A row whose cells are found by their column.
struct TextRow<F>(F);

impl<'a, F: Fn(usize) -> &'a [u8]> Cells<'a> for TextRow<F> {
    #[inline(always)]
    fn text(&self, column: usize) -> &'a [u8] {
        given(self.0(column))
    }

    #[inline(always)]
    fn real(&self, column: usize) -> Result<Option<f64>> {
        match self.text(column).trim_ascii() {
            [] => Ok(None),
            cell => parse_coordinate(cell).map(Some),
        }
    }
}

struct CifReader<'a, 's> {
    sites: &'s mut Sites,
    state: LoopState,
    tags: Vec<&'a [u8]>,
    /// The values so far of a row that does not fill exactly one plain line.
    row: Vec<&'a [u8]>,
    starts: CellStarts,
    /// Whether this block has.
    has_read_atoms: bool,
    /// If so, a value may run over lines that look like anything, and each goes by the general rule.
    is_version_2: bool,
    /// Of a `list` or a `table`, which is one value whatever it holds.
    open_brackets: usize,
}

impl<'a> CifReader<'a, '_> {
    /// Reads `text`, keeping `start` at the line that is being read.
    fn lines(&mut self, text: &'a [u8], fields: &mut Fields, start: &mut usize) -> Result<()> {
        let mut lines = Lines::new(text);
        for turn in 1usize.. {
            if turn % LINES_BETWEEN_CANCEL_CHECKS == 0 {
                cancel::check()?;
            }
            if matches!(self.state, LoopState::Outside) && !self.is_version_2 {
                // Here only a new loop or block matters, and a text field may hide one.
                let ahead = &lines.rest()[..lines.rest().len().min(MAX_LINE_BYTES)];
                let matters = |&at: &usize| ahead[at] == b';' || ends_in_opener(&ahead[..at]);
                let next = memchr2_iter(b'_', b';', ahead).find(matters);
                let plain = &ahead[..next.unwrap_or(ahead.len())];
                lines.pass(memrchr2(b'\n', b'\r', plain).map_or(0, |end| end + 1));
            }
            if matches!(self.state, LoopState::Atoms(_))
                && self.row.is_empty()
                && !self.is_version_2
            {
                vectorized!(self.plain_atoms(text.len(), &mut lines, start))?;
            }
            if lines.rest().is_empty() {
                break;
            }
            *start = text.len() - lines.rest().len();
            let mut line = next_line(&mut lines)?;
            if line.text.first() == Some(&b';') {
                // <SemiColonTextField>. Only its place in a row matters, so one line stands for it.
                let mut value = trim(&line.text[1..]);
                loop {
                    line = next_line(&mut lines)?;
                    match line.text {
                        [b';', ..] => break,
                        more if value.is_empty() => value = trim(more),
                        _ => {}
                    }
                }
                self.value(value)?;
                line = line.part(1, line.text.len());
            }
            self.line(line, &mut lines, fields)?;
        }
        self.leave_loop()
    }

    /// Reads up to the first line that is not one plain row, in a text of `len` bytes.
    #[inline(always)]
    fn plain_atoms(&mut self, len: usize, lines: &mut Lines<'a>, start: &mut usize) -> Result<()> {
        let (LoopState::Atoms(atoms), columns) = (&self.state, self.tags.len()) else {
            return Ok(());
        };
        let shape = RowShape { gap: b'\t', is_csv: false, barred: b'_', columns, wanted: columns };
        let starts = &mut self.starts;
        while let Some(row) =
            shape.scan(lines.rest(), starts).filter(|row| row.first_byte() != b';')
        {
            *start = len - lines.rest().len();
            if lines.pass(row.len).is_multiple_of(LINES_BETWEEN_CANCEL_CHECKS) {
                cancel::check()?;
            }
            atoms.add(
                &TextRow(
                    #[inline(always)]
                    |column| row.cell(column),
                ),
                self.sites,
            )?;
        }
        Ok(())
    }

    #[inline]
    fn line(&mut self, line: Line<'a>, lines: &mut Lines<'a>, fields: &mut Fields) -> Result<()> {
        match &self.state {
            LoopState::Atoms(columns)
                if self.row.is_empty()
                    && !self.is_version_2
                    && fields.split_at_blanks(line, *b"_'\"#")
                    && fields.len() == self.tags.len() =>
            {
                columns.add(&TextRow(|column| fields.get(line.text, column)), self.sites)
            }
            // Where files were concatenated, a byte-order mark may start a line.
            _ => self.tokens(trim(line.text), lines),
        }
    }

    /// Reads the `rest` of a line, and the further `lines` that a string in it runs over.
    fn tokens(&mut self, mut rest: &'a [u8], lines: &mut Lines<'a>) -> Result<()> {
        loop {
            rest = &rest[rest.iter().position(|&byte| !is_blank(byte)).unwrap_or(rest.len())..];
            let is_nested = self.open_brackets > 0;
            rest = match *rest {
                // <Comments>
                [] | [b'#', ..] => return Ok(()),
                [b'[' | b'{', ..] if self.is_version_2 => {
                    self.value(&rest[..1])?;
                    self.open_brackets += 1;
                    &rest[1..]
                }
                [b']' | b'}', ..] if is_nested => {
                    self.open_brackets -= 1;
                    &rest[1..]
                }
                // Between the key and the value of a `table-entry`.
                [b':', ..] if is_nested => &rest[1..],
                [b'\'', b'\'', b'\'', ..] | [b'"', b'"', b'"', ..] if self.is_version_2 => {
                    self.triple_quoted(rest, lines)?
                }
                [quote @ (b'\'' | b'"'), ..] => {
                    // A <SingleQuotedString> ends at a quote before a blank. In a list none need follow.
                    let closes = |&at: &usize| {
                        rest[at] == quote
                            && rest.get(at + 1).is_none_or(|&next| is_nested || is_blank(next))
                    };
                    let end = (1..rest.len()).find(closes).unwrap_or(rest.len());
                    self.value(&rest[1..end])?;
                    rest.get(end + 1..).unwrap_or_default()
                }
                // <UnquotedString>, <Tag> or a reserved word.
                _ => {
                    let ends = |&byte: &u8| is_blank(byte) || is_nested && b"]}".contains(&byte);
                    let (word, rest) =
                        rest.split_at(rest.iter().position(ends).unwrap_or(rest.len()));
                    self.word(word)?;
                    rest
                }
            };
        }
    }

    /// Reads the `triple-quoted-string` that starts `text`, and returns the rest of its last line.
    fn triple_quoted(&mut self, text: &'a [u8], lines: &mut Lines<'a>) -> Result<&'a [u8]> {
        let (quotes, mut line) = text.split_at(3);
        self.value(&line[..memmem::find(line, quotes).unwrap_or(line.len())])?;
        loop {
            match memmem::find(line, quotes) {
                Some(end) => return Ok(&line[end + quotes.len()..]),
                None => line = next_line(lines)?.text,
            }
        }
    }

    fn word(&mut self, word: &'a [u8]) -> Result<()> {
        let is_keyword =
            |keyword| word.get(4) == Some(&b'_') && strip_keyword(word, keyword).is_some();
        if word[0] == b'_' && matches!(self.state, LoopState::Tags) {
            self.tags.push(word);
        } else if word.eq_ignore_ascii_case(b"loop_") {
            self.leave_loop()?;
            self.tags.clear();
            self.state = LoopState::Tags;
        } else if is_keyword("data_") {
            self.leave_loop()?;
            self.sites.begin_entry();
            self.has_read_atoms = false;
        } else if word[0] == b'_' || is_keyword("save_") || is_keyword("stop_") {
            self.leave_loop()?;
        } else {
            self.value(word)?;
        }
        Ok(())
    }

    fn value(&mut self, value: &'a [u8]) -> Result<()> {
        if self.open_brackets > 0 {
            return Ok(());
        }
        if matches!(self.state, LoopState::Tags) {
            self.enter_loop()?;
        }
        if let LoopState::Atoms(columns) = &self.state {
            self.row.push(value);
            if self.row.len() == self.tags.len() {
                columns.add(&TextRow(|column| self.row[column]), self.sites)?;
                self.row.clear();
            }
        }
        Ok(())
    }

    fn enter_loop(&mut self) -> Result<()> {
        self.state = LoopState::Outside;
        let Some(first) = self.tags.first() else { return Ok(()) };
        self.sites.has_spheres |= strip_keyword(&first[1..], SPHERES).is_some();
        if strip_keyword(first, ATOM_SITE).is_some() {
            if std::mem::replace(&mut self.has_read_atoms, true) {
                bail!(Invalid, "a second _atom_site loop starts; begin each entry with data_");
            }
            let items =
                self.tags.iter().map(|tag| strip_keyword(tag, ATOM_SITE).unwrap_or_default());
            self.starts = CellStarts::default();
            self.state = LoopState::Atoms(AtomColumns::new(&Vec::from_iter(items))?.into());
        }
        Ok(())
    }

    fn leave_loop(&mut self) -> Result<()> {
        if self.open_brackets > 0 {
            bail!(Invalid, "a list or a table is still open");
        }
        if !self.row.is_empty() {
            let found = self.row.len();
            let wanted = self.tags.len();
            bail!(
                Invalid,
                "the last _atom_site row has {found} of {wanted} values; a row is broken or the file is truncated"
            );
        }
        self.state = LoopState::Outside;
        Ok(())
    }
}

/// Whether an underscore would complete `loop_` or `data_`.
#[inline]
fn ends_in_opener(text: &[u8]) -> bool {
    text.last_chunk::<4>()
        .is_some_and(|word| matches!(&word.map(|byte| byte | 0x20), b"loop" | b"data"))
}

/// The text runs out only within a text field or triple quotes.
#[inline]
fn next_line<'a>(lines: &mut Lines<'a>) -> Result<Line<'a>> {
    let line =
        lines.next().ok_or_else(|| error!(Invalid, "the text field or string is never closed"))?;
    line.map_err(|_| error!(TooLarge, "the line is over the limit of {MAX_LINE_BYTES} bytes"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::structure::sites::Site;
    use crate::random::Random;

    /// A comment sends a line to the general rule.
    #[test]
    fn plain_rows_give_the_sites_of_the_general_rule() {
        let mut random = Random::new(32, 0);
        let mut verdicts = [0; 2];
        let tags =
            ["label_atom_id", "auth_seq_id", "Cartn_x", "Cartn_y", "Cartn_z", "label_alt_id"];
        let odd =
            ["?", ".", "'N'", "a_b", "_tag", "loop_", "#", ";", "", "1 2", "é", "1e1", "\x1a"];
        let sites_of = |text: String| {
            let mut sites = Sites::default();
            sites.reset(&Default::default());
            read(text.as_bytes(), &mut sites).map_err(|it| it.to_string())?;
            let names = |site: &Site| [site.number, site.alternate].map(|it| sites.names.text(it));
            Ok::<_, String>(Vec::from_iter(
                sites.list.iter().map(|it| (it.point, it.slot, names(it))),
            ))
        };
        for _ in 0..2000 {
            let mut lines = vec!["data_a".to_owned(), "loop_".to_owned()];
            lines.extend(tags.map(|tag| format!("{ATOM_SITE}{tag}")));
            let width = [1, 9, 20, 22][random.below(4)];
            for row in 0..12 {
                let mut cells = [(); 6].map(|()| format!("{:.3}", random.between(-20.0, 20.0)));
                cells[0] = ["N", "CA", "C", "O"][row % 4].to_owned();
                if random.below(12) == 0 {
                    cells[random.below(6)] = odd[random.below(odd.len())].to_owned();
                }
                lines.push(cells.map(|cell| format!("{cell:width$}")).join([" ", "\t"][row / 9]));
            }
            let ending = ["\n", "\r\n", "\r"][random.below(3)];
            let sites = sites_of(lines.join(ending));
            assert_eq!(sites, sites_of(lines.join(&format!(" #{ending}"))), "{lines:#?}");
            verdicts[usize::from(sites.is_ok())] += 1;
        }
        assert!(verdicts.iter().all(|&times| times > 400), "{verdicts:?}");
    }
}
