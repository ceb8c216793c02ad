#version 450
// The benchmark changes SEED in the module, so that no cache knows it.
layout(location = 0) in vec3 position;
layout(location = 0) out vec3 normal;
layout(location = 1) out vec2 uv;
layout(location = 2) flat out uint seed;
layout(binding = 0) uniform Camera { mat4 matrix; };

const uint SEED = 0x5eed0000u;

void main() {
    normal = mat3(matrix) * position;
    uv = position.xy;
    seed = SEED;
    gl_Position = matrix * vec4(position, 1);
}
