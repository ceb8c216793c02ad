//! Cooperative matrices in GLSL, for compilers that predate `GL_KHR_cooperative_matrix`.
//!
//! `matrices.glsl` declares them with `GL_EXT_spirv_intrinsics`. There, the operands of a type can
//! only be constants, so a number stands for the component type until the module is compiled.

use std::collections::HashMap;

use crate::Shader;

const TYPE_INT: u32 = 21;
const TYPE_FLOAT: u32 = 22;

const TYPE_MATRIX: u32 = 4456;

impl Shader {
    /// Compiles a compute shader that uses the macros of `matrices.glsl`.
    pub fn with_matrices(source: &str) -> Self {
        let mut shader = Self::compute(&[include_str!("matrices.glsl"), source].concat());
        let opcode = |instruction: &Vec<u32>| instruction[0] & 0xffff;
        let (mut instructions, mut rest) = (Vec::new(), shader.words.split_off(5));
        while let Some(first) = rest.first() {
            instructions.push(Vec::from_iter(rest.drain(..*first as usize >> 16)));
        }
        // The component types must come before the matrices.
        let is_scalar = |it: &Vec<u32>| [TYPE_INT, TYPE_FLOAT].contains(&opcode(it));
        let first_scalar = instructions.iter().position(is_scalar).expect("a scalar type");
        instructions[first_scalar..].sort_by_key(|it| !is_scalar(it));

        let mut types = HashMap::new();
        for instruction in &mut instructions {
            match (opcode(instruction), &mut instruction[1..]) {
                (TYPE_INT, &mut [id, bits, signed]) => _ = types.insert(100 * signed + bits, id),
                (TYPE_FLOAT, &mut [id, bits]) => _ = types.insert(200 + bits, id),

                (TYPE_MATRIX, [_, component, ..]) => *component = types[component],
                _ => {}
            }
        }
        shader.words.extend(instructions.concat());
        shader
    }
}
