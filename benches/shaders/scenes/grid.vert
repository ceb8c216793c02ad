#version 450
// A height field. Each instance lies a little nearer than the one before.
layout(location = 0) in vec3 position;
layout(location = 0) out vec4 shade;

void main() {
    shade = vec4(position.xy * 0.5 + 0.5, position.z, 1);
    gl_Position = vec4(position.xy, 0.9 - 0.05 * (gl_InstanceIndex + position.z), 1);
}
