//! Pipeline bind points.

use ash::vk;

use crate::capability::limits::GRAPHICS_STAGES;
use crate::ray::RAY_STAGES;

/// The bind points that a command affects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BindPoints {
    pub(crate) graphics: bool,
    pub(crate) compute: bool,
    pub(crate) rays: bool,
}

impl From<vk::ShaderStageFlags> for BindPoints {
    fn from(stages: vk::ShaderStageFlags) -> Self {
        Self {
            graphics: stages.intersects(GRAPHICS_STAGES),
            compute: stages.contains(vk::ShaderStageFlags::COMPUTE),
            rays: stages.intersects(RAY_STAGES),
        }
    }
}

impl From<vk::PipelineBindPoint> for BindPoints {
    fn from(point: vk::PipelineBindPoint) -> Self {
        Self {
            graphics: point == vk::PipelineBindPoint::GRAPHICS,
            compute: point == vk::PipelineBindPoint::COMPUTE,
            rays: point == vk::PipelineBindPoint::RAY_TRACING_KHR,
        }
    }
}
