//! Primitive assembly: from a draw's elements to primitives and the distinct vertices they use.

mod elements;
mod primitives;
mod topology;

pub use elements::{Cursor, Elements, IndexList, Indices};
pub use primitives::Primitives;
pub use topology::{MAX_PATCH_SIZE, Topology};

use std::ops::RangeInclusive;

use elements::Run;

/// The entries of the table that finds repeated indices. It fits the first-level cache.
const REUSE_ENTRIES: usize = 4096;

/// A vertex index that was met, and its place among all vertices that an assembler has listed.
#[derive(Clone, Copy, Debug, Default)]
struct Recent {
    index: u32,
    serial: u32,
}

/// Assembles primitives, and keeps its memory from one piece of a draw to the next.
#[derive(Debug, Default)]
pub struct Assembler {
    /// The index of each vertex to shade.
    pub vertices: Vec<u32>,
    /// The primitives, over `vertices`.
    pub primitives: Primitives,
    /// For each index of a dense range, its place in `vertices`.
    places: Vec<u32>,
    /// The latest index with each value of the low bits.
    recent: Vec<Recent>,
    /// The serial number of the piece's first vertex. Entries below it are from earlier pieces.
    first_serial: u32,
}

impl Assembler {
    /// Assembles at most `limit` primitives that follow `cursor`.
    pub fn assemble(&mut self, elements: &Elements<'_>, mut cursor: Cursor, limit: u32) {
        let topology = &elements.topology;
        self.vertices.clear();
        self.primitives.reset(topology.corners());
        let first_id = cursor.id;
        elements.walk(&mut cursor, limit, |run| match elements.indices {
            Indices::Sequential => self.add_run(topology, run, |element| element),
            Indices::U8(indices) => self.add_indexed_run(topology, run, indices),
            Indices::U16(indices) => self.add_indexed_run(topology, run, indices),
            Indices::U32(indices) => self.add_indexed_run(topology, run, indices),
        });
        self.primitives.ids.extend(first_id..cursor.id);
        if matches!(elements.indices, Indices::Sequential) && topology.is_plain_list() {
            std::mem::swap(&mut self.vertices, &mut self.primitives.corners);
            self.primitives.corners.extend(0..self.vertices.len() as u32);
        } else if let Some(range) = dense_range(&self.primitives.corners) {
            self.share_dense_vertices(range);
        } else {
            self.share_vertices();
        }
    }

    fn add_indexed_run<T: bytemuck::Pod + Eq + Into<u32>>(
        &mut self,
        topology: &Topology,
        run: Run,
        all: IndexList<'_, T>,
    ) {
        let [from, to] = [run.primitives.start, run.primitives.end]
            .map(|primitive| run.start + topology.first_element(primitive));
        let list = all.range(from..to);
        if topology.is_plain_list() && list.len() == (from..to).len() {
            self.primitives.corners.extend(list.map(T::into));
        } else {
            self.add_run(topology, run, |element| all.get(element).map_or(0, T::into));
        }
    }

    fn add_run(&mut self, topology: &Topology, run: Run, index: impl Fn(u32) -> u32) {
        if topology.is_connected() {
            self.primitives.start_strip();
        }
        let corners = &mut self.primitives.corners;
        let index = |element| index(run.start + element);
        if topology.is_plain_list() {
            let first = |primitive| topology.first_element(primitive);
            corners.extend((first(run.primitives.start)..first(run.primitives.end)).map(index));
            return;
        }
        for primitive in run.primitives {
            topology.for_each_corner(primitive, run.total, |element| corners.push(index(element)));
        }
    }

    /// As [`Self::share_vertices`], with a place for each index in a range. It is quicker, since no
    /// corner waits for the one before.
    fn share_dense_vertices(&mut self, range: RangeInclusive<u32>) {
        let Self { vertices, primitives, places, .. } = self;
        let (first, length) = (*range.start(), (range.end() - range.start()) as usize + 1);
        places.clear();
        places.resize(length, 0);
        primitives.corners.iter().for_each(|&index| places[(index - first) as usize] = 1);
        vertices.resize(length, 0);
        let mut count = 0;
        for (place, step) in places.iter_mut().zip(0..) {
            vertices[count as usize] = first + step;
            count += std::mem::replace(place, count);
        }
        vertices.truncate(count as usize);
        primitives.corners.iter_mut().for_each(|index| *index = places[(*index - first) as usize]);
    }

