#version 450
// Adds bloom, darkens the corners, and maps the tones with a rational curve.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D bloom;

void main() {
    vec3 light = texture(scene, uv).rgb + 0.2 * texture(bloom, uv).rgb;
    light *= 1 - 0.8 * dot(uv - 0.5, uv - 0.5);
    color = vec4(pow(light * (1 + light / 16) / (1 + light) + 0.001, vec3(1 / 2.2)), 1);
}
