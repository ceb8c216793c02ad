//! What memory holds while Vulkan leaves its contents undefined.

use tuff_host::POISON;
use tuff_memory::Span;

use crate::Device;

const PAGE: usize = 4096;

impl Device {
    /// Fills bytes with the marker that checked mode reports, or else with garbage if choices are
    /// shuffled. Otherwise they keep what they have.
    pub fn make_undefined(&self, bytes: Span<'_>) {
        let mut page = [POISON; PAGE / 4];
        let page = bytemuck::cast_slice_mut(&mut page);
        match (self.settings.check, self.settings.shuffle) {
            (None, None) => return,
            (None, Some(shuffle)) => shuffle.about(bytes.size()).fill(page),
            (Some(_), _) => {}
        }
        self.workers.for_each_range(
            "marking",
            bytes.size().div_ceil(PAGE as u64) as usize,
            64,
            |pages, _| {
                for part in pages.map(|index| bytes.clamp((index * PAGE) as u64, PAGE as u64)) {
                    part.write(0, &page[..part.size() as usize]);
                }
            },
        );
    }
}
