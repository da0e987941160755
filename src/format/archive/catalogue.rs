//! The index and the names of a Foldcomp database, by offset, in memory that does not grow with it.
//!
//! The entries come in batches. Where both files follow the order of the data, each batch reads on
//! from the last. Where one does not, each batch takes a pass over it.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use memchr::memchr2;

use crate::cancel;
use crate::error::{Error, Result, error};
use crate::format::origin::Origin;
use crate::format::source::{Input, Source};
use crate::format::structure::foldcomp::files::{INDEX, LOOKUP, beside};
use crate::format::text::{escaped, parse_label, words};

const BATCH: usize = if cfg!(test) { 4 } else { 1 << 17 };
const LONGEST_LINE: usize = 1 << 12;

/// They sort as the data lies.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Listed {
    pub offset: u64,
    line: u64,
    pub len: u64,
    key: u64,
    pub name: String,
}

pub struct Catalogue {
    origin: Arc<Origin>,
    window: Range<u64>,
    /// Opened with the first batch.
    files: Option<Files>,
    /// The next is last.
    batch: Vec<Listed>,
    is_exhausted: bool,
}

struct Files {
    index: SideFile,
    lookup: Option<SideFile>,
    is_index_sorted: bool,
    /// The offset and the line of the last entry so far.
    reached: Option<(u64, u64)>,
}

impl Catalogue {
    pub fn new(origin: Arc<Origin>, window: Range<u64>) -> Self {
        Self { origin, window, files: None, batch: Vec::new(), is_exhausted: false }
    }

    pub fn next(&mut self) -> Option<Result<Listed>> {
        if self.batch.is_empty() && !self.is_exhausted {
            match self.refill() {
                Ok(None) => {}
                Ok(Some(flaw)) => return Some(Err(flaw)),
                Err(cause) => {
                    self.batch.clear();
                    self.is_exhausted = true;
                    return Some(Err(self.origin.failure.get_or_init(|| cause).clone()));
                }
            }
        }
        self.batch.pop().map(Ok)
    }

    /// The first shard's first batch also tells what is wrong with the index as a whole.
    fn refill(&mut self) -> Result<Option<Error>> {
        let mut flaw = None;
        let files = match &mut self.files {
            Some(files) => files,
            None => {
                let (files, found) = Files::open(&self.origin)?;
                flaw = found.filter(|_| self.window.start == 0);
                self.files.insert(files)
            }
        };
        files.list(&self.window, &mut self.batch)?;
        self.is_exhausted = self.batch.len() < BATCH;
        files.name(&mut self.batch)?;
        self.batch.reverse();
        Ok(flaw)
    }
}

impl Files {
    fn open(origin: &Origin) -> Result<(Self, Option<Error>)> {
        let mut index = SideFile::open(origin, INDEX)?;
        let has_lookup = beside(&origin.path, LOOKUP).try_exists().unwrap_or(true);
        let lookup = has_lookup.then(|| SideFile::open(origin, LOOKUP)).transpose()?;
        let mut is_index_sorted = true;
        let [mut last_offset, mut covered] = [0; 2];
        let mut bad_lines = None;
        while index.advance()? {
            match index.listed() {
                Some(Listed { offset, len, .. }) => {
                    is_index_sorted &= offset >= last_offset;
                    last_offset = offset;
                    covered = covered.max(offset + len);
                }
                None if index.line.trim_ascii().is_empty() => {}
                None => bad_lines.get_or_insert((index.number, 0)).1 += 1,
            }
        }
        index.rewind()?;
        // A subset of a database has an index of its own, and a link to all the data.
        let about = origin.path.symlink_metadata();
        let is_cut = about.is_ok_and(|about| about.is_file() && covered + 1 < about.len());
        let flaw = match bad_lines {
            Some((first, lines)) => Some(error!(
                Unreadable,
                "line {first} of its index is not a key, an offset and a length; such lines lose {lines} of its entries"
            )),
            None if is_cut => Some(error!(
                Unreadable,
                "its index lists nothing from byte {covered} on; is the index truncated?"
            )),
            None => None,
        };
        Ok((Self { index, lookup, is_index_sorted, reached: None }, flaw))
    }

    /// Fills `batch` with the next entries in `window`, in order.
    fn list(&mut self, window: &Range<u64>, batch: &mut Vec<Listed>) -> Result<()> {
        if !self.is_index_sorted {
            self.index.rewind()?;
        }
        let is_ahead =
            |it: &Listed| window.contains(&it.offset) && Some((it.offset, it.line)) > self.reached;
        while !(self.is_index_sorted && batch.len() == BATCH) && self.index.advance()? {
            batch.extend(self.index.listed().filter(is_ahead));
            if batch.len() == 2 * BATCH {
                batch.select_nth_unstable(BATCH);
                batch.truncate(BATCH);
            }
        }
        batch.sort_unstable();
        batch.truncate(BATCH);
        self.reached = batch.last().map(|last| (last.offset, last.line));
        Ok(())
    }

