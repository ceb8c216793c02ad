#version 450
// A Hillis-Steele prefix sum within each workgroup.
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer Values { uint values[]; };
layout(binding = 1) writeonly buffer Sums { uint sums[]; };

shared uint partial[256];

void main() {
    uint lane = gl_LocalInvocationID.x;
    partial[lane] = values[gl_GlobalInvocationID.x];
    barrier();
    for (uint distance = 1; distance < 256; distance *= 2) {
        uint earlier = lane >= distance ? partial[lane - distance] : 0;
        barrier();
        partial[lane] += earlier;
        barrier();
    }
    sums[gl_GlobalInvocationID.x] = partial[lane];
}
