#version 450
// Integer arithmetic: many rounds of a PCG hash.
layout(local_size_x = 64) in;
layout(binding = 0) writeonly buffer Hashes { uint hashes[]; };
layout(push_constant) uniform Constants { uint rounds; };

uint pcg(uint value) {
    uint state = value * 747796405u + 2891336453u;
    uint word = ((state >> ((state >> 28) + 4)) ^ state) * 277803737u;
    return (word >> 22) ^ word;
}

void main() {
    uint hash = gl_GlobalInvocationID.x;
    for (uint i = 0; i < rounds; i++) hash = pcg(hash + i);
    hashes[gl_GlobalInvocationID.x] = hash;
}
