#version 450
// One step down or up a chain of blurred pictures: five bilinear taps.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D source;

void main() {
    vec2 texel = 1.0 / vec2(textureSize(source, 0));
    vec3 sum = 4 * texture(source, uv).rgb;
    sum += texture(source, uv + texel).rgb + texture(source, uv - texel).rgb;
    sum += texture(source, uv + texel * vec2(1, -1)).rgb + texture(source, uv - texel * vec2(1, -1)).rgb;
    color = vec4(sum / 8, 0.5);
}
