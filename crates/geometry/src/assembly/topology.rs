//! Which elements of a draw make up each primitive ("Primitive Topologies").

use ash::vk;

/// The most vertices in a patch: `maxTessellationPatchSize`.
pub const MAX_PATCH_SIZE: u32 = 32;

/// How consecutive primitives share vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Connection {
    List,
    Strip,
    Fan,
}

/// A primitive topology, with all else that decides the order of a primitive's vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Topology {
    connection: Connection,
    /// The elements of one primitive, adjacent vertices included.
    span: u32,
    /// The elements that each further primitive adds.
    step: u32,
    /// The positions among them that are assembled: a start, a count and a stride.
    kept: (u32, u32, u32),
    provoking_vertex: vk::ProvokingVertexModeEXT,
}

impl Topology {
    /// A topology whose primitives keep their adjacent vertices. Lines and triangles come in
    /// the specification's winding, rotated so that the provoking vertex is at the named end.
    pub fn new(
        topology: vk::PrimitiveTopology,
        patch_size: u32,
        provoking_vertex: vk::ProvokingVertexModeEXT,
    ) -> Self {
        use vk::PrimitiveTopology as T;
        let patch_size = patch_size.clamp(1, MAX_PATCH_SIZE);
        let (connection, span, step) = match topology {
            T::LINE_LIST => (Connection::List, 2, 2),
            T::LINE_STRIP => (Connection::Strip, 2, 1),
            T::TRIANGLE_LIST => (Connection::List, 3, 3),
            T::TRIANGLE_STRIP => (Connection::Strip, 3, 1),
            T::TRIANGLE_FAN => (Connection::Fan, 3, 1),
            T::LINE_LIST_WITH_ADJACENCY => (Connection::List, 4, 4),
            T::LINE_STRIP_WITH_ADJACENCY => (Connection::Strip, 4, 1),
            T::TRIANGLE_LIST_WITH_ADJACENCY => (Connection::List, 6, 6),
            T::TRIANGLE_STRIP_WITH_ADJACENCY => (Connection::Strip, 6, 2),
            T::PATCH_LIST => (Connection::List, patch_size, patch_size),
            _ => (Connection::List, 1, 1),
        };
        Self { connection, span, step, kept: (0, span, 1), provoking_vertex }
    }

    /// The same topology for a pipeline with no shader that could see adjacent vertices.
    pub fn without_adjacency(self) -> Self {
        let kept = match self.span {
            4 => (1, 2, 1),
            6 => (0, 3, 2),
            span => (0, span.min(3), 1),
        };
        Self { kept, ..self }
    }

    /// The number of vertices that are assembled for each primitive.
    pub fn corners(&self) -> u32 {
        self.kept.1
    }

    /// Whether the corners of successive primitives are simply successive elements.
    pub fn is_plain_list(&self) -> bool {
        self.connection == Connection::List && self.corners() == self.span
    }

    /// Whether each primitive continues the one before it.
    pub fn is_connected(&self) -> bool {
        self.connection != Connection::List
    }

    /// The number of whole primitives in a run of `elements`.
    pub fn primitive_count(&self, elements: u32) -> u32 {
        elements.checked_sub(self.span).map_or(0, |spare| spare / self.step + 1)
    }

    /// The number of elements that a run of `primitives` takes, saturating.
    pub fn element_count(&self, primitives: u32) -> u32 {
        primitives.saturating_mul(self.step).saturating_add(self.span - self.step)
    }

    /// The first element that `primitive` does not share with all before it.
    pub fn first_element(&self, primitive: u32) -> u32 {
        primitive * self.step
    }

