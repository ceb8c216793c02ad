//! A list of primitives, as it passes from stage to stage.

/// Primitives over some array of vertices.
#[derive(Clone, Debug, Default)]
pub struct Primitives {
    /// The vertices in each primitive.
    pub size: usize,
    /// The vertices of each primitive in turn, as positions in the array.
    pub corners: Vec<u32>,
    /// The `PrimitiveId` of each.
    pub ids: Vec<u32>,
    /// For lines in strips, the primitives that start one, in rising order. Otherwise empty.
    pub strip_starts: Vec<u32>,
}

impl Primitives {
    /// Empties the list, for primitives of `size` vertices.
    pub fn reset(&mut self, size: u32) {
        self.size = size as usize;
        self.corners.clear();
        self.ids.clear();
        self.strip_starts.clear();
    }

    /// The number of primitives.
    pub fn count(&self) -> usize {
        self.ids.len()
    }

    /// Notes that the next primitive starts a strip.
    pub fn start_strip(&mut self) {
        if self.size == 2 {
            self.strip_starts.push(self.corners.len() as u32 / 2);
        }
    }

    /// Gives `id` to the primitives that have corners but no ID yet.
    pub fn identify(&mut self, id: u32) {
        self.ids.resize(self.corners.len() / self.size, id);
    }

    /// Appends a copy of `pattern` for each of `ids`. The vertices of the first copy count from
    /// `first`, and those of each other are `step` further on.
    pub fn append_copies(&mut self, pattern: &Self, ids: &[u32], first: u32, step: u32) {
        let (count, length) = (pattern.count(), pattern.corners.len());
        if count == 0 {
            return;
        }
        for start in (self.count()..).step_by(count).take(ids.len()) {
            self.strip_starts.extend(pattern.strip_starts.iter().map(|own| start as u32 + own));
        }
        // There are many copies of few corners, so the copies get the inner loops.
        let corners = appended(&mut self.corners, ids.len() * length);
        for (place, own) in pattern.corners.iter().enumerate() {
            for (copy, index) in corners.chunks_exact_mut(length).zip(0..) {
                copy[place] = first + index * step + own;
            }
        }
        let all_ids = appended(&mut self.ids, ids.len() * count);
        for place in 0..count {
            all_ids.chunks_exact_mut(count).zip(ids).for_each(|(copy, &id)| copy[place] = id);
        }
    }

    /// Appends copies of all primitives until there are `copies`, each `vertices` further on.
    pub fn repeat(&mut self, copies: usize, vertices: u32) {
        let count = self.count() as u32;
        let Self { corners, ids, strip_starts, .. } = self;
        for (list, step) in [(corners, vertices), (ids, 0), (strip_starts, count)] {
            let length = list.len();
            for copy in 1..copies as u32 {
                let start = list.len();
                list.extend_from_within(..length);
                list[start..].iter_mut().for_each(|item| *item += copy * step);
            }
        }
    }
}

/// Lengthens a list, and gives its new part.
fn appended(list: &mut Vec<u32>, count: usize) -> &mut [u32] {
    let length = list.len();
    list.resize(length + count, 0);
    &mut list[length..]
}
