//! A set of vertices, or of edges, that numbers its members, and is emptied in time proportional to their number.

const ABSENT: u32 = u32::MAX;

pub struct Subset {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl Subset {
    /// An empty set of vertices below `n`.
    pub fn new(n: usize) -> Self {
        Self { members: Vec::new(), places: vec![ABSENT; n] }
    }

    /// Adds `vertex` if it is absent, and returns its place among the members.
    #[inline]
    pub fn insert(&mut self, vertex: u32) -> u32 {
        let place = &mut self.places[vertex as usize];
        if *place == ABSENT {
            *place = self.members.len() as u32;
            self.members.push(vertex);
        }
        *place
    }

    pub fn refill(&mut self, vertices: impl IntoIterator<Item = u32>) {
        self.clear();
        vertices.into_iter().for_each(|vertex| _ = self.insert(vertex));
    }

    pub fn clear(&mut self) {
        self.members.drain(..).for_each(|vertex| self.places[vertex as usize] = ABSENT);
    }

    #[inline]
    pub fn contains(&self, vertex: u32) -> bool {
        self.places[vertex as usize] != ABSENT
    }

    /// Whether `vertex` is among the first `count` members. A walk over the members' edges skips
    /// those that lead back to such a vertex, and so meets each edge once.
    #[inline]
    pub fn has_among_first(&self, count: usize, vertex: u32) -> bool {
        (self.places[vertex as usize] as usize) < count
    }

    /// In the order of their insertion.
    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }
}
