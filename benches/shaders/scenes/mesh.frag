#version 450
// A texture under two Blinn-Phong lights.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 1) uniform sampler2D albedo;

const vec3 LIGHTS[2] = vec3[](vec3(-4, -5, 0), vec3(6, 1, 2));

void main() {
    vec3 n = normalize(normal), to_eye = normalize(-position), base = texture(albedo, uv).rgb;
    vec3 sum = 0.1 * base;
    for (int i = 0; i < 2; i++) {
        vec3 to_light = normalize(LIGHTS[i] - position);
        float highlight = pow(max(dot(n, normalize(to_light + to_eye)), 0.001), 32.0);
        sum += 0.6 * base * max(dot(n, to_light), 0.0) + 0.3 * highlight;
    }
    color = vec4(sum, 1);
}
