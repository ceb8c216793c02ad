//! Descriptor pools, and allocating sets from them.

use ash::vk;
use tuff_device::descriptor::DescriptorPool;
use tuff_device::{Object, Result};

use crate::abi::{Allocator, Chain, Children, Handle, Out, entry_points, slice, slice_mut};

/// A pool and the handles of its sets.
pub struct Pool {
    counter: DescriptorPool,
    sets: Children<vk::DescriptorSet>,
}

impl Object for Pool {
    fn destroy(&self) {
        self.reset();
    }
}

impl Pool {
    unsafe fn allocate(
        &self,
        layout: vk::DescriptorSetLayout,
        variable_count: u32,
    ) -> Result<vk::DescriptorSet> {
        let set = self.counter.allocate(layout.shared(), variable_count)?;
        self.sets.create(set).inspect_err(|_| self.counter.free(1))
    }

    fn free(&self, sets: &[vk::DescriptorSet]) {
        for &set in sets.iter().filter(|&&set| set != vk::DescriptorSet::null()) {
            self.sets.destroy(set);
            self.counter.free(1);
        }
    }

    fn reset(&self) {
        self.sets.clear();
        self.counter.free(u32::MAX);
    }
}

entry_points!(
    unsafe fn vkCreateDescriptorPool(
        _device: vk::Device,
        info: &vk::DescriptorPoolCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::DescriptorPool>,
    ) -> Result {
        let counter = DescriptorPool::new(info.max_sets);
        out.write(Handle::create(Pool { counter, sets: Children::new(allocator) }, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyDescriptorPool(
        _device: vk::Device,
        pool: vk::DescriptorPool,
        _allocator: Allocator<'_>,
    ) {
        pool.destroy();
    }

    unsafe fn vkResetDescriptorPool(
        _device: vk::Device,
        pool: vk::DescriptorPool,
        _flags: vk::DescriptorPoolResetFlags,
    ) -> Result {
        pool.object().reset();
        Ok(())
    }

    unsafe fn vkAllocateDescriptorSets(
        _device: vk::Device,
        info: &vk::DescriptorSetAllocateInfo<'_>,
        out: *mut vk::DescriptorSet,
    ) -> Result {
        let pool = info.descriptor_pool.object();
        let counts = info
            .find::<vk::DescriptorSetVariableDescriptorCountAllocateInfo<'_>>()
            .map_or(&[][..], |info| slice(info.p_descriptor_counts, info.descriptor_set_count));
        let layouts = slice(info.p_set_layouts, info.descriptor_set_count);
        let sets = slice_mut(out, info.descriptor_set_count);
        for (index, &layout) in layouts.iter().enumerate() {
            let set = pool.allocate(layout, counts.get(index).copied().unwrap_or(0));
            sets[index] = set.inspect_err(|_| {
                pool.free(&sets[..index]);
                sets.fill(vk::DescriptorSet::null());
            })?;
        }
        Ok(())
    }

    unsafe fn vkFreeDescriptorSets(
        _device: vk::Device,
        pool: vk::DescriptorPool,
        count: u32,
        sets: *const vk::DescriptorSet,
    ) -> Result {
        pool.object().free(slice(sets, count));
        Ok(())
    }
);
