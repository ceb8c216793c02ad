//! Graphics pipelines, render passes, dynamic state and draws.

mod draw;
mod dynamic_state;
mod pipeline;
mod render_pass;
mod rendering;
mod static_state;
mod transform_feedback;
mod vendor_state;
mod vertex_input;

use ash::vk;
use tuff_device::graphics::{Framebuffer, RenderPass};

use crate::abi::{Entry, handles};

handles! {
    vk::RenderPass => RenderPass,
    vk::Framebuffer => Framebuffer,
}

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[
    draw::ENTRIES,
    dynamic_state::ENTRIES,
    pipeline::ENTRIES,
    render_pass::ENTRIES,
    rendering::ENTRIES,
    transform_feedback::ENTRIES,
    vendor_state::ENTRIES,
];
