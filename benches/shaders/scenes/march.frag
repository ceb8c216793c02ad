#version 450
// Front-to-back ray marching through a filtered 3D texture.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler3D volume;

void main() {
    vec3 position = vec3(0.2 + 0.6 * uv, 0), stride = vec3(0.4 * (uv - 0.5), 1) / 64.0;
    vec4 sum = vec4(0);
    for (int i = 0; i < 64 && sum.a < 0.98; i++) {
        float density = textureLod(volume, position, 0).r;
        float opacity = 0.15 * smoothstep(0.4, 1.0, density);
        sum += (1.0 - sum.a) * opacity * vec4(density, position.z, 1.0 - density, 1);
        position += stride;
    }
    color = sum;
}
