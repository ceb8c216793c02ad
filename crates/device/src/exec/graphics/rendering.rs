//! The life of a rendering, of which a render pass instance has one for each subpass.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_geometry::Totals;
use tuff_raster::{ClearValue, Load, OutOfMemory, Rasterizer, Slot, Store};

use super::GraphicsState;
use super::implicit_samples::ImplicitSamples;
use super::renderer::Renderer;

use crate::exec::{Execution, TRANSFERS};
use crate::graphics::{RenderPassInstance, RenderingInfo, aspect_value};
use crate::{Counters, Error, Memory, Result, Statistic, invalid};

/// The rendering that has begun.
pub(super) struct ActiveRendering {
    pub renderer: Renderer,
    pub view_mask: u32,
    /// A bit for each colour attachment.
    pub color_attachments: u32,
    /// The draws so far, each series of deferred ones counting as one.
    pub draws: u32,
    /// What the rasterizer has counted and `Execution::counters` lacks, if a query ever asked.
    pub counters: Option<Arc<tuff_raster::Counters>>,
    /// The description, if what it discards is to be overwritten.
    checked: Option<RenderingInfo>,
    _implicit_samples: Vec<Memory>,
}

/// The latest render pass instance, and its next subpass.
#[derive(Default)]
pub(super) struct Subpasses {
    instance: Option<Arc<RenderPassInstance>>,
    next: usize,
}

impl From<OutOfMemory> for Error {
    fn from(error: OutOfMemory) -> Self {
        Self::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, error)
    }
}

impl GraphicsState {
    /// Fails if the rendering that has begun would go on in memory that is gone.
    pub(crate) fn check_attachments(&self) -> Result {
        let renderings = self.subpasses.instance.iter().flat_map(|it| &it.subpasses).flatten();
        let rates = renderings.clone().filter_map(|it| Some(&it.shading_rates.as_ref()?.0));
        let mut views =
            renderings.flat_map(RenderingInfo::attachments).flat_map(|it| it.views()).chain(rates);
        if self.rendering.is_some() && views.any(|view| view.image.bound().is_err()) {
            let cause = "an attachment was destroyed during its render pass instance";
            return Err(Error::new(vk::Result::ERROR_DEVICE_LOST, cause));
        }
        Ok(())
    }

    /// Whether a rendering has begun, and so may have deferred draws.
    pub(crate) fn is_rendering(&self) -> bool {
        self.rendering.is_some()
    }

    pub(super) fn rendering(&mut self) -> Result<&mut ActiveRendering> {
        self.rendering.as_mut().ok_or_else(no_rendering)
    }
}

pub(super) fn no_rendering() -> Error {
    invalid!("no render pass instance has begun")
}

