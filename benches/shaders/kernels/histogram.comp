#version 450
// Atomics on shared memory, then on a buffer.
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer Pixels { uint pixels[]; };
layout(binding = 1) buffer Bins { uint bins[256]; };

shared uint local_bins[256];

void main() {
    uint lane = gl_LocalInvocationID.x;
    local_bins[lane] = 0;
    barrier();
    uint stride = gl_NumWorkGroups.x * 256;
    for (uint i = gl_GlobalInvocationID.x; i < pixels.length(); i += stride) {
        uint pixel = pixels[i];
        uint luma = 54 * (pixel & 255) + 183 * (pixel >> 8 & 255) + 19 * (pixel >> 16 & 255);
        atomicAdd(local_bins[luma >> 8], 1);
    }
    barrier();
    atomicAdd(bins[lane], local_bins[lane]);
}
