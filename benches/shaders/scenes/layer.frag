#version 450
// A translucent gradient.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(push_constant) uniform Constants { vec4 tint; };

void main() {
    color = tint * vec4(uv, 1.0 - uv.x, 0.5);
}
