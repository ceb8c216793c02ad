//! The memory that the invocations of a workgroup share.

use tuff_host::Shuffle;
use tuff_runtime::Runtime;
use tuff_spirv::Reflection;

/// The unit of allocation, so that vector accesses stay within cache lines.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Line([u8; 64]);

/// Shared memory, or a task's payload.
#[derive(Default)]
pub struct WorkgroupMemory(Vec<Line>);

/// How the shared memory of a shader's workgroups starts out.
#[derive(Clone, Copy)]
pub struct SharedStart {
    /// With the shadow, in checked mode.
    size: u32,
    /// The source of garbage, and the bytes that get some.
    garbage: Option<(Shuffle, u32)>,
}

impl SharedStart {
    /// That of a shader.
    pub fn new(runtime: &Runtime, shader: &Reflection) -> Self {
        let size =
            runtime.checker().map_or(shader.shared_size, |_| tuff_check::workgroup_bytes(shader));
        let shuffle = shader.choices.shuffle.filter(|_| !shader.uses.zeroed_shared);
        Self { size, garbage: shuffle.zip(Some(shader.shared_size)) }
    }
}

impl WorkgroupMemory {
    /// Makes it the shared memory of a new workgroup, and gives its address.
    pub fn start(&mut self, SharedStart { size, garbage }: SharedStart) -> u64 {
        let address = self.reset(size);
        if let Some((shuffle, size)) = garbage {
            let lines = self.0.iter_mut().take(size.div_ceil(64) as usize).zip(0..);
            lines.for_each(|(line, index)| shuffle.about(index).fill(&mut line.0));
        }
        address
    }

    /// Makes it `size` bytes of zeros, and gives their address.
    ///
    /// Each workgroup starts so whether or not its shader asks, lest it see which workgroup its
    /// thread ran before.
    pub fn reset(&mut self, size: u32) -> u64 {
        let lines = (size as usize + tuff_ir::SPARE_BYTES).div_ceil(size_of::<Line>());
        self.0.resize(lines, Line([0; 64]));
        bytemuck::fill_zeroes(&mut self.0);
        self.0.as_mut_ptr() as u64
    }

    /// The address of the bytes, for reading them.
    pub fn address(&self) -> u64 {
        self.0.as_ptr() as u64
    }
}
