"""Fills a 3D texture with wgpu's compute, samples it in a draw, and prints the device's name."""

import wgpu

SHADER = """
@group(0) @binding(0) var stored: texture_storage_3d<rgba8unorm, write>;
@group(0) @binding(1) var sampled: texture_3d<f32>;
@group(0) @binding(2) var linear: sampler;

@compute @workgroup_size(4, 4, 2)
fn fill(@builtin(global_invocation_id) id: vec3u) {
    textureStore(stored, id, vec4f(vec3f(id) * 20, 255) / 255);
}

@vertex
fn corner(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(vec2u(index & 1, index >> 1)) * 4 - 1, 0, 1);
}

@fragment
fn between_slices(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureSample(sampled, linear, vec3f(position.xy / 4, 0.5));
}
"""

adapter = wgpu.gpu.request_adapter_sync()
device = adapter.request_device_sync()
module = device.create_shader_module(code=SHADER)
volume = device.create_texture(
    size=(4, 4, 2), dimension="3d", format="rgba8unorm", usage="STORAGE_BINDING|TEXTURE_BINDING"
).create_view()
picture = device.create_texture(
    size=(4, 4, 1), format="rgba8unorm", usage="RENDER_ATTACHMENT|COPY_SRC"
)
encoder = device.create_command_encoder()

fill = device.create_compute_pipeline(layout="auto", compute={"module": module})
compute = encoder.begin_compute_pass()
compute.set_pipeline(fill)
entries = [{"binding": 0, "resource": volume}]
compute.set_bind_group(
    0, device.create_bind_group(layout=fill.get_bind_group_layout(0), entries=entries)
)
compute.dispatch_workgroups(1)
compute.end()

draw = device.create_render_pipeline(
    layout="auto",
    vertex={"module": module},
    fragment={"module": module, "targets": [{"format": "rgba8unorm"}]},
)
render = encoder.begin_render_pass(
    color_attachments=[{"view": picture.create_view(), "load_op": "clear", "store_op": "store"}]
)
render.set_pipeline(draw)
sampler = device.create_sampler(mag_filter="linear", min_filter="linear")
entries = [{"binding": 1, "resource": volume}, {"binding": 2, "resource": sampler}]
render.set_bind_group(
    0, device.create_bind_group(layout=draw.get_bind_group_layout(0), entries=entries)
)
render.draw(3)
render.end()
device.queue.submit([encoder.finish()])

pixels = bytes(device.queue.read_texture({"texture": picture}, {"bytes_per_row": 16}, (4, 4, 1)))
expected = bytes(n for y in range(4) for x in range(4) for n in (20 * x, 20 * y, 10, 255))
assert pixels == expected, list(pixels)
print(adapter.info["device"])
