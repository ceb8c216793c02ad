//! The counts and aspects in ranges of subresources.

use ash::vk;

/// Resolves a count that may be `VK_REMAINING_MIP_LEVELS` or `VK_REMAINING_ARRAY_LAYERS`.
pub(crate) fn remaining(first: u32, count: u32, total: u32) -> u32 {
    if count == u32::MAX { total.saturating_sub(first) } else { count }
}

/// The aspects of a mask, one by one.
pub(crate) fn each_aspect(
    mask: vk::ImageAspectFlags,
) -> impl Iterator<Item = vk::ImageAspectFlags> {
    let bits = (0..7).map(|bit| vk::ImageAspectFlags::from_raw(1 << bit));
    bits.filter(move |&aspect| mask.contains(aspect))
}

/// The two sides of a command, aspect by aspect.
pub(crate) fn aspect_pairs(
    source: vk::ImageSubresourceLayers,
    target: vk::ImageSubresourceLayers,
) -> impl Iterator<Item = [vk::ImageSubresourceLayers; 2]> {
    let pairs = each_aspect(source.aspect_mask).zip(each_aspect(target.aspect_mask));
    pairs.map(move |(from, to)| [source.aspect_mask(from), target.aspect_mask(to)])
}
