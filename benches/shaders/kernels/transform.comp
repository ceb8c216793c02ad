#version 450
// An array of vec4 times a matrix from a uniform buffer.
layout(local_size_x = 128) in;
layout(binding = 0) uniform Camera { mat4 matrix; };
layout(binding = 1) readonly buffer Source { vec4 source[]; };
layout(binding = 2) writeonly buffer Target { vec4 target[]; };

void main() {
    uint i = gl_GlobalInvocationID.x;
    if (i < source.length()) target[i] = matrix * source[i];
}
