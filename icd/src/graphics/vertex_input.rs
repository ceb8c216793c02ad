//! Vertex input descriptions, static and dynamic.

use ash::vk;
use tuff_device::graphics::{InputRate, MAX_VERTEX_BINDINGS, Setting, VertexAttribute};
use tuff_format::Format;

use crate::abi::{Chain, slice};

type Binding<'a> = vk::VertexInputBindingDescription2EXT<'a>;
type Attribute<'a> = vk::VertexInputAttributeDescription2EXT<'a>;

/// The settings of `vkCmdSetVertexInputEXT`. An attribute with no binding or format is left out.
pub fn dynamic_vertex_input(
    bindings: &[Binding<'_>],
    attributes: &[Attribute<'_>],
) -> impl Iterator<Item = Setting> {
    let convert = |attribute: &Attribute<'_>| {
        let binding = bindings.iter().find(|binding| binding.binding == attribute.binding)?;
        let rate = match binding.input_rate {
            vk::VertexInputRate::INSTANCE => InputRate::Instance { divisor: binding.divisor },
            _ => InputRate::Vertex,
        };
        let Attribute { location, offset, format, .. } = *attribute;
        let binding =
            Some(binding.binding as usize).filter(|&index| index < MAX_VERTEX_BINDINGS)?;
        Some(VertexAttribute { location, binding, format: Format::of(format)?, offset, rate })
    };
    let stride =
        |binding: &Binding<'_>| Setting::VertexStride(binding.binding as _, binding.stride);
    let attributes = Setting::VertexAttributes(attributes.iter().filter_map(convert).collect());
    bindings.iter().map(stride).chain([attributes])
}

/// The settings of a pipeline's vertex input state.
pub unsafe fn static_vertex_input(
    info: &vk::PipelineVertexInputStateCreateInfo<'_>,
) -> Vec<Setting> {
    let divisors = info.find::<vk::PipelineVertexInputDivisorStateCreateInfoKHR<'_>>();
    let divisors = divisors.map_or(&[][..], |info| {
        slice(info.p_vertex_binding_divisors, info.vertex_binding_divisor_count)
    });
    let binding = |&vk::VertexInputBindingDescription { binding, stride, input_rate }| {
        let divisor = divisors.iter().find(|divisor| divisor.binding == binding);
        let divisor = divisor.map_or(1, |divisor| divisor.divisor);
        Binding { binding, stride, input_rate, divisor, ..Default::default() }
    };
    let attribute = |&vk::VertexInputAttributeDescription { location, binding, format, offset }| {
        Attribute { location, binding, format, offset, ..Default::default() }
    };
    let bindings = slice(info.p_vertex_binding_descriptions, info.vertex_binding_description_count);
    let attributes =
        slice(info.p_vertex_attribute_descriptions, info.vertex_attribute_description_count);
    let bindings: Vec<_> = bindings.iter().map(binding).collect();
    let attributes: Vec<_> = attributes.iter().map(attribute).collect();
    dynamic_vertex_input(&bindings, &attributes).collect()
}
