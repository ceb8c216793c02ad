//! The memory that the invocations of a workgroup share.

use tuff_runtime::Runtime;
use tuff_spirv::Reflection;

/// The unit of allocation, so that vector accesses stay within cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// Shared memory, or a task's payload.
#[derive(Default)]
pub struct WorkgroupMemory(Vec<Line>);

impl WorkgroupMemory {
    /// The bytes of shared memory that a shader needs, with their shadow in checked mode.
    pub fn size(runtime: &Runtime, shader: &Reflection) -> u32 {
        runtime.checker().map_or(shader.shared_size, |_| tuff_check::workgroup_bytes(shader))
    }

    /// Makes it `size` bytes of zeros, and gives their address.
    ///
    /// Each workgroup starts so whether or not its shader asks, lest it see which workgroup its
    /// thread ran before.
    pub fn reset(&mut self, size: u32) -> u64 {
        // One more line lets a vector access start anywhere in the shader's own bytes.
        let lines = (size as usize).div_ceil(size_of::<Line>()) + 1;
        self.0.clear();
        self.0.resize(lines, Line([0; 64]));
        self.0.as_mut_ptr() as u64
    }

    /// The address of the bytes, for reading them.
    pub fn address(&self) -> u64 {
        self.0.as_ptr() as u64
    }
}
