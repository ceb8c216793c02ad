//! Cube maps: selecting a face, and crossing its edges.

use tuff_ir::{Address, Type, Val};

/// The face that a direction points at.
pub(super) struct Face<'b> {
    /// From 0 to 5: +X, -X, +Y, -Y, +Z, -Z.
    pub index: Val<'b>,
    is_y: Val<'b>,
    is_z: Val<'b>,
    /// The sign bit of the major axis.
    sign: Val<'b>,
    direction: [Val<'b>; 3],
}

impl<'b> Face<'b> {
    /// Ties go to z, then to y.
    pub fn of(direction @ [x, y, z]: [Val<'b>; 3]) -> Self {
        let b = x.builder();
        let is_z = z.abs().ge(x.abs().max(y.abs()));
        let is_y = !is_z & y.abs().ge(x.abs());
        let sign = is_z.select(z, is_y.select(y, x)) & b.f32(-0.0);
        let index = is_z.select(b.u32(4), is_y.select(b.u32(2), 0)) + (sign.to_bits() >> 31);
        Self { index, is_y, is_z, sign, direction }
    }

    /// A vector in the face's own axes: across, down and outward.
    fn project(&self, [x, y, z]: [Val<'b>; 3]) -> [Val<'b>; 3] {
        let Self { is_y, is_z, sign, .. } = *self;
        let across = is_y.select(x, is_z.select(x, -z) ^ sign);
        let down = is_y.select(z ^ sign, -y);
        [across, down, is_z.select(z, is_y.select(y, x)) ^ sign]
    }

    /// The normalized coordinates on the face.
    pub fn coordinates(&self) -> [Val<'b>; 3] {
        let [across, down, outward] = self.project(self.direction);
        let scale = 0.5 / outward;
        [across.mul_add(scale, 0.5), down.mul_add(scale, 0.5), outward.like(0)]
    }

    /// The derivative of [`Self::coordinates`], from that of the direction.
    pub fn gradient(&self, gradient: [Val<'b>; 3]) -> [Val<'b>; 3] {
        let ([across, down, outward], change) =
            (self.project(self.direction), self.project(gradient));
        let scale = 0.5 / outward;
        let growth = change[2] * (scale + scale);
        let derivative = |value: Val<'b>, change| (-value).mul_add(growth, change) * scale;
        [derivative(across, change[0]), derivative(down, change[1]), outward.like(0)]
    }
}

/// Each face's axes across, down and outward, with ±1, ±2 and ±3 for ±x, ±y and ±z.
const AXES: [[i32; 3]; 6] =
    [[-3, -2, 1], [3, -2, -1], [1, 3, 2], [1, -3, -2], [1, -2, 3], [-1, -2, -3]];

/// A coordinate on the next face starts as the position along the edge, or else as that past it.
const ALONG: u32 = 1;
/// It counts back from the last texel.
const REVERSED: u32 = 2;

/// For the left, right, top and bottom edge of each face: two bits for x on the next face, two for
/// y, and then that face.
static EDGES: [u32; 24] = {
    let mut edges = [0; 24];
    let mut index = 0;
    while index < edges.len() {
        edges[index] = edge(AXES[index / 4], index % 4);
        index += 1;
    }
    edges
};

const fn edge(axes: [i32; 3], side: usize) -> u32 {
    const fn rule(axis: i32, along: i32, outward: i32) -> u32 {
        let start = if axis.abs() == along.abs() { ALONG } else { 0 };
        start | if axis == -along || axis == outward { REVERSED } else { 0 }
    }
    let heading = if side % 2 == 1 { axes[side / 2] } else { -axes[side / 2] };
    let along = axes[1 - side / 2];
    let face = (heading.unsigned_abs() - 1) * 2 + (heading < 0) as u32;
    let [across, down, _] = AXES[face as usize];
    rule(across, along, axes[2]) | rule(down, along, axes[2]) << 2 | face << 4
}

/// The x, y and face of a texel that may be off its face, by at most `reach` texels. Past a corner
/// it is one of the nearest texels of the three faces that meet there.
pub(super) fn across_edge<'b>(
    face: Val<'b>,
    [i, j]: [Val<'b>; 2],
    last: Val<'b>,
    reach: u32,
) -> [Val<'b>; 3] {
    let b = face.builder();
    let (off_x, off_y) = (i.gt(last), j.gt(last));
    let side = off_x.select(!i >> 31, (!j >> 31) + 2);
    let entry = b.load(Type::I32, Address::new(b.pointer(&EDGES), (face * 4 + side) * 4));
    let along = off_x.select(j, i).clamp_signed(0, last);
    let past = match off_x.select(i, j) {
        _ if reach == 1 => b.u32(0),
        across => (!across).max_signed(across - last - 1).min(last),
    };
    let apply = |rule: Val<'b>| {
        let start = (rule & ALONG).ne(0).select(along, past);
        (rule & REVERSED).ne(0).select(last - start, start)
    };
    let is_off = off_x | off_y;
    [(apply(entry), i), (apply(entry >> 2), j), (entry >> 4, face)]
        .map(|(beyond, within)| is_off.select(beyond, within))
}

#[cfg(test)]
mod tests {
    use super::{ALONG, EDGES, REVERSED};

    #[test]
    fn left_of_positive_x_is_the_last_column_of_positive_z() {
        assert_eq!(EDGES[0], REVERSED | ALONG << 2 | 4 << 4);
    }

    #[test]
    fn every_face_is_entered_through_four_edges() {
        for face in 0..6 {
            assert_eq!(EDGES.iter().filter(|&&entry| entry >> 4 == face).count(), 4);
        }
    }
}
