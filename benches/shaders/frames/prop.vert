#version 450
// Places a mesh, for the camera or for a light.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 surface_uv;
layout(push_constant) uniform Prop { mat4 projection; vec4 place; };

void main() {
    float c = cos(place.w), s = sin(place.w);
    mat3 turn = mat3(c, 0, s, 0, 1, 0, -s, 0, c) * mat3(1, 0, 0, 0, 0.8, 0.6, 0, -0.6, 0.8);
    world_position = turn * position + place.xyz;
    world_normal = turn * normal;
    surface_uv = uv;
    gl_Position = projection * vec4(world_position, 1);
}
