//! MD-jeep's control file, which names a distance file, its columns and its separator.

use std::path::{Path, PathBuf};

use super::cells::Separator;
use super::layout::Layout;
use crate::error::{Result, bail, error};
use crate::format::lengths::Lengths;
use crate::format::origin::Origin;
use crate::format::source::Source;
use crate::format::text::{Lines, quoted, strip_keyword, trim};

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

pub struct Control {
    file: PathBuf,
    pub layout: Layout,
}

/// The value in a line `with <name>: <value>`.
fn attribute<'a>(line: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let rest = strip_keyword(trim(strip_keyword(trim(line), "with")?), name)?;
    trim(rest).strip_prefix(b":").map(trim)
}

pub fn is_control_file(text: &[u8]) -> bool {
    let lines = Lines::new(text).flatten().map(|line| trim(line.text));
    let mut lines = lines.filter(|line| !line.is_empty() && line[0] != b'#').take(24);
    lines.any(|line| attribute(line, "file").or(attribute(line, "format")).is_some())
}

/// The distance file that the control file at `path` names, if it is one.
pub fn distance_file(path: &Path) -> Option<PathBuf> {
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
    pub fn parse(text: &[u8]) -> Result<Self> {
        let (mut file, mut format, mut separator) = (None, None, b' ');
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
    pub fn locate(&self, control: &Path) -> Result<PathBuf> {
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
    let (mut found, mut columns) = ([None; ELEMENTS.len()], 0);
    for word in format.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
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
