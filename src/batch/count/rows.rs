//! The rows of one tray: its results, and what each goes by.

use std::ops::{ControlFlow, Range};

use super::row::CountRow;
use crate::batch::error::{RunError, RunResult};
use crate::batch::results::Results;
use crate::count::tray::Counts;
use crate::format::origin::Id;

#[derive(Clone, Default)]
pub struct Rows {
    pub labels: Labels,
    pub counts: Counts,
}

/// All that some rows have beside their results.
#[derive(Clone, Default)]
pub struct Labels {
    labels: Vec<Label>,
    notes: Vec<Note>,
    /// Those of the notes, end to end.
    texts: String,
    /// Where columns are chosen: the cells of each source, with the first row that is from it.
    sources: Vec<(usize, Vec<u8>)>,
}

#[derive(Clone, Copy)]
enum Label {
    /// Most rows have nothing else.
    Position(u64),
    /// Its place in `notes`.
    Noted(usize),
}

#[derive(Clone)]
struct Note {
    position: u64,
    /// Each is empty if there is none.
    id: Range<usize>,
    left_out: Range<usize>,
    seconds: Option<f64>,
}

impl Labels {
    #[inline(always)]
    pub fn push(&mut self, id: Id, left_out: Option<&str>, seconds: Option<f64>) {
        let label = self.label(id, left_out, seconds);
        self.labels.push(label);
    }

    pub fn push_positions(&mut self, positions: Range<u64>) {
        self.labels.extend(positions.map(Label::Position));
    }

    pub fn replace(&mut self, row: usize, id: Id, left_out: Option<&str>) {
        self.labels[row] = self.label(id, left_out, None);
    }

    #[inline(always)]
    fn label(&mut self, id: Id, left_out: Option<&str>, seconds: Option<f64>) -> Label {
        match (id, left_out, seconds) {
            (Id::Position(position), None, None) => Label::Position(position),
            _ => self.note(id, left_out.unwrap_or_default(), seconds),
        }
    }

    fn note(&mut self, id: Id, left_out: &str, seconds: Option<f64>) -> Label {
        let (id, position) = match id {
            Id::Position(position) => ("", position),
            Id::Text(text) => (text, 0),
        };
        let [id, left_out] = [id, left_out].map(|text| {
            self.texts.push_str(text);
            self.texts.len() - text.len()..self.texts.len()
        });
        self.notes.push(Note { position, id, left_out, seconds });
        Label::Noted(self.notes.len() - 1)
    }

    /// Of the rows from the next on.
    pub fn push_source(&mut self, cells: Vec<u8>) {
        self.sources.push((self.labels.len(), cells));
    }

    pub fn source(&self, row: usize) -> &[u8] {
        &self.sources[self.sources.partition_point(|&(first, _)| first <= row) - 1].1
    }

    pub fn text_bytes(&self) -> usize {
        self.texts.len()
    }

    pub fn clear(&mut self) {
        self.labels.clear();
        self.notes.clear();
        self.texts.clear();
        self.sources.clear();
    }
}

impl Rows {
    pub fn len(&self) -> usize {
        self.labels.labels.len()
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> CountRow<'_> {
        let Labels { labels, notes, texts, .. } = &self.labels;
        let result = self.counts.get(row);
        match labels[row] {
            Label::Position(position) => {
                CountRow { id: Id::Position(position), result, left_out: None, seconds: None }
            }
            Label::Noted(place) => {
                let Note { position, id, left_out, seconds } = notes[place].clone();
                let has_remark = result.is_ok() && !left_out.is_empty();
                let left_out = has_remark.then(|| &texts[left_out]);
                CountRow { id: Id::new(&texts[id], position), result, left_out, seconds }
            }
        }
    }
}

/// The rows of a job, as values.
#[derive(Default)]
pub struct KeptRows {
    trays: Vec<Rows>,
    bytes: usize,
}

impl KeptRows {
    pub fn push(&mut self, rows: &Rows) {
        const BYTES_A_ROW: usize = 128;
        self.bytes += BYTES_A_ROW * rows.len() + rows.labels.text_bytes();
        self.trays.push(rows.clone());
    }

    /// A break stops the run.
    pub fn pass_to(&self, mut visit: impl FnMut(CountRow) -> ControlFlow<()>) -> RunResult {
        let pass = |rows: &Rows| (0..rows.len()).try_for_each(|row| visit(rows.get(row)));
        self.trays.iter().try_for_each(pass).continue_value().ok_or(RunError::Cancelled)
    }
}

impl Results for KeptRows {
    fn bytes(&self) -> usize {
        self.bytes
    }

    fn clear(&mut self) {
        self.trays.clear();
        self.bytes = 0;
    }
}
