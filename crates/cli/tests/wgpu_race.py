"""Fills a volume, and lets two invocations race for texel (2, 1, 3). All names are the argument."""

import sys

import wgpu
from wgpu.backends.wgpu_native.extras import set_instance_extras

name = sys.argv[1]
set_instance_extras(backends=["Vulkan"], flags=["Debug", "AllowUnderlyingNoncompliantAdapter"])
device = wgpu.gpu.request_adapter_sync().request_device_sync()
volume = device.create_texture(
    label=name, size=(4, 4, 4), dimension="3d", format="rgba8unorm", usage="STORAGE_BINDING"
)
code = f"""
@group(0) @binding(0) var volume: texture_storage_3d<rgba8unorm, write>;
@compute @workgroup_size(1)
fn main(@builtin(global_invocation_id) id: vec3u) {{
    let texel = select(id, vec3u(2, 1, 3), all(id == vec3u(3)));
    textureStore(volume, texel, vec4f(0, 1, 0, 1)); // {name}
}}
"""
module = device.create_shader_module(label=name, code=code)
pipeline = device.create_compute_pipeline(label=name, layout="auto", compute={"module": module})
entries = [{"binding": 0, "resource": volume.create_view()}]
group = device.create_bind_group(layout=pipeline.get_bind_group_layout(0), entries=entries)
encoder = device.create_command_encoder()
compute = encoder.begin_compute_pass()
compute.set_pipeline(pipeline)
compute.set_bind_group(0, group)
compute.dispatch_workgroups(4, 4, 4)
compute.end()
device.queue.submit([encoder.finish()])
device.queue.on_submitted_work_done_sync()
