// Paints one slice of the magma chamber, the conduit and its branches. Colours above 1 glow.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(push_constant) uniform Constants { float slice; };

void main() {
    vec3 p = vec3((uv - 0.5) * SIDE, slice + 0.5);
    float swirl = fractal(p / 11.0), radius = length(p.xy);
    float chamber = length(vec2(0.36 * radius, p.z - 17.0)) - 14.0;
    float conduit = max(radius - 5.0 - 9.0 * smoothstep(86.0, 102.0, p.z), max(15.0 - p.z, p.z - 103.0));
    float branch = max(0.7 * abs(p.z - 36.0 - 0.55 * radius + 5.0 * swirl) - 1.0, radius - 46.0);
    float distance = min(min(chamber, conduit) + 3.5 * swirl, branch);
    float heat = smoothstep(-1.0, 7.0, -distance) + 0.9 * fractal(p / 4.0) - 0.2;
    color = vec4(mix(vec3(2.2, 0.16, 0.02), vec3(6.0, 1.3, 0.2), clamp(heat, 0, 1)), smoothstep(-1.0, 0.5, -distance));
}
