//! The latest meshes, which neighbouring patches often share.

use super::{Domain, Levels, MAX_TESSELLATION_LEVEL, Mesh, Spacing, Tessellator};

/// How many are kept.
const CAPACITY: usize = 8;

/// Meshes with what they were made from, the latest first.
#[derive(Default)]
pub struct Meshes(Vec<((Tessellator, Levels), Mesh)>);

impl Meshes {
    /// The subdivision for some levels.
    pub fn get(&mut self, tessellator: Tessellator, levels: Levels) -> &Mesh {
        let key = (tessellator, essential(tessellator, levels));
        let position = self.0.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            let oldest = (self.0.len() == CAPACITY).then(|| self.0.pop()).flatten();
            let mut mesh = oldest.unwrap_or_default().1;
            tessellator.tessellate(&key.1, &mut mesh);
            self.0.push((key, mesh));
            self.0.len() - 1
        });
        self.0[..=position].rotate_right(1);
        &self.0[0].1
    }
}

/// Levels that give the same mesh, without what the tessellator ignores of them.
fn essential(tessellator: Tessellator, mut levels: Levels) -> Levels {
    let (outer, inner) = match tessellator.domain {
        Domain::Triangles => (3, 1),
        Domain::Quads => (4, 2),
        Domain::Isolines => (2, 0),
    };
    levels.outer[outer..].fill(0.0);
    levels.inner[inner..].fill(0.0);
    if tessellator.spacing == Spacing::Equal {
        for level in levels.outer.iter_mut().chain(&mut levels.inner) {
            // NaN stays what it is.
            *level = level.ceil().clamp(0.0, MAX_TESSELLATION_LEVEL as f32);
        }
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::{Domain, Levels, Mesh, Meshes, Spacing, Tessellator};

    #[test]
    fn a_remembered_mesh_is_the_one_that_its_levels_give() {
        let (mut meshes, mut expected) = (Meshes::default(), Mesh::default());
        let values = [0.3, 1.0, 1.2, 2.0, 2.7, 3.0, 70.0, -1.0, f32::NAN];
        for index in 0..2000 {
            let domain = [Domain::Triangles, Domain::Quads, Domain::Isolines][index / 700];
            let spacing = [Spacing::Equal, Spacing::FractionalOdd][index / 50 % 2];
            let level = |step: usize| values[index / step % values.len()];
            let levels = Levels { outer: [1, 9, 20, 7].map(level), inner: [4, 3].map(level) };
            let tessellator = Tessellator { domain, spacing, ..Tessellator::default() };
            tessellator.tessellate(&levels, &mut expected);
            let mesh = meshes.get(tessellator, levels);
            assert_eq!(mesh.coordinates, expected.coordinates, "{levels:?}");
            assert_eq!(mesh.indices, expected.indices, "{levels:?}");
        }
    }
}