    /// Turns corners that hold vertex indices into positions in a list of mostly distinct ones.
    fn share_vertices(&mut self) {
        if self.recent.is_empty() || self.first_serial > u32::MAX / 2 {
            (self.recent, self.first_serial) = (vec![Recent::default(); REUSE_ENTRIES], 1);
        }
        self.vertices.resize(self.primitives.corners.len(), 0);
        let (recent, vertices) = (&mut self.recent[..REUSE_ENTRIES], &mut self.vertices[..]);
        let (first, mut count) = (self.first_serial, 0);
        for corner in &mut self.primitives.corners {
            // There is no branch here, as hits and misses are too mixed to predict.
            let (index, entry) = (*corner, &mut recent[*corner as usize % REUSE_ENTRIES]);
            let is_known = (entry.index == index) & (entry.serial >= first);
            let serial = std::hint::select_unpredictable(is_known, entry.serial, first + count);
            vertices[count as usize] = index;
            count += u32::from(!is_known);
            (*entry, *corner) = (Recent { index, serial }, serial - first);
        }
        self.first_serial += count;
        self.vertices.truncate(count as usize);
    }
}

/// The least to the greatest index, unless that range is longer than the list.
fn dense_range(indices: &[u32]) -> Option<RangeInclusive<u32>> {
    let ends =
        |(least, greatest): (u32, u32), &index: &u32| (least.min(index), greatest.max(index));
    let (mut least, mut greatest) = (u32::MAX, 0);
    tuff_raster::with_wide_vectors(
        #[inline(always)]
        || (least, greatest) = indices.iter().fold((u32::MAX, 0), ends),
    );
    ((greatest.checked_sub(least)? as usize) < indices.len()).then_some(least..=greatest)
}

#[cfg(test)]
mod tests {
    use ash::vk::{PrimitiveTopology as T, ProvokingVertexModeEXT};

    use super::{Assembler, Cursor, Elements, IndexList, Indices, Topology};

    fn elements(topology: T, indices: &mut [u8], count: u32) -> Elements<'_> {
        let topology = Topology::new(topology, 5, ProvokingVertexModeEXT::FIRST_VERTEX);
        let indices = Indices::U8(IndexList::new(indices.into(), 0));
        Elements { indices, count, restart: Some(u8::MAX.into()), topology }
    }

    /// The vertex indices of all primitives, assembled `limit` at a time.
    fn assemble(elements: &Elements<'_>, limit: u32) -> Vec<u32> {
        let (mut assembler, mut cursor) = (Assembler::default(), Cursor::default());
        let mut indices = Vec::new();
        while !elements.is_at_end(&cursor) {
            assembler.assemble(elements, cursor, limit);
            let corners = assembler.primitives.corners.iter();
            indices.extend(corners.map(|&corner| assembler.vertices[corner as usize]));
            elements.walk(&mut cursor, limit, |_| ());
        }
        indices
    }

    #[test]
    fn a_restart_index_begins_a_new_strip_or_fan() {
        let mut indices = [1, 2, 3, 4, 255, 9, 255, 255, 5, 6, 7, 255];
        let mut assembled = |topology| assemble(&elements(topology, &mut indices, 12), 99);
        assert_eq!(assembled(T::TRIANGLE_STRIP), [1, 2, 3, 2, 4, 3, 5, 6, 7]);
        assert_eq!(assembled(T::TRIANGLE_FAN), [2, 3, 1, 3, 4, 1, 6, 7, 5]);
        assert_eq!(assembled(T::LINE_LIST), [1, 2, 3, 4, 5, 6]);
    }

    #[test]
    fn indices_past_the_buffer_are_zero() {
        assert_eq!(assemble(&elements(T::LINE_LIST, &mut [7, 8, 9], 6), 99), [7, 8, 9, 0, 0, 0]);
    }

    #[test]
    fn a_repeated_index_is_shaded_once() {
        let mut assembler = Assembler::default();
        let mut indices = [4, 5, 6, 6, 5, 7];
        let quad = elements(T::TRIANGLE_LIST, &mut indices, 6);
        assembler.assemble(&quad, Cursor::default(), 99);
        assert_eq!(assembler.vertices, [4, 5, 6, 7]);
    }

    #[test]
    fn the_size_of_pieces_changes_no_primitive() {
        let index = |n: u32| if n * n % 47 < 3 { 255 } else { (n * 7 % 200) as u8 };
        let mut indices: Vec<_> = (0..300).map(index).collect();
        for topology in (0..=10).map(T::from_raw) {
            let elements = elements(topology, &mut indices, 300);
            let whole = assemble(&elements, u32::MAX);
            assert!(!whole.is_empty());
            (1..8).for_each(|limit| assert_eq!(assemble(&elements, limit), whole, "{topology:?}"));
        }
    }
}
