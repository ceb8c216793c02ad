//! Render passes and framebuffers.

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_device::Result;
use tuff_device::command::{Scope, SubpassDependency};
use tuff_device::graphics::{AttachmentDescription, Framebuffer, RenderPass, Subpass, Target};
use tuff_format::Format;

use super::rendering::implicit_samples;
use super::static_state::chained;
use crate::abi::{Allocator, Chain, Handle, Out, entry_points, slice};
use crate::sync::scopes;

entry_points!(
    unsafe fn vkCreateRenderPass(
        _device: vk::Device,
        info: &vk::RenderPassCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::RenderPass>,
    ) -> Result {
        let attachments = slice(info.p_attachments, info.attachment_count).iter().map(|from| {
            let stencil = (from.stencil_load_op, from.stencil_store_op);
            let layouts = [from.initial_layout, from.final_layout];
            description(from.format, [(from.load_op, from.store_op), stencil], [layouts; 2])
        });
        let attachments: Vec<_> = attachments.collect();
        let multiview: vk::RenderPassMultiviewCreateInfo<'_> = chained(info);
        let mut view_masks = slice(multiview.p_view_masks, multiview.subpass_count).iter();
        let indices = |references: *const vk::AttachmentReference, count| {
            slice(references, count).iter().map(|reference| reference.attachment).collect()
        };
        let subpasses = slice(info.p_subpasses, info.subpass_count).iter().map(|from| {
            let references = References {
                inputs: indices(from.p_input_attachments, from.input_attachment_count),
                colors: indices(from.p_color_attachments, from.color_attachment_count),
                resolves: indices(from.p_resolve_attachments, from.color_attachment_count),
                depth_stencil: indices(from.p_depth_stencil_attachment, 1),
                ..References::default()
            };
            references.into_subpass(view_masks.next().copied().unwrap_or(0), &attachments)
        });
        let subpasses = subpasses.collect();
        let view_offsets = slice(multiview.p_view_offsets, multiview.dependency_count);
        let dependencies =
            dependencies(slice(info.p_dependencies, info.dependency_count), view_offsets);
        let pass = RenderPass::new(attachments, subpasses, dependencies)?;
        out.write(Handle::create(pass, allocator)?);
        Ok(())
    }

    #[from(V1_2, KHR_create_renderpass2)]
    unsafe fn vkCreateRenderPass2(
        _device: vk::Device,
        info: &vk::RenderPassCreateInfo2<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::RenderPass>,
    ) -> Result {
        let attachments = slice(info.p_attachments, info.attachment_count).iter().map(|from| {
            let stencil = (from.stencil_load_op, from.stencil_store_op);
            let layouts = [from.initial_layout, from.final_layout];
            let separate = from.find::<vk::AttachmentDescriptionStencilLayout<'_>>();
            let separate =
                separate.map_or(layouts, |it| [it.stencil_initial_layout, it.stencil_final_layout]);
            description(from.format, [(from.load_op, from.store_op), stencil], [layouts, separate])
        });
        let attachments: Vec<_> = attachments.collect();
        let indices = |references: *const vk::AttachmentReference2<'_>, count| {
            slice(references, count).iter().map(|reference| reference.attachment).collect()
        };
        let subpasses = slice(info.p_subpasses, info.subpass_count).iter().map(|from| {
            let resolve: vk::SubpassDescriptionDepthStencilResolve<'_> = chained(from);
            let references = References {
                inputs: indices(from.p_input_attachments, from.input_attachment_count),
                colors: indices(from.p_color_attachments, from.color_attachment_count),
                resolves: indices(from.p_resolve_attachments, from.color_attachment_count),
                depth_stencil: indices(from.p_depth_stencil_attachment, 1),
                depth_stencil_resolve: indices(resolve.p_depth_stencil_resolve_attachment, 1),
                resolve_modes: [resolve.depth_resolve_mode, resolve.stencil_resolve_mode],
            };
            let subpass = references.into_subpass(from.view_mask, &attachments);
            Subpass {
                implicit_samples: implicit_samples(from),
                shading_rates: shading_rates(from),
                ..subpass
            }
        });
        let subpasses = subpasses.collect();
        let dependencies = slice(info.p_dependencies, info.dependency_count).iter();
        let dependencies = dependencies.map(|from| dependency2(from)).collect();
        let pass = RenderPass::new(attachments, subpasses, dependencies)?;
        out.write(Handle::create(pass, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyRenderPass(
        _device: vk::Device,
        pass: vk::RenderPass,
        _allocator: Allocator<'_>,
    ) {
        pass.destroy();
    }

    unsafe fn vkGetRenderAreaGranularity(
        _device: vk::Device,
        _pass: vk::RenderPass,
        out: Out<'_, vk::Extent2D>,
    ) {
        out.write(GRANULARITY);
    }

    #[from(V1_4, KHR_maintenance5)]
    unsafe fn vkGetRenderingAreaGranularity(
        _device: vk::Device,
        _info: &vk::RenderingAreaInfoKHR<'_>,
        out: Out<'_, vk::Extent2D>,
    ) {
        out.write(GRANULARITY);
    }

    unsafe fn vkCreateFramebuffer(
        _device: vk::Device,
        info: &vk::FramebufferCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Framebuffer>,
    ) -> Result {
        let is_imageless = info.flags.contains(vk::FramebufferCreateFlags::IMAGELESS);
        let views = slice(info.p_attachments, if is_imageless { 0 } else { info.attachment_count });
        let attachments = views.iter().map(|view| view.shared()).collect();
        out.write(Handle::create(Framebuffer { attachments, layers: info.layers }, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyFramebuffer(
        _device: vk::Device,
        framebuffer: vk::Framebuffer,
        _allocator: Allocator<'_>,
    ) {
        framebuffer.destroy();
    }
);

/// No render area is slower than another.
const GRANULARITY: vk::Extent2D = vk::Extent2D { width: 1, height: 1 };

fn dependencies(all: &[vk::SubpassDependency], view_offsets: &[i32]) -> Vec<SubpassDependency> {
    let convert = |(index, from): (usize, &vk::SubpassDependency)| SubpassDependency {
        subpasses: [from.src_subpass, from.dst_subpass],
        scopes: [
            Scope::widen(from.src_stage_mask, from.src_access_mask),
            Scope::widen(from.dst_stage_mask, from.dst_access_mask),
        ],
        flags: from.dependency_flags,
        view_offset: view_offsets.get(index).copied().unwrap_or(0),
    };
    all.iter().enumerate().map(convert).collect()
}

/// A `VkMemoryBarrier2` in the chain takes the place of the structure's own masks.
unsafe fn dependency2(from: &vk::SubpassDependency2<'_>) -> SubpassDependency {
    let own = [
        Scope::widen(from.src_stage_mask, from.src_access_mask),
        Scope::widen(from.dst_stage_mask, from.dst_access_mask),
    ];
    SubpassDependency {
        subpasses: [from.src_subpass, from.dst_subpass],
        scopes: from.find::<vk::MemoryBarrier2<'_>>().map_or(own, |barrier| scopes!(barrier)),
        flags: from.dependency_flags,
        view_offset: from.view_offset,
    }
}

unsafe fn shading_rates(subpass: &vk::SubpassDescription2<'_>) -> Option<(usize, vk::Extent2D)> {
    let info = subpass.find::<vk::FragmentShadingRateAttachmentInfoKHR<'_>>()?;
    let index = info.p_fragment_shading_rate_attachment.as_ref()?.attachment;
    (index != vk::ATTACHMENT_UNUSED)
        .then_some((index as usize, info.shading_rate_attachment_texel_size))
}

fn description(
    format: vk::Format,
    [operations, stencil_operations]: [(vk::AttachmentLoadOp, vk::AttachmentStoreOp); 2],
    [layouts, stencil_layouts]: [[vk::ImageLayout; 2]; 2],
) -> AttachmentDescription {
    let aspects = Format::of(format).map_or(Aspects::COLOR, |format| format.aspects);
    AttachmentDescription { aspects, operations, stencil_operations, layouts, stencil_layouts }
}

/// The attachment indices in either version of a subpass description. Any may be unused.
#[derive(Default)]
struct References {
    inputs: Vec<u32>,
    colors: Vec<u32>,
    resolves: Vec<u32>,
    depth_stencil: Vec<u32>,
    depth_stencil_resolve: Vec<u32>,
    resolve_modes: [vk::ResolveModeFlags; 2],
}

impl References {
    fn into_subpass(self, view_mask: u32, attachments: &[AttachmentDescription]) -> Subpass {
        let index = |&index: &u32| (index != vk::ATTACHMENT_UNUSED).then_some(index as usize);
        let color = |(position, color)| {
            let resolve = self.resolves.get(position).and_then(index);
            let resolve_mode = vk::ResolveModeFlags::AVERAGE;
            Some(Target { attachment: index(color)?, resolve_mode, resolve })
        };
        let depth_or_stencil = |aspect, resolve_mode| {
            let with_aspect = |indices: &[u32]| {
                let index = index(indices.first()?)?;
                attachments.get(index)?.aspects.contains(aspect).then_some(index)
            };
            let resolve = with_aspect(&self.depth_stencil_resolve);
            Some(Target { attachment: with_aspect(&self.depth_stencil)?, resolve_mode, resolve })
        };
        let Self { inputs, colors, resolves, depth_stencil, depth_stencil_resolve, .. } = &self;
        let lists = [inputs, colors, resolves, depth_stencil, depth_stencil_resolve];
        Subpass {
            view_mask,
            implicit_samples: None,
            shading_rates: None,
            used: lists.into_iter().flatten().filter_map(index).collect(),
            colors: colors.iter().enumerate().map(color).collect(),
            depth: depth_or_stencil(Aspects::DEPTH, self.resolve_modes[0]),
            stencil: depth_or_stencil(Aspects::STENCIL, self.resolve_modes[1]),
        }
    }
}
