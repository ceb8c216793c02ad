#version 450
// A small copy of a mesh for each draw.
layout(location = 0) in vec3 position;
layout(location = 0) out vec4 shade;
layout(push_constant) uniform Constants { vec3 centre; };

void main() {
    shade = vec4(position * 0.3 + 0.5, 1);
    gl_Position = vec4(centre * vec3(2, 2, 0.9) - vec3(1, 1, -0.05) + position * 0.01, 1);
}
