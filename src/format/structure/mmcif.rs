//! The `_atom_site` loop of an mmCIF file.

use memchr::memchr;

use super::residues::{Chain, Residue, Residues, backbone_slot, parse_point};
use crate::error::{Result, bail, error};
use crate::format::text::{
    Fields, Line, Lines, is_blank, parse_label, quoted, strip_keyword, trim,
};

pub fn is_mmcif(text: &[u8]) -> bool {
    let lines = Lines::new(text).flatten().map(|line| trim(line.text));
    let mut lines = lines.filter(|line| !line.is_empty() && line[0] != b'#').take(64);
    let mut has_block = false;
    lines.any(|line| {
        let is_content = line[0] == b'_' || strip_keyword(line, "loop_").is_some();
        has_block |= strip_keyword(line, "data_").is_some();
        has_block && is_content || strip_keyword(line, "_atom_site.").is_some()
    })
}

pub fn read<'a>(text: &'a [u8], residues: &mut Residues<'a>) -> Result<()> {
    let mut reader = Reader {
        residues,
        state: State::Outside,
        tags: Vec::new(),
        row: Vec::new(),
        has_read_atoms: false,
    };
    let (mut lines, mut fields, mut last_line) = (Lines::new(text), Fields::default(), 0);
    while let Some(line) = lines.next() {
        let mut line = line?;
        last_line = line.number;
        if line.text.first() == Some(&b';') {
            // Only a value's place in its row matters here, so its first line stands for it.
            reader.value(trim(&line.text[1..])).map_err(|error| error.at_line(line.number))?;
            let closing = lines
                .find(|line| line.as_ref().map_or(true, |line| line.text.first() == Some(&b';')));
            let closing = closing.ok_or_else(|| {
                error!(Invalid, "line {}: the text field is never closed", line.number)
            })??;
            line = closing.part(1, closing.text.len());
        }
        reader.line(line, &mut fields).map_err(|error| error.at_line(line.number))?;
    }
    reader.leave_loop().map_err(|error| error.at_line(last_line))
}

enum State {
    Outside,
    /// After `loop_`, among its tags.
    Tags,
    Atoms(Box<Columns>),
}

struct Reader<'a, 'r> {
    residues: &'r mut Residues<'a>,
    state: State,
    tags: Vec<&'a [u8]>,
    /// The values so far of a row that does not fill exactly one plain line.
    row: Vec<&'a [u8]>,
    has_read_atoms: bool,
}

impl<'a> Reader<'a, '_> {
    #[inline]
    fn line(&mut self, line: Line<'a>, fields: &mut Fields) -> Result<()> {
        match &self.state {
            // Every tag and keyword has an underscore.
            State::Outside if memchr(b'_', line.text).is_none() => Ok(()),
            State::Atoms(columns)
                if self.row.is_empty()
                    && fields.split_at_blanks(line, *b"_'\"#")
                    && fields.len() == columns.count =>
            {
                columns.add(|column| fields.get(line.text, column), self.residues)
            }
            _ => self.tokens(line.text),
        }
    }

    fn tokens(&mut self, mut rest: &'a [u8]) -> Result<()> {
        loop {
            rest = &rest[rest.iter().position(|&byte| !is_blank(byte)).unwrap_or(rest.len())..];
            let len = match *rest {
                [] | [b'#', ..] => return Ok(()),
                [quote @ (b'\'' | b'"'), ..] => {
                    // A quote closes a value only where a blank follows it.
                    let closes = |&at: &usize| {
                        rest[at] == quote && rest.get(at + 1).is_none_or(|&next| is_blank(next))
                    };
                    let end = (1..rest.len()).find(closes).unwrap_or(rest.len());
                    self.value(&rest[1..end])?;
                    rest.len().min(end + 1)
                }
                _ => {
                    let len = rest.iter().position(|&byte| is_blank(byte)).unwrap_or(rest.len());
                    self.word(&rest[..len])?;
                    len
                }
            };
            rest = &rest[len..];
        }
    }

    fn word(&mut self, word: &'a [u8]) -> Result<()> {
        let is_keyword = |keyword| strip_keyword(word, keyword).is_some();
        if word[0] == b'_' && matches!(self.state, State::Tags) {
            self.tags.push(word);
        } else if word.eq_ignore_ascii_case(b"loop_") {
            self.leave_loop()?;
            self.tags.clear();
            self.state = State::Tags;
        } else if word[0] == b'_'
            || word.get(4) == Some(&b'_') && ["data_", "save_", "stop_"].into_iter().any(is_keyword)
        {
            self.leave_loop()?;
        } else {
            self.value(word)?;
        }
        Ok(())
    }

    fn value(&mut self, value: &'a [u8]) -> Result<()> {
        if matches!(self.state, State::Tags) {
            self.state = State::Outside;
            if self.tags.first().is_some_and(|tag| strip_keyword(tag, "_atom_site.").is_some()) {
                if std::mem::replace(&mut self.has_read_atoms, true) {
                    bail!(
                        Invalid,
                        "a second _atom_site loop starts; give each entry a file of its own"
                    );
                }
                self.state = State::Atoms(Columns::new(&self.tags)?.into());
            }
        }
        if let State::Atoms(columns) = &self.state {
            self.row.push(value);
            if self.row.len() == columns.count {
                columns.add(|column| self.row[column], self.residues)?;
                self.row.clear();
            }
        }
        Ok(())
    }

    fn leave_loop(&mut self) -> Result<()> {
        if !self.row.is_empty() {
            let (found, wanted) = (self.row.len(), self.tags.len());
            bail!(
                Invalid,
                "the last _atom_site row has {found} of {wanted} values; a row is broken or the file is truncated"
            );
        }
        self.state = State::Outside;
        Ok(())
    }
}

