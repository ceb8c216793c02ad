//! Two triangles that form a parallelogram look as they do apart, though they may be drawn as one.

use harness::{Random, each_engine};

use super::{ADD, Vertex, at, picture, rows, shading, with_fragment};

const SIZE: [u32; 2] = [256, 64];

/// A parallelogram whose triangles start at any corner, with values that may or may not be constant.
fn parallelogram(random: &mut Random) -> [[Vertex; 3]; 2] {
    let reach = random.pick(&[4.0, 40.0]);
    let mut halves = |low: f32, high: f32| (2.0 * random.between(low, high)).round() / 2.0;
    let (x, y) = (halves(0.0, 256.0), halves(0.0, 64.0));
    let [across, down] = [(); 2].map(|()| [halves(-reach, reach), halves(-reach, reach)]);
    let values = random.pick(&[[1., 1., 1., 1.], [1., 2., 1., 2.], [0.3; 4], [1., 2., 2., 1.]]);
    let corner = |index: usize| {
        let [s, t] = [index % 2, index / 2].map(|it| it as f32);
        let position = at(SIZE, x + s * across[0] + t * down[0], y + s * across[1] + t * down[1]);
        [position[0], [values[index]; 4]]
    };
    let mut triangles = [[0, 1, 2], [3, 2, 1]].map(|indices| indices.map(corner));
    triangles.iter_mut().for_each(|corners| corners.rotate_left(random.below(3) as usize));
    // Some have a seam along the diagonal.
    triangles[1][1][1][0] += random.pick(&[0.0, 0.0, 0.0, 1.0]);
    triangles
}

#[test]
fn a_pair_shades_what_its_triangles_do_apart() {
    each_engine(|gpu| {
        let mut random = Random::new(1);
        let pairs: Vec<_> = (0..150).map(|_| parallelogram(&mut random)).collect();
        let apart: Vec<_> =
            pairs.as_flattened().iter().flat_map(|&corners| [corners, [corners[0]; 3]]).collect();
        for interpolation in ["", "flat"] {
            let fragment = format!(
                "layout(location = 0) {interpolation} in vec4 value;
                 layout(location = 0) out vec4 color;
                 void main() {{ color = gl_FrontFacing ? value : 2 * value; }}"
            );
            let info = with_fragment(&fragment).blend(ADD);
            let [together, apart] = [pairs.as_flattened(), &apart]
                .map(|triangles| picture(gpu, &info, SIZE, 1, triangles.as_flattened()));
            assert!(apart.iter().filter(|&&sum| sum > 0.0).count() > 5000);
            assert!(together == apart);
        }
    });
}

#[test]
fn each_triangle_of_a_square_keeps_its_own_id_and_depth() {
    each_engine(|gpu| {
        let corners = [[0., 0.], [4., 0.], [0., 4.], [4., 4.], [0., 4.], [4., 0.]];
        let mut square = corners.map(|[x, y]| at([4, 4], x, y));
        let ids = picture(gpu, &shading("color = vec4(gl_PrimitiveID + 1);"), [4, 4], 1, &square);
        assert_eq!(rows(&ids, 4), ["1112", "1122", "1222", "2222"]);

        square[3][0][2] = 1.0;
        let depths =
            picture(gpu, &shading("color = vec4(4 * gl_FragCoord.z);"), [4, 4], 1, &square);
        assert_eq!(rows(&depths, 4), ["....", "...1", "..12", ".123"]);
    });
}
