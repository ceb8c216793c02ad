//! Any words are refused, or else translate to IR that the verifier accepts.

#![no_main]

use tuff_spirv::ShaderStage::{
    Compute, Fragment, Geometry, TessellationControl, TessellationEvaluation, Vertex,
};
use tuff_spirv::{Module, Shader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let words: Vec<_> = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    let Ok(module) = Module::new(&words) else { return };
    let stages = [Vertex, TessellationControl, TessellationEvaluation, Geometry, Fragment, Compute];
    for stage in stages {
        drop(Shader::new(&module, stage, "main", &[]));
    }
});
