//! Render passes: dynamic ones, and render pass objects.

use ash::vk;
use bytemuck::Pod;

use crate::image::aspects_of;
use crate::{Commands, Gpu, View};

/// What is rendered to. The render area is the size of the latest attachment.
#[derive(Clone, Default)]
pub struct Pass {
    /// The colour attachments.
    pub colors: Vec<vk::RenderingAttachmentInfo<'static>>,
    /// The depth attachment.
    pub depth: vk::RenderingAttachmentInfo<'static>,
    /// The stencil attachment.
    pub stencil: vk::RenderingAttachmentInfo<'static>,
    /// The render area, which is also the viewport and the scissor.
    pub area: vk::Rect2D,
    /// The number of layers; 0 means 1.
    pub layers: u32,
    /// The views of a multiview pass.
    pub view_mask: u32,
    /// The fragment shading rate attachment, and the side of the square under each of its texels.
    pub shading_rates: Option<(View, u32)>,
    pub(crate) color_formats: Vec<vk::Format>,
    pub(crate) depth_format: vk::Format,
    pub(crate) stencil_format: vk::Format,
    pub(crate) samples: u32,
}

impl Pass {
    /// A pass with no attachment yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a colour attachment that keeps its contents.
    pub fn color(mut self, view: View) -> Self {
        let attachment = self.attach(view);
        self.colors.push(attachment);
        self.color_formats.push(view.format);
        self
    }

    /// Adds a colour attachment that is cleared. `T` is `f32`, `u32` or `i32`.
    pub fn cleared<T: Pod>(self, view: View, color: [T; 4]) -> Self {
        let color = vk::ClearColorValue { uint32: color.map(bytemuck::cast) };
        self.color(view).change_latest(|attachment| cleared(attachment, vk::ClearValue { color }))
    }

    /// Resolves the latest colour attachment into `view` by averaging, and discards its samples.
    pub fn resolved(self, view: View) -> Self {
        self.change_latest(|attachment| {
            attachment
                .store_op(vk::AttachmentStoreOp::DONT_CARE)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(view.handle)
                .resolve_image_layout(vk::ImageLayout::GENERAL)
        })
    }

    /// Adds a depth and stencil attachment, of the aspects that its format has. It is cleared to
    /// `clear`, or else keeps its contents.
    pub fn depth_stencil(mut self, view: View, clear: Option<(f32, u32)>) -> Self {
        let mut attachment = self.attach(view);
        if let Some((depth, stencil)) = clear {
            let depth_stencil = vk::ClearDepthStencilValue { depth, stencil };
            attachment = cleared(attachment, vk::ClearValue { depth_stencil });
        }
        if aspects_of(view.format).contains(vk::ImageAspectFlags::DEPTH) {
            (self.depth, self.depth_format) = (attachment, view.format);
        }
        if aspects_of(view.format).contains(vk::ImageAspectFlags::STENCIL) {
            (self.stencil, self.stencil_format) = (attachment, view.format);
        }
        self
    }

    /// Sets the number of layers.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Sets the size of the render area.
    pub fn size(self, [width, height]: [u32; 2]) -> Self {
        Self { area: vk::Extent2D { width, height }.into(), ..self }
    }

    fn attach(&mut self, view: View) -> vk::RenderingAttachmentInfo<'static> {
        self.area = vk::Extent2D { width: view.size[0], height: view.size[1] }.into();
        self.samples = view.samples.as_raw();
        let attachment = vk::RenderingAttachmentInfo::default().image_view(view.handle);
        attachment.image_layout(vk::ImageLayout::GENERAL)
    }

    fn change_latest(mut self, change: impl FnOnce(Attachment) -> Attachment) -> Self {
        let latest = self.colors.last_mut().expect("a colour attachment");
        *latest = change(*latest);
        self
    }
}

type Attachment = vk::RenderingAttachmentInfo<'static>;

fn cleared(attachment: Attachment, value: vk::ClearValue) -> Attachment {
    attachment.load_op(vk::AttachmentLoadOp::CLEAR).clear_value(value)
}

impl Gpu {
    /// Creates a render pass object and a framebuffer for it, and says how to begin them.
    pub fn render_pass<'a>(
        &self,
        info: &vk::RenderPassCreateInfo<'_>,
        views: &[vk::ImageView],
        [width, height, layers]: [u32; 3],
    ) -> vk::RenderPassBeginInfo<'a> {
        let pass = self.own(unsafe { self.device.create_render_pass(info, None) }.unwrap());
        let info = vk::FramebufferCreateInfo::default().render_pass(pass).attachments(views);
        let info = info.width(width).height(height).layers(layers);
        let framebuffer = self.own(unsafe { self.device.create_framebuffer(&info, None) }.unwrap());
        let begin = vk::RenderPassBeginInfo::default().render_pass(pass).framebuffer(framebuffer);
        begin.render_area(vk::Extent2D { width, height }.into())
    }
}

impl Commands<'_> {
    /// Records `draws` inside an instance of a render pass object.
    pub fn render_pass(self, begin: &vk::RenderPassBeginInfo<'_>, draws: impl FnOnce()) {
        unsafe {
            self.device.cmd_begin_render_pass(self.handle, begin, vk::SubpassContents::INLINE)
        };
        self.viewport(begin.render_area);
        draws();
        unsafe { self.device.cmd_end_render_pass(self.handle) };
    }

    /// Records `draws` inside a render pass.
    pub fn render(self, pass: &Pass, draws: impl FnOnce()) {
        let info = vk::RenderingInfo::default()
            .render_area(pass.area)
            .layer_count(pass.layers.max(1))
            .view_mask(pass.view_mask)
            .color_attachments(&pass.colors)
            .depth_attachment(&pass.depth)
            .stencil_attachment(&pass.stencil);
        let mut rates = pass.shading_rates.map(|(view, side)| {
            vk::RenderingFragmentShadingRateAttachmentInfoKHR::default()
                .image_view(view.handle)
                .image_layout(vk::ImageLayout::GENERAL)
                .shading_rate_attachment_texel_size(vk::Extent2D { width: side, height: side })
        });
        let info = rates.as_mut().map_or(info, |rates| info.push_next(rates));
        unsafe { self.device.cmd_begin_rendering(self.handle, &info) };
        self.viewport(pass.area);
        draws();
        unsafe { self.device.cmd_end_rendering(self.handle) };
    }

    /// Sets the viewport and the scissor.
    pub fn viewport(self, area: vk::Rect2D) {
        let viewport = vk::Viewport {
            x: area.offset.x as f32,
            y: area.offset.y as f32,
            width: area.extent.width as f32,
            height: area.extent.height as f32,
            min_depth: 0.0,
            max_depth: 1.0,
        };
        unsafe { self.device.cmd_set_viewport(self.handle, 0, &[viewport]) };
        unsafe { self.device.cmd_set_scissor(self.handle, 0, &[area]) };
    }
}
