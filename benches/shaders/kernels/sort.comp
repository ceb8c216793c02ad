#version 450
// A bitonic sort of each workgroup's keys in shared memory.
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer Keys { uint keys[]; };
layout(binding = 1) writeonly buffer Sorted { uint sorted[]; };

shared uint block[256];

void main() {
    uint lane = gl_LocalInvocationID.x;
    block[lane] = keys[gl_GlobalInvocationID.x];
    barrier();
    for (uint size = 2; size <= 256; size <<= 1) {
        for (uint distance = size >> 1; distance > 0; distance >>= 1) {
            uint partner = lane ^ distance;
            if (partner > lane) {
                uint mine = block[lane], theirs = block[partner];
                if ((mine > theirs) == ((lane & size) == 0)) {
                    block[lane] = theirs;
                    block[partner] = mine;
                }
            }
            barrier();
        }
    }
    sorted[gl_GlobalInvocationID.x] = block[lane];
}
