#version 450
// A texture and a tint, both from the object's own descriptor set.
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D surface;
layout(binding = 1) uniform Material { vec4 tint; };

void main() {
    color = tint * texture(surface, uv);
}
