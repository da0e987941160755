//! What the headers of a tar archive say of one entry.
//!
//! The format is that of POSIX.1-2008, under the utility `pax`: "ustar Interchange Format" and
//! "pax Extended Header". The further types are GNU tar's.

use tar::Header;

/// What a header starts, by its `typeflag`.
#[derive(Clone, Copy, PartialEq)]
pub enum EntryKind {
    File,
    HardLink,
    SymbolicLink,
    /// A device or a named pipe.
    Special,
    Folder,
    /// The pieces of a file between its holes, in GNU's older form.
    Sparse,
    /// The rest of a file that starts in another volume.
    Continued,
    /// Data that describe the next entry.
    Extension(Extension),
    /// Data that concern no one file, such as a volume's label or a folder's listing.
    Note,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extension {
    Name,
    LinkTarget,
    Records,
}

impl EntryKind {
    pub fn of(header: &Header, path: &[u8]) -> Self {
        match header.entry_type().as_byte() {
            b'1' => Self::HardLink,
            b'2' => Self::SymbolicLink,
            b'3' | b'4' | b'6' => Self::Special,
            b'5' => Self::Folder,
            b'S' => Self::Sparse,
            b'M' => Self::Continued,
            b'L' => Self::Extension(Extension::Name),
            b'K' => Self::Extension(Extension::LinkTarget),
            b'x' | b'X' => Self::Extension(Extension::Records),
            b'g' | b'V' | b'D' | b'N' => Self::Note,
            // Before ustar, only this marked a folder.
            _ if path.ends_with(b"/") => Self::Folder,
            // ustar, `typeflag`: a type that is not known is taken as a regular file.
            _ => Self::File,
        }
    }

    /// ustar, `size`: types 1 to 6 store no data, whatever size they state.
    pub fn stores_data(self) -> bool {
        !matches!(self, Self::HardLink | Self::SymbolicLink | Self::Special | Self::Folder)
    }
}

/// The size that `header` states. Labels and some folders leave the field blank.
pub fn stated_len(header: &Header) -> Option<u64> {
    let is_blank = header.as_old().size.iter().all(|byte| matches!(byte, 0 | b' '));
    if is_blank { Some(0) } else { header.entry_size().ok() }
}

/// What the entries before a member say of it, in place of its own header.
#[derive(Default)]
pub struct Extended {
    pub name: Option<Vec<u8>>,
    pub link_target: Option<Vec<u8>>,
    pub len: Option<u64>,
    pub is_sparse: bool,
    pub has_records: bool,
    /// Whether some of it could not be read, so that the name and the size are in doubt.
    pub is_damaged: bool,
}

impl Extended {
    pub fn add(&mut self, extension: Extension, data: &[u8]) {
        let up_to_zero = || data.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
        match extension {
            Extension::Name => self.name = up_to_zero(),
            Extension::LinkTarget => self.link_target = up_to_zero(),
            Extension::Records => self.is_damaged |= self.add_records(data).is_none(),
        }
    }

    /// A record is `LENGTH KEY=VALUE` and a line feed. Only the length tells its end, since a value
    /// may hold any bytes. An empty value withdraws the key.
    fn add_records(&mut self, mut records: &[u8]) -> Option<()> {
        self.has_records = true;
        let mut sparse_name = None;
        while records.first().is_some_and(|&byte| byte != 0) {
            let digits = memchr::memchr(b' ', records)?;
            let len = decimal(&records[..digits])?.try_into().ok()?;
            let record = records.split_off(..len)?.get(digits + 1..)?.strip_suffix(b"\n")?;
            let (key, value) = record.split_at(memchr::memchr(b'=', record)?);
            let value = Some(&value[1..]).filter(|value| !value.is_empty());
            match (key, value) {
                (b"path", _) => self.name = value.map(<[u8]>::to_vec),
                (b"linkpath", _) => self.link_target = value.map(<[u8]>::to_vec),
                (b"size", None) => self.len = None,
                (b"size", Some(value)) => self.len = Some(decimal(value)?),
                (b"GNU.sparse.name", _) => sparse_name = value.map(<[u8]>::to_vec),
                _ => {}
            }
            self.is_sparse |= key.starts_with(b"GNU.sparse.");
        }
        self.name = sparse_name.or(self.name.take());
        Some(())
    }
}

fn decimal(text: &[u8]) -> Option<u64> {
    str::from_utf8(text).ok()?.parse().ok()
}
