#version 450
// Colours that are brighter than white.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D source;

void main() {
    vec3 base = texture(source, uv).rgb;
    color = vec4(4 * base * base, 1);
}
