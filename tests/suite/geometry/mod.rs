//! Draws, up to the rasterizer. Most of these tests watch the vertices through transform feedback.

mod assembly;
mod feedback;
mod pipelines;
mod render_passes;
mod stages;
mod vertex_input;

use ash::ext::transform_feedback;
use ash::vk::{self, ShaderStageFlags as Stage};
use bytemuck::Pod;
use harness::{Buffer, Commands, Gpu, GraphicsInfo, Pass, Pipeline, Shader};

/// Captures the vertex index.
const VERTEX_INDEX: &str = "
    layout(location = 0, xfb_offset = 0) out int index;
    void main() { index = gl_VertexIndex; gl_Position = vec4(0); gl_PointSize = 1; }";

/// A pass with no attachments.
fn no_attachments() -> Pass {
    Pass::new().size([1, 1])
}

/// A pipeline that rasterizes nothing.
fn discarding(vertex: &str) -> GraphicsInfo<'static> {
    let mut info = GraphicsInfo::of(vec![Shader::glsl(Stage::VERTEX, vertex)]);
    info.rasterization.rasterizer_discard_enable = vk::TRUE;
    info.topology(vk::PrimitiveTopology::POINT_LIST)
}

fn feedback_functions(gpu: &Gpu) -> transform_feedback::DeviceFn {
    transform_feedback::Device::new(&gpu.instance, &gpu.device).fp().clone()
}

/// Records `draws` with transform feedback into `buffers`, each of which has a counter.
fn with_feedback(gpu: &Gpu, commands: Commands<'_>, buffers: &[[Buffer; 2]], draws: impl FnOnce()) {
    let functions = feedback_functions(gpu);
    let [targets, counters] =
        [0, 1].map(|kind| Vec::from_iter(buffers.iter().map(|pair| pair[kind].handle)));
    let (handle, count, zeros) = (commands.handle, buffers.len() as u32, [0; 4].as_ptr());
    let bind = functions.cmd_bind_transform_feedback_buffers_ext;
    unsafe { bind(handle, 0, count, targets.as_ptr(), zeros, std::ptr::null()) };
    unsafe {
        (functions.cmd_begin_transform_feedback_ext)(handle, 0, count, counters.as_ptr(), zeros)
    };
    draws();
    unsafe {
        (functions.cmd_end_transform_feedback_ext)(handle, 0, count, counters.as_ptr(), zeros)
    };
}

/// The part of a transform feedback buffer that its counter covers.
fn written<T: Pod>(gpu: &Gpu, [buffer, counter]: [Buffer; 2]) -> Vec<T> {
    let bytes = gpu.read::<u32>(counter)[0] as usize;
    gpu.mapped(buffer, |all| bytemuck::cast_slice(&all[..bytes]).to_vec())
}

fn feedback_buffer(gpu: &Gpu, size: usize) -> [Buffer; 2] {
    [gpu.zeroed_buffer(size), gpu.zeroed_buffer(4)]
}

/// What `draws` write to transform feedback buffer 0 with the pipeline bound.
fn capture_with<T: Pod>(gpu: &Gpu, pipeline: Pipeline, draws: impl FnOnce(Commands<'_>)) -> Vec<T> {
    let buffer = feedback_buffer(gpu, 1 << 20);
    gpu.submit(|commands| {
        commands.render(&no_attachments(), || {
            commands.bind(pipeline);
            with_feedback(gpu, commands, &[buffer], || draws(commands));
        });
    });
    written(gpu, buffer)
}

fn capture<T: Pod>(gpu: &Gpu, info: &GraphicsInfo<'_>, draws: impl FnOnce(Commands<'_>)) -> Vec<T> {
    capture_with(gpu, gpu.graphics(info, &no_attachments(), &[]), draws)
}

/// Draws one instance of some vertices.
fn vertices(count: u32) -> impl Fn(Commands<'_>) {
    move |commands| unsafe { commands.device.cmd_draw(commands.handle, count, 1, 0, 0) }
}

/// Draws one instance of some indices.
fn indexed(
    buffer: Buffer,
    kind: vk::IndexType,
    count: u32,
    vertex_offset: i32,
) -> impl Fn(Commands<'_>) {
    move |Commands { handle, device }| unsafe {
        device.cmd_bind_index_buffer(handle, buffer.handle, 0, kind);
        device.cmd_draw_indexed(handle, count, 1, 0, vertex_offset, 0);
    }
}
