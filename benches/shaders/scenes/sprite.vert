#version 450
// One textured rectangle for each instance.
layout(location = 0) out vec2 uv;
layout(binding = 0) readonly buffer Sprites { vec2 centres[]; };

void main() {
    uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    gl_Position = vec4(centres[gl_InstanceIndex] + (uv - 0.5) * vec2(0.025, 0.045), 0, 1);
}
