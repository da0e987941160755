//! MD-jeep's control file, which names a distance file, its columns and its separator.

use std::path::{Path, PathBuf};

use super::build::{self, Declared};
use super::cells::Separator;
use super::layout::Layout;
use super::pieces::Pieces;
use crate::error::{Result, bail, error};
use crate::format::decoding::{Decoding, Finding};
use crate::format::entry::{InputFormat, Reading};
use crate::format::lengths::Lengths;
use crate::format::map::Document;
use crate::format::origin::Origin;
use crate::format::source::Source;
use crate::format::text::{Lines, check_no_zeros, quoted, strip_keyword, trim, words};

pub const FORMAT: InputFormat = InputFormat {
    extensions: &["mdf"],
    side_files: |path| distance_file(path).into_iter().collect(),
    ..InputFormat::new(|head| is_control_file(head.text()).into(), Reading::text(decode))
};

const ELEMENTS: [&str; 11] = [
    "id1",
    "id2",
    "lb",
    "ub",
    "name1",
    "groupname1",
    "groupid1",
    "name2",
    "groupname2",
    "groupid2",
    "ignore",
];

struct Control {
    file: PathBuf,
    layout: Layout,
}

fn decode(text: Document, decoding: &mut Decoding) -> Result<Finding> {
    if decoding.origin.depth > 0 {
        bail!(Unreadable, "a control file cannot reach its list inside an archive; unpack them");
    }
    let control = Control::parse(&text.into_bytes())?;
    let file = control.locate(&decoding.origin.path)?;
    build::decode(decoding, Some(&file), |rows| {
        let list = Source::open(&Origin::new(&file).into())?.into_document(true)?;
        rows.read_pieces(&control.layout, Pieces::new(&list)).map(|()| Declared::default())
    })
    .map_err(|error| error.in_input(file.display()))
}

/// The value in a line `with <name>: <value>`.
fn attribute<'a>(line: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let rest = strip_keyword(trim(strip_keyword(trim(line), "with")?), name)?;
    trim(rest).strip_prefix(b":").map(trim)
}

fn is_control_file(text: &[u8]) -> bool {
    let lines = Lines::new(text).flatten().map(|line| trim(line.text));
    let mut lines = lines.filter(|line| !line.is_empty() && line[0] != b'#').take(24);
    lines.any(|line| attribute(line, "file").or(attribute(line, "format")).is_some())
}

/// The distance file that the control file at `path` names, if it is one.
fn distance_file(path: &Path) -> Option<PathBuf> {
    let origin = Origin::new(path);
    let text = (origin.extension() == "mdf" && path.is_file())
        .then(|| Source::open(&origin.into()))?
        .ok()?
        .into_document(true)
        .ok()?
        .into_bytes();
    Control::parse(&text).ok()?.locate(path).ok()
}

impl Control {
    /// As in MD-jeep, the last value of an attribute holds, and blanks always separate.
    fn parse(text: &[u8]) -> Result<Self> {
        check_no_zeros(text, 0)?;
        let mut file = None;
        let mut format = None;
        let mut separator = b' ';
        for line in Lines::new(text) {
            let line = line?;
            file = attribute(line.text, "file").or(file);
            format = attribute(line.text, "format").map(|format| (format, line.number)).or(format);
            match attribute(line.text, "separator") {
                Some(&[b'\'', byte, b'\'']) => separator = byte,
                Some(other) => bail!(
                    Invalid,
                    "line {}: the separator {} is not one character in single quotes",
                    line.number,
                    quoted(other)
                ),
                None => {}
            }
        }
        let missing = |name| error!(Invalid, "the control file has no line 'with {name}:'");
        let (format, line) = format.ok_or_else(|| missing("format"))?;
        Ok(Self {
            file: String::from_utf8_lossy(file.ok_or_else(|| missing("file"))?)
                .replace('\\', "/")
                .into(),
            layout: parse_format(format, Separator::BlanksAnd(separator))
                .map_err(|error| error.at_line(line))?,
        })
    }

    /// Looks beside the control file, then from the working directory, then for the bare name.
    fn locate(&self, control: &Path) -> Result<PathBuf> {
        let folder = control.parent().unwrap_or(Path::new(""));
        let name = self.file.file_name().unwrap_or_default();
        let places = [folder.join(&self.file), Path::new(".").join(&self.file), folder.join(name)];
        places.into_iter().find(|place| place.is_file()).ok_or_else(|| {
            error!(
                Unreadable,
                "its distance file {} is neither beside it nor in the working directory",
                self.file.display()
            )
        })
    }
}

fn parse_format(format: &[u8], separator: Separator) -> Result<Layout> {
    let mut found = [None; ELEMENTS.len()];
    let mut columns = 0;
    for word in words(format) {
        let Some(element) =
            ELEMENTS.iter().position(|name| word.eq_ignore_ascii_case(name.as_bytes()))
        else {
            bail!(
                Invalid,
                "{} is not an element of a format; those are {}",
                quoted(word),
                ELEMENTS.join(" ")
            );
        };
        if found[element].replace(columns).is_some() && ELEMENTS[element] != "ignore" {
            bail!(Invalid, "the format has {} twice", quoted(word));
        }
        columns += 1;
    }
    let [Some(id1), Some(id2), Some(lb), Some(ub), ..] = found else {
        bail!(Invalid, "the format needs Id1, Id2, lb and ub");
    };
    let atoms = [4, 7].map(|first| std::array::from_fn(|part| found[first + part]));
    Ok(Layout { atoms, ..Layout::plain(separator, columns, [id1, id2], Lengths::Between(lb, ub)) })
}
