//! Sampling, from compute shaders, against the specification's formulas.

mod cubes;
mod cubic;
mod filters;
mod formats;
mod levels;
mod model;
mod ycbcr;

use harness::{Binding, Gpu, Shader};

type Vec4 = [f32; 4];

/// A shader that evaluates an expression of the sampler `t`, for each input `p`.
struct Probe(Shader);

impl Probe {
    fn new(sampler_type: &str, expression: &str) -> Self {
        Self(Shader::compute(&format!(
            "layout(binding = 0) uniform {sampler_type} t;
            layout(binding = 1) buffer Values {{ vec4 values[]; }};
            void main() {{
                vec4 p = values[gl_GlobalInvocationID.x];
                values[gl_GlobalInvocationID.x] = vec4({expression});
            }}"
        )))
    }

    fn run(&self, gpu: &Gpu, texture: Binding, inputs: &[Vec4]) -> Vec<Vec4> {
        let values = gpu.buffer(inputs);
        gpu.run(gpu.compute(&self.0, &[texture, values.storage()]), [inputs.len() as u32, 1, 1]);
        gpu.read(values)
    }

    /// The red of each result.
    fn reds(&self, gpu: &Gpu, texture: Binding, inputs: &[Vec4]) -> Vec<f32> {
        self.run(gpu, texture, inputs).iter().map(|color| color[0]).collect()
    }
}

#[track_caller]
fn assert_near(actual: &[f32], expected: &[f32], tolerance: f32, context: impl std::fmt::Debug) {
    let is_near = actual.iter().zip(expected).all(|(a, e)| (a - e).abs() <= tolerance);
    assert!(is_near && actual.len() == expected.len(), "{actual:?} != {expected:?}: {context:?}");
}
