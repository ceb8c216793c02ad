//! The fixed-function tessellator: from a patch's levels to a mesh in the unit domain.

mod cache;
mod domains;
mod spacing;

use ash::vk;

pub use cache::Meshes;
pub use spacing::{MAX_TESSELLATION_LEVEL, Spacing};

/// The shape that is subdivided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Domain {
    /// A triangle, with barycentric coordinates.
    #[default]
    Triangles,
    /// A square, cut into triangles.
    Quads,
    /// A square, covered with lines of constant v.
    Isolines,
}

/// The sign of the generated triangles' area in (u, v), which is all that the vertex order and
/// the domain origin decide between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Orientation {
    /// Clockwise with an upper-left origin, or counter-clockwise with a lower-left one.
    #[default]
    Positive,
    /// The other two combinations.
    Negative,
}

/// The tessellation levels of a patch, as the control shader stores them.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Levels {
    /// `TessLevelOuter`.
    pub outer: [f32; 4],
    /// `TessLevelInner`.
    pub inner: [f32; 2],
}

/// The tessellator's settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tessellator {
    /// What is subdivided.
    pub domain: Domain,
    /// How edges are divided.
    pub spacing: Spacing,
    /// How triangles are wound.
    pub orientation: Orientation,
    /// Whether each vertex becomes a point, in place of lines or triangles.
    pub point_mode: bool,
}

/// A tessellated patch.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// The (u, v) of each vertex. In the triangle domain, 1 - u - v is exact.
    pub coordinates: Vec<[f32; 2]>,
    /// A list of points, lines or triangles.
    pub indices: Vec<u32>,
}

impl Tessellator {
    /// The number of vertices in each generated primitive.
    pub fn corners(&self) -> u32 {
        match self.domain {
            _ if self.point_mode => 1,
            Domain::Isolines => 2,
            Domain::Triangles | Domain::Quads => 3,
        }
    }

    /// The same tessellator for a domain with this origin, if it was made for an upper-left one.
    pub fn with_origin(self, origin: vk::TessellationDomainOrigin) -> Self {
        let is_reversed = origin == vk::TessellationDomainOrigin::LOWER_LEFT;
        let orientation = match (self.orientation == Orientation::Positive) != is_reversed {
            true => Orientation::Positive,
            false => Orientation::Negative,
        };
        Self { orientation, ..self }
    }

    /// Replaces `mesh` by the subdivision for `levels`, which is empty for a discarded patch.
    pub fn tessellate(&self, levels: &Levels, mesh: &mut Mesh) {
        mesh.coordinates.clear();
        mesh.indices.clear();
        let (outer_levels, subdivide): (_, fn(&mut Mesh, Spacing, &Levels)) = match self.domain {
            Domain::Triangles => (3, Mesh::subdivide_triangle),
            Domain::Quads => (4, Mesh::subdivide_quad),
            Domain::Isolines => (2, Mesh::subdivide_isolines),
        };
        if !levels.outer[..outer_levels].iter().all(|&level| level > 0.0) {
            return;
        }
        subdivide(mesh, self.spacing, levels);
        if self.point_mode {
            mesh.indices.clear();
            mesh.indices.extend(0..mesh.coordinates.len() as u32);
        } else if self.corners() == 3 && self.orientation == Orientation::Negative {
            mesh.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::{Domain, Levels, Mesh, Orientation, Spacing, Tessellator};

    fn mesh(tessellator: Tessellator, outer: [f32; 4], inner: [f32; 2]) -> Mesh {
        let mut mesh = Mesh::default();
        tessellator.tessellate(&Levels { outer, inner }, &mut mesh);
        mesh
    }

    fn areas(mesh: &Mesh) -> Vec<f64> {
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|index| mesh.coordinates[index as usize].map(f64::from));
            ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2.0
        };
        mesh.indices.as_chunks().0.iter().map(area).collect()
    }

    #[test]
    fn triangles_cover_the_domain_once_and_use_every_vertex() {
        let levels = [1.0, 1.5, 2.0, 3.0, 4.01, 7.3, 64.0];
        for spacing in [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd] {
            for (domain, total) in [(Domain::Triangles, 0.5), (Domain::Quads, 1.0)] {
                for case in 0..7 * 7 * 7 {
                    let [a, b, c] = [case % 7, case / 7 % 7, case / 49].map(|digit| levels[digit]);
                    let tessellator = Tessellator { domain, spacing, ..Default::default() };
                    let mesh = mesh(tessellator, [a, 1.0, a, b], [b, c]);
                    let areas = areas(&mesh);
                    let may_be_flat = spacing == Spacing::FractionalOdd && b.min(c) == 1.0;
                    assert!(areas.iter().all(|&area| area > 0.0 || may_be_flat && area == 0.0));
                    assert!((areas.iter().sum::<f64>() - total).abs() < 1e-9);
                    let used: HashSet<_> = mesh.indices.iter().collect();
                    assert_eq!(used.len(), mesh.coordinates.len());
                }
            }
        }
    }

    #[test]
    fn an_odd_inner_level_of_one_leaves_no_vertex_inside() {
        let odd = Tessellator { spacing: Spacing::FractionalOdd, ..Default::default() };
        let is_on_edge = |&[u, v]: &[f32; 2]| u == 0.0 || v == 0.0 || u + v == 1.0;
        assert!(mesh(odd, [5.0; 4], [1.0; 2]).coordinates.iter().all(is_on_edge));
    }

    #[test]
    fn the_diagonals_of_a_quad_point_at_its_centre() {
        let mesh =
            mesh(Tessellator { domain: Domain::Quads, ..Default::default() }, [4.0; 4], [4.0; 2]);
        let at_centre =
            mesh.indices.iter().filter(|&&at| mesh.coordinates[at as usize] == [0.5; 2]);
        assert_eq!(at_centre.count(), 8);
    }

    #[test]
    fn a_triangle_s_corners_come_in_the_order_of_direct3d() {
        let mesh = mesh(Tessellator { point_mode: true, ..Default::default() }, [1.0; 4], [1.0; 2]);
        assert_eq!(mesh.coordinates, [[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]]);
    }

    #[test]
    fn a_negative_orientation_reverses_every_triangle() {
        let tessellator = Tessellator { orientation: Orientation::Negative, ..Default::default() };
        assert!(areas(&mesh(tessellator, [3.0; 4], [5.0; 2])).iter().all(|&area| area < 0.0));
    }

    #[test]
    fn only_relevant_outer_levels_discard_a_patch() {
        let triangles = Tessellator::default();
        assert_eq!(mesh(triangles, [1.0, 1.0, 1.0, 0.0], [-1.0; 2]).indices.len(), 3);
        assert!(mesh(triangles, [1.0, 1.0, 0.0, 1.0], [1.0; 2]).indices.is_empty());
        assert!(mesh(triangles, [f32::NAN, 1.0, 1.0, 1.0], [1.0; 2]).indices.is_empty());
    }

    #[test]
    fn isolines_leave_out_the_last_line() {
        let isolines = Tessellator { domain: Domain::Isolines, ..Default::default() };
        let mesh = mesh(isolines, [2.0, 1.0, 0.0, 0.0], [0.0; 2]);
        assert_eq!(mesh.coordinates, [[0.0, 0.0], [1.0, 0.0], [0.0, 0.5], [1.0, 0.5]]);
        assert_eq!(mesh.indices, [0, 1, 2, 3]);
    }
}
