#version 450
// The first pass of deferred shading.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 out_albedo;
layout(location = 1) out vec4 out_normal;
layout(binding = 1) uniform sampler2D albedo;

void main() {
    out_albedo = texture(albedo, uv);
    out_normal = vec4(normalize(normal), position.z);
}
