#version 450
// The second pass of deferred shading: eight point lights.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D albedo;
layout(binding = 1) uniform sampler2D normals;
layout(binding = 2) uniform Lights { vec4 lights[8]; };

void main() {
    vec4 surface = texelFetch(normals, ivec2(gl_FragCoord.xy), 0);
    vec3 position = vec3(uv - 0.5, 1) * surface.w;
    float light = 0.05;
    for (int i = 0; i < 8; i++) {
        vec3 to_light = lights[i].xyz - position;
        float distance = length(to_light);
        light += 6.0 * max(dot(surface.xyz, to_light / distance), 0.0) / (1.0 + distance * distance);
    }
    color = vec4(light * texture(albedo, uv).rgb, 1);
}
