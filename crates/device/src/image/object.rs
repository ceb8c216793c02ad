//! Images, and the binding of their memory.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use tuff_check::User;
use tuff_image::{IMAGE_ALIGNMENT, ImageInfo, ImageLayout};
use tuff_memory::Span;
use tuff_transfer::BoundImage;

use super::decoded::Decoded;
use super::layouts::Tracker;
use super::{ImageOptions, ImageView};
use crate::{DebugName, Device, Memory, MemoryBinding, Object, Result, invalid, require};

/// `VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT`, which is newer than `ash`.
const ZERO_INITIALIZED: vk::ImageLayout = vk::ImageLayout::from_raw(1_000_620_000);

/// An image.
#[derive(Debug)]
pub struct Image {
    /// Its parameters, and where its texels are.
    pub layout: ImageLayout,
    /// Its name in messages.
    pub name: DebugName,
    /// The memory of each plane.
    pub(super) memory: [MemoryBinding; 3],
    pub(super) decoded: Decoded,
    pub(super) tracker: Option<Tracker>,
    /// The views that have no `VkImageView`. Each owns the image, until that is destroyed.
    pub(super) implicit_views: Mutex<Vec<Arc<ImageView>>>,
}

impl Object for Image {
    fn destroy(&self) {
        self.binding().usage.end(|| format!("image {}", self.name));
        self.memory.iter().for_each(MemoryBinding::release);
        self.decoded.discard();
        self.implicit_views.lock().clear();
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl Image {
    /// An image with no memory yet.
    pub fn new(device: &Device, info: ImageInfo, options: ImageOptions<'_>) -> Result<Arc<Self>> {
        let layout = ImageLayout::new(info)?;
        let decoded = Decoded::new(device, &layout, &options).unwrap_or_default();
        if options.initial_layout == ZERO_INITIALIZED {
            decoded.copies.iter().for_each(|copy| copy.decode_zeros(&device.workers));
        }
        let tracker = Tracker::new(device, &info, options.initial_layout)
            .filter(|_| !options.allows_aliases(&info));
        let (name, (memory, implicit_views)) =
            (DebugName::numbered(&device.image_count), Default::default());
        let image = Arc::new(Self { layout, name, memory, decoded, tracker, implicit_views });
        if info.is_sparse() {
            image.make_sparse(device)?;
        }
        device.catalog.iter().for_each(|catalog| catalog.add_image(&image));
        Ok(image)
    }

    /// Binds the whole image, or one plane of a disjoint one.
    pub fn bind(&self, memory: &Arc<Memory>, offset: u64, plane: vk::ImageAspectFlags) -> Result {
        let name = &self.name;
        require!(
            offset.is_multiple_of(IMAGE_ALIGNMENT),
            "image {name} is bound at offset {offset}, which is no multiple of {IMAGE_ALIGNMENT}"
        );
        let planes = self.layout.planes().iter().zip(&self.memory).enumerate();
        let only = disjoint_plane(&self.layout, plane);
        // The last plane is the first to reach past the memory's end.
        let mut chosen = planes.rev().filter(|(index, _)| only.is_none_or(|only| only == *index));
        chosen.try_for_each(|(_, (plane, binding))| {
            binding.bind(memory, offset.saturating_add(plane.offset), plane.size)
        })
    }

    /// The memory of its first plane, which is all that a sparse image has.
    pub fn binding(&self) -> &MemoryBinding {
        &self.memory[0]
    }

    /// In checked mode, notes that a command uses it.
    pub(crate) fn note_use(&self, user: &User) {
        self.memory[..self.layout.planes().len()].iter().for_each(|plane| plane.note_use(user));
    }

    /// The image with its memory, or an error if it has none.
    pub fn bound(&self) -> Result<BoundImage<'_>> {
        let unbound = || invalid!("image {} is destroyed or has no memory", self.name);
        let mut planes = [Span::EMPTY; 3];
        for (span, binding) in planes.iter_mut().zip(&self.memory[..self.layout.planes().len()]) {
            *span = binding.span().ok_or_else(unbound)?;
        }
        let pages = self.binding().memory().and_then(|memory| memory.allocation().page_table());
        Ok(BoundImage { layout: &self.layout, planes, pages, decoded: &self.decoded.copies })
    }
}

/// The memory that an image needs, or one plane of a disjoint one.
pub fn memory_requirements(
    layout: &ImageLayout,
    plane: vk::ImageAspectFlags,
) -> vk::MemoryRequirements {
    let size = disjoint_plane(layout, plane).map_or(layout.size(), |it| layout.planes()[it].size);
    let (alignment, memory_type_bits) = (IMAGE_ALIGNMENT, Memory::TYPE_BITS);
    let plain = vk::MemoryRequirements { size, alignment, memory_type_bits };
    if layout.info().is_sparse() { Memory::sparse_requirements(plain) } else { plain }
}

fn disjoint_plane(layout: &ImageLayout, plane: vk::ImageAspectFlags) -> Option<usize> {
    layout.info().format.plane_index(plane).filter(|_| layout.info().is_disjoint())
}
