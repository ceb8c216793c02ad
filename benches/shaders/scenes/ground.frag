#version 450
// Two trilinear samples.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D ground;

void main() {
    color = mix(texture(ground, uv), texture(ground, uv.yx * 3.0), 0.3);
}
