#version 450
// Sunlight behind two cascades of shadow maps, with nine filtered comparisons.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2DArrayShadow shadows;
layout(binding = 1) uniform Sun { mat4 cascades[2]; };

void main() {
    int cascade = position.z < 8 ? 0 : 1;
    vec3 seen = (cascades[cascade] * vec4(position, 1)).xyz;
    vec2 texel = 1.0 / vec2(textureSize(shadows, 0));
    float light = 0;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            light += texture(shadows, vec4(seen.xy * 0.5 + 0.5 + vec2(x, y) * texel, cascade, seen.z - 0.01));
    float facing = max(dot(normalize(normal), normalize(vec3(-0.3, -0.5, -0.8))), 0);
    color = vec4(vec3(0.9, 0.8, 0.7) * (0.15 + 0.85 * facing * light / 9), 1);
}
