#version 450
// One slice of a field of rings.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(push_constant) uniform Constants { float depth; };

void main() {
    vec3 position = vec3(uv, depth);
    color = vec4(position, abs(fract(4.0 * distance(position, vec3(0.5))) * 2.0 - 1.0));
}
