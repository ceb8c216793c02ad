//! Checked mode for images: which layout each slice is in, and which contents are undefined.
//!
//! Layouts mean nothing to Tuff, so unless it checks or shuffles, nothing here runs. Contents that
//! Vulkan lets a driver discard are [made undefined](Device::make_undefined).

use std::ops::Range;
use std::sync::{Arc, Weak};

use ash::vk::{self, ImageAspectFlags as Aspects, ImageLayout as Layout};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tuff_check::{Checker, Spot};
use tuff_host::{Report, ReportKind};
use tuff_image::ImageInfo;
use tuff_memory::Span;
use tuff_transfer::BoundImage;

use super::{Image, ImageView, Touched};
use crate::capability::Feature;
use crate::{Device, Result};

/// A plane, a mip level, and a slice or layer.
type Slice = (usize, u32, u32);

fn slice_bytes<'a>(image: &BoundImage<'a>, (plane, mip, z): Slice) -> Span<'a> {
    let level = image.layout.planes()[plane].table.levels[mip as usize].select(z..z + 1);
    image.planes[plane].clamp(level.offset.into(), level.slice_pitch.into())
}

/// The layouts of an image's slices.
#[derive(Debug)]
pub(super) struct Tracker {
    checker: Weak<Checker>,
    /// Whether slices or layers change their layouts one by one, rather than a whole mip at once.
    by_slice: bool,
    initial: Layout,
    /// The slices that have changed. `None` is for those that a render pass is moving about.
    current: Mutex<FxHashMap<Slice, Option<Layout>>>,
}

impl Tracker {
    /// A tracker, if undefined contents are marked.
    pub fn new(device: &Device, info: &ImageInfo, initial: Layout) -> Option<Self> {
        let is_array = info.flags.contains(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE);
        let by_slice = !info.is_3d() || is_array && device.has(Feature::maintenance9);
        device.settings.marks_undefined().then(|| Self {
            checker: device.runtime.checker().map(Arc::downgrade).unwrap_or_default(),
            by_slice,
            initial,
            current: Mutex::default(),
        })
    }
}

/// Some subresources of an image whose layouts are tracked.
#[derive(Clone, Debug)]
pub struct Subresources {
    image: Arc<Image>,
    aspects: Aspects,
    levels: Range<u32>,
    slices: Range<u32>,
}

impl Image {
    /// The subresources in a barrier's range, if the image's layouts are tracked.
    pub fn tracked(self: &Arc<Self>, range: &vk::ImageSubresourceRange) -> Option<Subresources> {
        self.tracker.as_ref().map(|_| self.subresources(range))
    }

    /// The subresources in a barrier's range.
    pub(crate) fn subresources(
        self: &Arc<Self>,
        range: &vk::ImageSubresourceRange,
    ) -> Subresources {
        let span = |first: u32, count| first..first.saturating_add(count);
        let by_slice = self.tracker.as_ref().map_or(!self.layout.info().is_3d(), |it| it.by_slice);
        Subresources {
            slices: if by_slice {
                span(range.base_array_layer, range.layer_count)
            } else {
                0..u32::MAX
            },
            levels: span(range.base_mip_level, range.level_count),
            aspects: range.aspect_mask,
            image: Arc::clone(self),
        }
    }

    /// Reports if a slice that a transfer touches is not in the layout that it names.
    pub fn expect_layout(self: &Arc<Self>, touched: Touched, layout: Layout) {
        if let Some(subresources) = self.tracked(&self.touched_range(touched)) {
            subresources.expect(layout, "the transfer");
        }
    }
}

impl ImageView {
    /// The view's subresources of some aspects, if its image's layouts are tracked. Of a sliced
    /// view, these are the slices that every kind of descriptor sees.
    pub fn tracked(&self, aspects: Aspects) -> Option<Subresources> {
        let table = &self.view.storage().table;
        self.image.tracked(&vk::ImageSubresourceRange {
            aspect_mask: if aspects == Aspects::COLOR { self.view.aspects } else { aspects },
            base_mip_level: table.first_level,
            level_count: table.level_count,
            base_array_layer: table.levels[0].first_slice,
            layer_count: table.levels[0].depth,
        })
    }

    /// Makes one aspect of the view's first `layers` undefined, if `area` covers them. In a
    /// read-only layout it stays, as it must on every GPU that passes the conformance suite.
    pub(crate) fn discard(
        &self,
        device: &Device,
        aspect: Aspects,
        area: vk::Rect2D,
        layers: u32,
    ) -> Result {
        let level = self.view.sampled().table.levels[0].select(0..layers);
        let is_covered = area.extent.width >= level.width && area.extent.height >= level.height;
        let Some(all) = self.tracked(aspect).filter(|_| is_covered) else { return Ok(()) };
        let drawn =
            Subresources { slices: level.first_slice..level.first_slice + level.depth, ..all };
        drawn.other_layout(Layout::READ_ONLY_OPTIMAL).map_or(Ok(()), |_| drawn.discard(device))
    }
}

impl Subresources {
    /// The first slice that is not in the `expected` layout or one that means the same.
    fn mismatch(&self, expected: Layout) -> Option<(Slice, Layout)> {
        let tracker = self.image.tracker.as_ref()?;
        let current = tracker.current.lock();
        self.each().find_map(|slice| {
            let actual = current.get(&slice).copied().unwrap_or(Some(tracker.initial))?;
            let aspect = self.image.layout.planes()[slice.0].format.aspects;
            (meaning(actual, aspect) != meaning(expected, aspect)).then_some((slice, actual))
        })
    }

