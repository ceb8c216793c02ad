//! Descriptor pools.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use ash::vk;
use tuff_descriptor::{DescriptorSet, SetLayout};

use crate::Result;

/// A descriptor pool. Each set has memory of its own, so a pool only counts them, and never
/// fragments or runs out of one type of descriptor.
#[derive(Debug)]
pub struct DescriptorPool {
    max_sets: u32,
    sets: AtomicU32,
}

impl DescriptorPool {
    /// A pool for `max_sets` sets.
    pub fn new(max_sets: u32) -> Self {
        Self { max_sets, sets: AtomicU32::new(0) }
    }

    /// A new set, whose variable-sized binding has `variable_count` elements.
    pub fn allocate(&self, layout: Arc<SetLayout>, variable_count: u32) -> Result<DescriptorSet> {
        if self.sets.load(Ordering::Relaxed) >= self.max_sets {
            return Err(vk::Result::ERROR_OUT_OF_POOL_MEMORY.into());
        }
        let set = DescriptorSet::new(layout, variable_count);
        let set = set.ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
        self.sets.fetch_add(1, Ordering::Relaxed);
        Ok(set)
    }

    /// Takes `count` sets back.
    pub fn free(&self, count: u32) {
        self.sets.store(self.sets.load(Ordering::Relaxed).saturating_sub(count), Ordering::Relaxed);
    }
}
