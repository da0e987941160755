//! Items grouped by a small integer key, in two flat arrays.

use std::ops::{Index, IndexMut, Range};

#[derive(Clone, Debug, Default)]
pub struct Buckets<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    /// Replaces the contents by a stable counting sort of `entries`, whose keys are below `keys`.
    pub fn fill(&mut self, keys: usize, entries: impl Iterator<Item = (u32, T)> + Clone) {
        // Counts go two places up, so that placing the items leaves each start in its own place.
        self.starts.clear();
        self.starts.resize(keys + 2, 0);
        entries.clone().for_each(|(key, _)| self.starts[key as usize + 2] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.items.resize(total as usize, T::default());
        entries.for_each(|(key, item)| {
            let next = &mut self.starts[key as usize + 1];
            self.items[*next as usize] = item;
            *next += 1;
        });
        self.starts.pop();
    }

    pub fn clear(&mut self) {
        self.starts.clear();
        self.items.clear();
    }

    /// Appends one bucket.
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        if self.starts.is_empty() {
            self.starts.push(0);
        }
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }
}

impl<T> Buckets<T> {
    /// The number of buckets.
    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// Where the items of the buckets `keys` lie in [`Self::items`].
    #[inline]
    pub fn span(&self, keys: Range<usize>) -> Range<usize> {
        self.starts[keys.start] as usize..self.starts[keys.end] as usize
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        (0..self.len()).map(|key| &self[key])
    }
}

impl<T> Index<usize> for Buckets<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: usize) -> &[T] {
        &self.items[self.span(key..key + 1)]
    }
}

impl<T> IndexMut<usize> for Buckets<T> {
    #[inline]
    fn index_mut(&mut self, key: usize) -> &mut [T] {
        let span = self.span(key..key + 1);
        &mut self.items[span]
    }
}
