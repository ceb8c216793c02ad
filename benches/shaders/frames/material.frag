#version 450
// A metal-and-roughness material of four compressed textures, under three lights.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D albedo_map;
layout(binding = 1) uniform sampler2D normal_map;
layout(binding = 2) uniform sampler2D surface_map;
layout(binding = 3) uniform sampler2D glow_map;

const float PI = 3.14159265;
const vec3 LIGHTS[3] = vec3[](vec3(-4, -3, 2), vec3(5, -2, 4), vec3(0, 4, 3));

void main() {
    vec3 albedo = texture(albedo_map, uv).rgb, surface = texture(surface_map, uv).rgb;
    vec2 bump = texture(normal_map, uv).rg * 0.6 - 0.3;
    vec3 n = normalize(normal), tangent = cross(n, vec3(0.36, 0.48, 0.8));
    n = normalize(n + bump.x * tangent + bump.y * cross(n, tangent));
    float roughness = 0.4 + 0.6 * surface.g, a2 = pow(roughness, 4), k = roughness * roughness / 2;
    vec3 v = normalize(-position), f0 = mix(vec3(0.04), albedo, surface.b);
    float nv = max(dot(n, v), 0.001);
    vec3 sum = 0.1 * albedo * surface.r + 0.05 * texture(glow_map, uv).rgb;
    for (int index = 0; index < 3; index++) {
        vec3 to_light = LIGHTS[index] - position, l = normalize(to_light), h = normalize(l + v);
        float nl = max(dot(n, l), 0), nh = max(dot(n, h), 0), spread = nh * nh * (a2 - 1) + 1;
        vec3 fresnel = f0 + (1 - f0) * pow(clamp(1 - dot(h, v), 0.001, 1), 5);
        float lobe = a2 / (4 * PI * spread * spread * (nl * (1 - k) + k) * (nv * (1 - k) + k));
        vec3 diffuse = (1 - fresnel) * (1 - surface.b) * albedo / PI;
        sum += (diffuse + fresnel * lobe) * nl * 90 / dot(to_light, to_light);
    }
    color = vec4(sum, 1);
}