/// The columns that may hold an item, the preferred one first.
type Choice = [Option<usize>; 2];

struct Columns {
    count: usize,
    atom: Choice,
    residue: Choice,
    chain: Choice,
    sequence: Choice,
    insertion: Choice,
    model: Choice,
    alternate: Option<usize>,
    group: Option<usize>,
    polymer_sequence: Option<usize>,
    point: [usize; 3],
}

impl Columns {
    fn new(tags: &[&[u8]]) -> Result<Self> {
        let find = |item: &str| {
            tags.iter().position(|tag| {
                strip_keyword(tag, "_atom_site.")
                    .is_some_and(|rest| rest.eq_ignore_ascii_case(item.as_bytes()))
            })
        };
        let either = |item: &str| [find(&format!("auth_{item}")), find(&format!("label_{item}"))];
        let missing = |item: &str| error!(Invalid, "the _atom_site loop has no column {item}");
        let required = |item| {
            Some(either(item))
                .filter(|choice| *choice != [None; 2])
                .ok_or_else(|| missing(&format!("label_{item}")))
        };
        let coordinate = |item| find(item).ok_or_else(|| missing(item));
        Ok(Self {
            count: tags.len(),
            atom: required("atom_id")?,
            residue: either("comp_id"),
            chain: either("asym_id"),
            sequence: required("seq_id")?,
            insertion: [find("pdbx_PDB_ins_code"), None],
            model: [find("pdbx_PDB_model_num"), None],
            alternate: find("label_alt_id"),
            group: find("group_PDB"),
            polymer_sequence: find("label_seq_id"),
            point: [coordinate("Cartn_x")?, coordinate("Cartn_y")?, coordinate("Cartn_z")?],
        })
    }

    #[inline]
    fn add<'a>(&self, cell: impl Fn(usize) -> &'a [u8], residues: &mut Residues<'a>) -> Result<()> {
        let given = |column: Option<usize>| {
            column.map(&cell).filter(|value| !matches!(value, [b'.' | b'?']))
        };
        let value =
            |[first, second]: Choice| given(first).or_else(|| given(second)).unwrap_or_default();
        let model = match value(self.model) {
            [] => 1,
            text => parse_label(text).ok_or_else(|| {
                error!(Invalid, "the model number {} is not a number", quoted(text))
            })?,
        };
        if !residues.enter(Chain { model, id: value(self.chain), serial: 0 }) {
            return Ok(());
        }
        if let Some(slot) = backbone_slot(value(self.atom)) {
            let [name, sequence, insertion] =
                [self.residue, self.sequence, self.insertion].map(value);
            let in_polymer = self.polymer_sequence.is_none()
                || given(self.polymer_sequence).is_some()
                || given(self.group) == Some(b"ATOM");
            let is_alternate = given(self.alternate).is_some();
            let residue = Residue {
                name,
                sequence,
                insertion,
                in_polymer,
                is_alternate,
                ..Residue::default()
            };
            residues.add(residue, slot, parse_point(self.point.map(&cell))?);
        }
        Ok(())
    }
}
