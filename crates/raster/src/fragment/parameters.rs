//! The numbers that a fragment routine reads as it runs.

use ash::vk;
use tuff_format::{Format, Numeric};

use crate::rect::Rect;
use crate::samples::{PIXEL, SamplePattern};
use crate::{MAX_DISCARD_RECTANGLES, MAX_SAMPLES, MAX_VIEWPORTS, RateAttachment, State};

/// State that changes no code.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Parameters {
    pub blend_constants: [f32; 4],
    pub depth_bounds: [f32; 2],
    /// Front, then back.
    pub stencil: [StencilParameters; 2],
    pub sample_mask: u32,
    pub discard_rectangles: [Rect; MAX_DISCARD_RECTANGLES],
    /// The x and y of each sample, in subpixels from the centre of its pixel.
    pub sample_offsets: [[f32; 2]; MAX_SAMPLES],
    /// For each viewport, the least and greatest depth that a fragment may have.
    pub depth_ranges: [[f32; 2]; MAX_VIEWPORTS],
    /// The width and height of a fragment, as the pipeline has them.
    pub fragment_size: [u32; 2],
    pub rates: RateAttachment,
}

/// The stencil masks and reference of one face, each cut to eight bits.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct StencilParameters {
    pub reference: u32,
    pub compare_mask: u32,
    pub write_mask: u32,
}

impl Parameters {
    pub fn new(state: &State, depth_format: Option<&Format>, rates: RateAttachment) -> Self {
        let pattern = SamplePattern::new(&state.multisample);
        let offset = |sample: usize| {
            let location = pattern.locations()[sample % pattern.locations().len()];
            location.map(|at| (at - PIXEL / 2) as f32)
        };
        let face = |face: &vk::StencilOpState| StencilParameters {
            reference: face.reference & 0xff,
            compare_mask: face.compare_mask & 0xff,
            write_mask: face.write_mask & 0xff,
        };
        Self {
            blend_constants: state.blend.constants,
            fragment_size: [state.shading_rate.size.width, state.shading_rate.size.height],
            rates,
            depth_bounds: state.depth_stencil.depth_bounds,
            stencil: [&state.depth_stencil.front, &state.depth_stencil.back].map(face),
            sample_mask: state.multisample.sample_mask,
            discard_rectangles: state.viewport.discard.rectangles.map(Rect::from),
            sample_offsets: std::array::from_fn(offset),
            depth_ranges: state
                .viewport
                .viewports
                .map(|viewport| depth_range(state, &viewport, depth_format)),
        }
    }
}

/// "Depth Clamping and Range Adjustment", as one range.
fn depth_range(state: &State, viewport: &vk::Viewport, format: Option<&Format>) -> [f32; 2] {
    let [near, far] =
        state.viewport.depth_clamp_range.unwrap_or([viewport.min_depth, viewport.max_depth]);
    let range = match state.rasterization.depth_clamp {
        true => [near.min(far), near.max(far)],
        false => [f32::NEG_INFINITY, f32::INFINITY],
    };
    let is_float = format.is_some_and(|format| format.numeric == Numeric::Sfloat);
    match is_float && state.viewport.unrestricted_depth {
        true => range,
        false => range.map(|limit| limit.clamp(0.0, 1.0)),
    }
}

/// What one draw gives its routine.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Arguments {
    /// The address of the [`Parameters`].
    pub parameters: u64,
    /// The address of the bound descriptors and push constants.
    pub bindings: u64,
    pub view_index: u32,
}