    /// The layout of some slice that is not in the `expected` one.
    pub fn other_layout(&self, expected: Layout) -> Option<Layout> {
        self.mismatch(expected).map(|(_, actual)| actual)
    }

    /// Reports if a slice is not in the layout that its `user` names.
    pub fn expect(&self, expected: Layout, user: &str) {
        let checker = self.image.tracker.as_ref().and_then(|tracker| tracker.checker.upgrade());
        let Some((checker, (slice @ (_, mip, z), actual))) = checker.zip(self.mismatch(expected))
        else {
            return;
        };
        let unit = if self.image.layout.info().is_3d() { "slice" } else { "layer" };
        let message =
            format!("{user} says {expected:?}, but {unit} {z} of mip {mip} is in {actual:?}");
        let report = Report::new(ReportKind::Error, "image-layout", message);
        let spot =
            self.image.bound().ok().map(|image| Spot::Around(slice_bytes(&image, slice).address()));
        checker.submit(Report { object: format!("image {}", self.image.name), ..report }, spot);
    }

    /// Changes the layout. `None` matches any layout until the next change.
    pub fn transition(
        &self,
        device: &Device,
        from: Layout,
        to: Option<Layout>,
        user: &str,
    ) -> Result {
        match from {
            Layout::UNDEFINED if device.settings.check.is_none() && self.survives(to) => {}
            Layout::UNDEFINED => self.discard(device)?,
            _ => self.expect(from, user),
        }
        self.set(to);
        Ok(())
    }

    /// Whether GPUs keep the contents when they go from `UNDEFINED` to a layout, though they need
    /// not. An image that only transfers write has no compressed form to reset for sampling, and the
    /// conformance suite relies on that.
    fn survives(&self, to: Option<Layout>) -> bool {
        use vk::ImageUsageFlags as Usage;
        let plain = Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::SAMPLED;
        to == Some(Layout::SHADER_READ_ONLY_OPTIMAL)
            && plain.contains(self.image.layout.info().usage)
    }

    /// Notes the layout, with no check of the one before.
    pub(crate) fn set(&self, layout: Option<Layout>) {
        if let Some(tracker) = &self.image.tracker {
            tracker.current.lock().extend(self.each().map(|slice| (slice, layout)));
        }
    }

    fn discard(&self, device: &Device) -> Result {
        let (image, info) = (self.image.bound()?, self.image.layout.info());
        // A sparse image may have no memory yet, and a slice of deep blocks has none to itself.
        if info.is_sparse() || info.block_extent()[2] > 1 {
            return Ok(());
        }
        let decoded = image.decoded.iter().map(|copy| copy.image());
        for image in decoded.chain([image]) {
            for slice in self.each() {
                device.make_undefined(slice_bytes(&image, slice));
            }
        }
        Ok(())
    }

    /// The host addresses of its slices, unless they have no memory to themselves.
    pub(crate) fn addresses(&self) -> Option<Vec<Range<u64>>> {
        let (image, info) = (self.image.bound().ok()?, self.image.layout.info());
        if info.is_sparse() || info.block_extent()[2] > 1 {
            return None;
        }
        let images = image.decoded.iter().map(|copy| copy.image()).chain([image]);
        let slices =
            images.flat_map(|image| self.each().map(move |slice| slice_bytes(&image, slice)));
        Some(slices.map(|bytes| bytes.address()..bytes.address() + bytes.size()).collect())
    }

    /// The slices that the image really has.
    fn each(&self) -> impl Iterator<Item = Slice> {
        let (info, planes) = (self.image.layout.info(), self.image.layout.planes());
        // `COLOR` names all the planes of a Y′CbCr image.
        let is_named = move |&index: &usize| {
            self.aspects
                .intersects(info.format.plane_aspects()[index] | planes[index].format.aspects)
        };
        (0..planes.len()).filter(is_named).flat_map(move |plane| {
            (self.levels.start..self.levels.end.min(info.levels)).flat_map(move |mip| {
                let depth = info.level_extent(mip)[2] * info.layers;
                (self.slices.start..self.slices.end.min(depth)).map(move |z| (plane, mip, z))
            })
        })
    }
}

/// What a layout means for one aspect ("Image Layout Matching Rules").
fn meaning(layout: Layout, aspect: Aspects) -> Layout {
    let (writable, read_only) = (Layout::ATTACHMENT_OPTIMAL, Layout::READ_ONLY_OPTIMAL);
    let [others, stencil] = match layout {
        Layout::COLOR_ATTACHMENT_OPTIMAL
        | Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL
        | Layout::DEPTH_ATTACHMENT_OPTIMAL
        | Layout::STENCIL_ATTACHMENT_OPTIMAL => [writable; 2],
        Layout::SHADER_READ_ONLY_OPTIMAL
        | Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL
        | Layout::DEPTH_READ_ONLY_OPTIMAL
        | Layout::STENCIL_READ_ONLY_OPTIMAL => [read_only; 2],
        Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL => [writable, read_only],
        Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL => [read_only, writable],
        _ => [layout; 2],
    };
    if aspect == Aspects::STENCIL { stencil } else { others }
}

/// One aspect of an attachment, with its layouts before and after a render pass.
pub type PassLayouts = (Subresources, [Layout; 2]);
