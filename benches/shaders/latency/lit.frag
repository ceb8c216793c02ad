#version 450
// The benchmark changes SEED in the module, so that no cache knows it.
layout(location = 0) in vec3 normal;
layout(location = 1) in vec2 uv;
layout(location = 2) flat in uint seed;
layout(location = 0) out vec4 color;
layout(binding = 1) uniform sampler2D albedo;

const uint SEED = 0x5eed0000u;

void main() {
    float facing = max(dot(normalize(normal), vec3(0.48, 0.6, 0.64)), 0.001);
    vec3 lit = texture(albedo, uv).rgb * (0.1 + facing) + pow(facing, 32.0);
    color = vec4(lit, float(seed == SEED));
}
