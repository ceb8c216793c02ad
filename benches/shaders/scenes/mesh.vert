#version 450
// Places instances of a mesh on a 4x4 grid, in perspective.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 view_position;
layout(location = 1) out vec3 view_normal;
layout(location = 2) out vec2 surface_uv;
layout(binding = 0) uniform Camera { mat4 projection; };

void main() {
    float angle = 0.7 * gl_InstanceIndex, c = cos(angle), s = sin(angle);
    mat3 turn = mat3(c, 0, s, 0, 1, 0, -s, 0, c) * mat3(1, 0, 0, 0, 0.8, 0.6, 0, -0.6, 0.8);
    vec2 cell = vec2(gl_InstanceIndex % 4, gl_InstanceIndex / 4) - 1.5;
    view_position = turn * position + vec3(cell * vec2(2.3, 1.2), 6.0 + 0.4 * (gl_InstanceIndex % 3));
    view_normal = turn * normal;
    surface_uv = uv;
    gl_Position = projection * vec4(view_position, 1);
}
