#version 450
// Sphere tracing of a distance field: calls, divergence and elementary functions.
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) writeonly uniform image2D picture;

float field(vec3 p) {
    float ground = p.y + 1.0 + 0.1 * sin(2.0 * p.x) * cos(2.0 * p.z);
    float ring = length(vec2(length(p.xy) - 0.9, p.z)) - 0.25;
    return min(ground, min(ring, length(p) - 0.45));
}

vec3 normal_at(vec3 p) {
    vec2 e = vec2(0.01, 0);
    return normalize(vec3(field(p + e.xyy), field(p + e.yxy), field(p + e.yyx)) - field(p));
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec2 uv = (vec2(pixel) + 0.5) / vec2(imageSize(picture)) * 2.0 - 1.0;
    vec3 eye = vec3(0.5, 0.3, -3), ray = normalize(vec3(uv.x, -uv.y, 1.5));
    vec3 sky = vec3(0.5, 0.7, 0.9), color = sky;
    float travelled = 0;
    for (int i = 0; i < 64 && travelled < 12.0; i++) {
        float distance = field(eye + travelled * ray);
        if (distance < 0.002) {
            float light = max(dot(normal_at(eye + travelled * ray), vec3(0.48, 0.8, -0.36)), 0.0);
            color = mix(sky, vec3(0.9, 0.6, 0.3) * light, exp(-0.03 * travelled * travelled));
            break;
        }
        travelled += distance;
    }
    imageStore(picture, pixel, vec4(color, 1));
}
