//! The memory of sparse images. `tuff-image` knows which blocks a bind names.

use ash::vk;
use tuff_image::BlockShape;
use tuff_memory::{Allocation, SPARSE_BLOCK_SIZE, SparseBind};

use super::Image;
use crate::{Device, Memory, Result, invalid};

const _: () = assert!(BlockShape::SIZE as u64 == SPARSE_BLOCK_SIZE);

impl Image {
    /// Gives a sparse image its addresses, or its page table if it may be partially resident.
    pub(super) fn make_sparse(&self, device: &Device) -> Result {
        let size = self.layout.size();
        if !self.layout.info().has_sparse_blocks() {
            let addresses = Memory::of_sparse_resource(device, size, Allocation::sparse)?;
            return self.bind(&addresses, 0, vk::ImageAspectFlags::NONE);
        }
        // All planes share the one table.
        let table = Memory::of_sparse_resource(device, size, Allocation::for_page_table)?;
        self.memory[..self.layout.planes().len()]
            .iter()
            .try_for_each(|plane| plane.bind(&table, 0, 0))
    }

    /// What a `VkSparseImageMemoryBind` does, row of blocks by row. `memory` is the one that it names.
    pub fn sparse_binds(
        &self,
        bind: &vk::SparseImageMemoryBind,
        memory: Option<&Memory>,
    ) -> Result<Vec<SparseBind>> {
        let rows = self.layout.sparse_rows(bind);
        let rows = rows.map_err(|error| invalid!("cannot bind image {}: {error}", self.name))?;
        let bind_row = |(index, row): (u64, std::ops::Range<u32>)| {
            let [offset, size] =
                [row.start, row.end - row.start].map(|it| u64::from(it) * SPARSE_BLOCK_SIZE);
            let source =
                memory.map(|memory| (memory, bind.memory_offset.saturating_add(index * size)));
            self.binding().sparse_bind(offset, size, source)
        };
        (0..).zip(rows).map(bind_row).collect()
    }
}