impl Execution<'_> {
    /// Begins a rendering, and ends any that is still open.
    fn begin_rendering(&mut self, info: &RenderingInfo) -> Result {
        self.end_rendering()?;
        let device = self.device;
        let checked = device.settings.marks_undefined().then(|| info.clone());
        checked
            .iter()
            .try_for_each(|info| info.discard(device, |it| matches!(it.load, Load::DontCare)))?;
        let mut implicit = ImplicitSamples { device, info, memory: Vec::new() };
        let (rendering, rates) = (info.prepare(&mut implicit)?, info.rates()?);
        let mut renderer = self.take_renderer();
        // SAFETY: the commands hold the views and so their memory, and `active` holds the rest.
        unsafe { renderer.rasterizer.begin(&rendering, rates, &device.transfers) }?;
        let present = rendering.colors.iter().rev().map(Option::is_some);
        let color_attachments =
            present.fold(0, |bits, is_present| bits << 1 | u32::from(is_present));
        let active = ActiveRendering {
            renderer,
            view_mask: info.view_mask,
            color_attachments,
            draws: 0,
            counters: None,
            checked,
            _implicit_samples: implicit.memory,
        };
        self.graphics.rendering = Some(active);
        self.graphics.state.raster.is_watched = self.watch_attachments(info);
        self.graphics.state.raster.viewport.unrestricted_depth =
            device.interface.extensions.contains(&"EXT_depth_range_unrestricted");
        self.set_attachment_locations(&[]);
        Ok(())
    }

    /// Ends the rendering or the subpass, with its stores and resolves.
    pub fn end_rendering(&mut self) -> Result {
        self.complete(Rasterizer::end)?;
        if let Some(ActiveRendering { renderer, checked, .. }) = self.graphics.rendering.take() {
            self.put_back(renderer);
            checked.iter().try_for_each(|info| {
                info.discard(self.device, |it| matches!(it.store, Store::DontCare))
            })?;
        }
        self.charge_to(|_| TRANSFERS)
    }

    /// Begins the first subpass of a render pass instance.
    pub fn begin_render_pass(&mut self, instance: Arc<RenderPassInstance>) -> Result {
        self.graphics.subpasses = Subpasses { instance: Some(instance), next: 0 };
        self.next_subpass()
    }

    /// Ends one subpass and begins the next.
    pub fn next_subpass(&mut self) -> Result {
        let Subpasses { instance, next } = &mut self.graphics.subpasses;
        let (instance, index) = (instance.clone(), std::mem::replace(next, *next + 1));
        let subpass = instance.as_ref().and_then(|instance| instance.subpasses.get(index));
        let subpass = subpass.ok_or_else(|| invalid!("there is no subpass {index}"))?;
        subpass.iter().try_for_each(|rendering| self.begin_rendering(rendering))
    }

    /// Goes on to the second part of a rendering with custom resolves, as to another subpass.
    pub fn begin_custom_resolve(&mut self) -> Result {
        let mapping = self.graphics.state.raster.mapping;
        self.next_subpass()?;
        self.set_attachment_locations(&mapping.locations);
        Ok(())
    }

    /// Gives each colour attachment an output location. Those not listed take their own index.
    pub fn set_attachment_locations(&mut self, locations: &[u32]) {
        let slots = &mut self.graphics.state.raster.mapping.locations;
        *slots = std::array::from_fn(|index| locations.get(index).map_or(index as u32, |&at| at));
        self.graphics.prepared.forget_all();
    }

    /// Clears regions of one colour attachment, or of depth, stencil or both.
    pub fn clear_attachment(
        &mut self,
        aspects: Aspects,
        color_attachment: u32,
        value: ClearValue,
        regions: &[vk::ClearRect],
    ) -> Result {
        if self.is_condition_false {
            return Ok(());
        }
        let renderer = &mut self.graphics.rendering()?.renderer;
        renderer.bin_draws()?;
        let color = (Aspects::COLOR, Slot::Color(color_attachment as usize));
        for (aspect, slot) in
            [color, (Aspects::DEPTH, Slot::Depth), (Aspects::STENCIL, Slot::Stencil)]
        {
            for region in regions.iter().filter(|_| aspects.contains(aspect)) {
                renderer.rasterizer.clear(slot, aspect_value(value, aspect), region);
            }
        }
        Ok(())
    }

    /// Completes all deferred drawing, and adds its counts to `counters`. Barriers, events, queries
    /// and the end of a batch call it, inside a render pass instance or not.
    pub fn finish_drawing(&mut self) -> Result {
        self.complete(Rasterizer::flush)
    }

    /// The number of views that the current subpass draws: 1 without multiview.
    pub fn view_count(&self) -> u32 {
        let view_mask = self.graphics.rendering.as_ref().map_or(0, |active| active.view_mask);
        view_mask.count_ones().max(1)
    }

    fn complete(&mut self, sweep: fn(&mut Rasterizer)) -> Result {
        let Some(ActiveRendering { renderer, counters, .. }) = &mut self.graphics.rendering else {
            return Ok(());
        };
        // The next draw may be inside other queries.
        self.graphics.prepared.forget_snapshots();
        renderer.bin_draws()?;
        sweep(&mut renderer.rasterizer);
        renderer.draws.take_totals().for_each(|totals| self.counters.add_geometry(&totals));
        counters.iter().for_each(|counters| self.counters.take_raster(counters));
        Ok(())
    }
}

impl Counters {
    fn add_geometry(&mut self, totals: &Totals) {
        self[Statistic::InputAssemblyVertices] += totals.input_vertices;
        self[Statistic::InputAssemblyPrimitives] += totals.input_primitives;
        self[Statistic::VertexShaderInvocations] += totals.vertex_invocations;
        self[Statistic::TessellationControlPatches] += totals.patches;
        self[Statistic::TessellationEvaluationInvocations] += totals.evaluation_invocations;
        self[Statistic::GeometryShaderInvocations] += totals.geometry_invocations;
        self[Statistic::GeometryShaderPrimitives] += totals.geometry_primitives;
        self[Statistic::TaskShaderInvocations] += totals.task_invocations;
        self[Statistic::MeshShaderInvocations] += totals.mesh_invocations;
        self.mesh_primitives += totals.mesh_primitives;
        self[Statistic::ClippingInvocations] += totals.rasterized_primitives;
        for (stream, counted) in self.streams.iter_mut().zip(totals.streams) {
            stream.generated += counted.generated;
            stream.needed += counted.needed;
            stream.written += counted.written;
        }
    }

    fn take_raster(&mut self, counted: &tuff_raster::Counters) {
        let take = |count: &AtomicU64| count.swap(0, Ordering::Relaxed);
        self.samples_passed += take(&counted.samples_passed);
        self[Statistic::FragmentShaderInvocations] += take(&counted.fragment_invocations);
        self[Statistic::ClippingPrimitives] += take(&counted.clipping_primitives);
    }
}