    /// An entry that the lookup lacks goes by its key.
    fn name(&mut self, batch: &mut [Listed]) -> Result<()> {
        let mut unnamed = HashMap::<_, _>::from_iter(batch.iter().map(|it| it.key).zip(0..));
        if let Some(lookup) = &mut self.lookup {
            let start = lookup.number;
            let mut has_rewound = false;
            while !unnamed.is_empty() && (!has_rewound || lookup.number < start) {
                if !lookup.advance()? {
                    if std::mem::replace(&mut has_rewound, true) {
                        break;
                    }
                    lookup.rewind()?;
                } else if let Some((key, name)) = lookup.named()
                    && let Some(place) = unnamed.remove(&key)
                {
                    batch[place as usize].name = escaped(name);
                }
            }
        }
        for listed in batch.iter_mut().filter(|listed| listed.name.is_empty()) {
            listed.name = listed.key.to_string();
        }
        Ok(())
    }
}

struct SideFile {
    origin: Arc<Origin>,
    source: Source,
    line: Vec<u8>,
    /// Of `line`, from 1.
    number: u64,
}

impl SideFile {
    fn open(data: &Origin, extension: &str) -> Result<Self> {
        let origin = Arc::new(Origin::new(beside(&data.path, extension)));
        let source = Source::open(&origin).map_err(|error| error.in_input(&origin.name))?;
        Ok(Self { origin, source, line: Vec::new(), number: 0 })
    }

    /// Returns false at the end.
    fn advance(&mut self) -> Result<bool> {
        if self.number.is_multiple_of(BATCH as u64) {
            cancel::check()?;
        }
        let ahead = self.source.peek(LONGEST_LINE + 1);
        if ahead.is_empty() {
            let failure = self.source.take_failure();
            return failure.map_or(Ok(false), |error| Err(error.in_input(&self.origin.name)));
        }
        let most = ahead.len().min(LONGEST_LINE);
        let end = memchr2(b'\n', b'\r', &ahead[..most]).map_or(most, |at| at + 1);
        let len = end + usize::from(ahead[end - 1..].starts_with(b"\r\n"));
        self.line.clear();
        self.line.extend_from_slice(&ahead[..len]);
        self.source.skip(len);
        self.number += 1;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.number = 0;
        self.source =
            Source::open(&self.origin).map_err(|error| error.in_input(&self.origin.name))?;
        Ok(())
    }

    fn listed(&self) -> Option<Listed> {
        let mut numbers = words(self.line.trim_ascii()).map(whole);
        let [key, offset, len] = [numbers.next()??, numbers.next()??, numbers.next()??];
        Some(Listed { offset, line: self.number, len, key, name: String::new() })
    }

    fn named(&self) -> Option<(u64, &[u8])> {
        let mut cells = self.line.trim_ascii().split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii);
        Some((whole(cells.next()?)?, cells.next()?))
    }
}

fn whole(word: &[u8]) -> Option<u64> {
    parse_label(word)?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn batches_give_what_sorting_all_would() {
        let random = &mut Random::new(21, 0);
        let folder = tempfile::tempdir().unwrap();
        let data = folder.path().join("db");
        std::fs::write(&data, "").unwrap();
        for _ in 0..200 {
            let mut entries =
                Vec::from_iter((0..random.below(30) as u64).map(|at| (10 * at, 99 - at)));
            let unnamed = 99 - random.below(40) as u64;
            for extension in [INDEX, LOOKUP] {
                for last in
                    (0..entries.len()).filter(|_| extension == LOOKUP || unnamed.is_multiple_of(2))
                {
                    entries.swap(last, random.below(last + 1));
                }
                let line = |&(offset, key): &(u64, u64)| match extension {
                    INDEX => format!("{key}\t{offset}\t10\r"),
                    _ if key == unnamed => String::new(),
                    _ => format!("{key}\tentry {key}\t0\r\n"),
                };
                std::fs::write(
                    beside(&data, extension),
                    String::from_iter(entries.iter().map(line)),
                )
                .unwrap();
            }
            let window = random.below(100) as u64..random.below(400) as u64;
            let mut catalogue = Catalogue::new(Origin::new(&data).into(), window.clone());
            let listed = std::iter::from_fn(|| catalogue.next()).map(Result::unwrap);
            entries.sort_unstable();
            entries.retain(|(offset, _)| window.contains(offset));
            let name = |key| if key == unnamed { format!("{key}") } else { format!("entry {key}") };
            assert_eq!(
                Vec::from_iter(listed.map(|it| (it.offset, it.name))),
                Vec::from_iter(entries.iter().map(|&(offset, key)| (offset, name(key))))
            );
        }
    }
}