    /// Calls `corner` with each element of `primitive`, in a run of `total` primitives.
    #[inline]
    pub fn for_each_corner(&self, primitive: u32, total: u32, mut corner: impl FnMut(u32)) {
        let first = self.first_element(primitive);
        let (start, count, stride) = self.kept;
        let kept = (0..count).map(|index| start + index * stride);
        let provokes_last = self.provoking_vertex == vk::ProvokingVertexModeEXT::LAST_VERTEX;
        let triangle = match (self.connection, self.span, primitive % 2 == 1, provokes_last) {
            (Connection::Fan, _, _, false) => [first + 1, first + 2, 0],
            (Connection::Fan, _, _, true) => [0, first + 1, first + 2],
            (Connection::Strip, 3, true, false) => [first, first + 2, first + 1],
            (Connection::Strip, 3, true, true) => [first + 1, first, first + 2],
            (Connection::Strip, 6, ..) => {
                let elements = strip_with_adjacency(primitive, total, provokes_last);
                return kept.for_each(|position| corner(elements[position as usize]));
            }
            _ => return kept.for_each(|position| corner(first + position)),
        };
        triangle.into_iter().for_each(corner);
    }
}

fn strip_with_adjacency(primitive: u32, total: u32, provokes_last: bool) -> [u32; 6] {
    let first = 2 * primitive;
    let before = if primitive == 0 { 1 } else { first - 2 };
    let after = if primitive + 1 == total { first + 5 } else { first + 6 };
    match (primitive % 2 == 1, provokes_last) {
        (false, _) => [first, before, first + 2, after, first + 4, first + 3],
        (true, false) => [first, first + 3, first + 4, after, first + 2, before],
        (true, true) => [first + 2, before, first, first + 3, first + 4, after],
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::{PrimitiveTopology as T, ProvokingVertexModeEXT as Provoking};

    use super::Topology;

    fn corners(topology: Topology, elements: u32) -> Vec<u32> {
        let (total, mut corners) = (topology.primitive_count(elements), Vec::new());
        for primitive in 0..total {
            topology.for_each_corner(primitive, total, |element| corners.push(element));
        }
        corners
    }

    fn first(topology: T) -> Topology {
        Topology::new(topology, 0, Provoking::FIRST_VERTEX)
    }

    #[test]
    fn incomplete_primitives_are_dropped() {
        assert_eq!(corners(first(T::TRIANGLE_LIST), 5), [0, 1, 2]);
        assert_eq!(corners(first(T::LINE_STRIP), 1), []);
        assert_eq!(corners(first(T::TRIANGLE_STRIP_WITH_ADJACENCY), 7), [0, 1, 2, 5, 4, 3]);
    }

    #[test]
    fn strips_and_fans_keep_their_winding_with_the_provoking_vertex_at_its_end() {
        let last = |topology| Topology::new(topology, 0, Provoking::LAST_VERTEX);
        assert_eq!(corners(first(T::TRIANGLE_STRIP), 4), [0, 1, 2, 1, 3, 2]);
        assert_eq!(corners(last(T::TRIANGLE_STRIP), 4), [0, 1, 2, 2, 1, 3]);
        assert_eq!(corners(first(T::TRIANGLE_FAN), 4), [1, 2, 0, 2, 3, 0]);
        assert_eq!(corners(last(T::TRIANGLE_FAN), 4), [0, 1, 2, 0, 2, 3]);
    }

    #[test]
    fn a_strip_with_adjacency_differs_at_its_ends() {
        let expected = [[0, 1, 2, 6, 4, 3], [2, 5, 6, 8, 4, 0], [4, 2, 6, 9, 8, 7]];
        assert_eq!(corners(first(T::TRIANGLE_STRIP_WITH_ADJACENCY), 10), expected.as_flattened());
    }

    #[test]
    fn adjacent_vertices_can_be_left_out() {
        let plain = |topology| first(topology).without_adjacency();
        assert_eq!(corners(plain(T::LINE_STRIP_WITH_ADJACENCY), 5), [1, 2, 2, 3]);
        assert_eq!(corners(plain(T::TRIANGLE_LIST_WITH_ADJACENCY), 6), [0, 2, 4]);
    }
}
