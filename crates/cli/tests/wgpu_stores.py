"""Runs three short-lived pipelines. With the argument 1, two invocations race for one word."""

import sys

import wgpu

device = wgpu.gpu.request_adapter_sync().request_device_sync()
buffer = device.create_buffer(size=4, usage="STORAGE|COPY_SRC")
invocations = 1 + int(sys.argv[1])

for value in range(3):
    code = f"""
    @group(0) @binding(0) var<storage, read_write> word: u32;
    @compute @workgroup_size({invocations})
    fn main(@builtin(local_invocation_index) index: u32) {{ word = index + {value}; }}
    """
    module = device.create_shader_module(code=code)
    pipeline = device.create_compute_pipeline(layout="auto", compute={"module": module})
    entries = [{"binding": 0, "resource": buffer}]
    group = device.create_bind_group(layout=pipeline.get_bind_group_layout(0), entries=entries)
    encoder = device.create_command_encoder()
    compute = encoder.begin_compute_pass()
    compute.set_pipeline(pipeline)
    compute.set_bind_group(0, group)
    compute.dispatch_workgroups(1)
    compute.end()
    device.queue.submit([encoder.finish()])
    device.queue.read_buffer(buffer)
