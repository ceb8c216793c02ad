// Draws one slice of the plume: its colour, and in alpha its density.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(push_constant) uniform Constants { float slice; };

void main() {
    vec3 p = vec3((uv - 0.5) * SIDE, slice + 0.5);
    float rise = (p.z - ROCK_SLICES) / (SLICES - ROCK_SLICES);
    float radius = 7.0 + 52.0 * rise * sqrt(max(1.0 - pow(rise / 0.9, 5.0), 0.0));
    float billows = abs(noise(p / 15.0)) + 0.5 * abs(noise(p / 6.5)) - 0.45;
    float distance = length(p.xy - rise * rise * vec2(-34, 26)) - radius - (5.0 + 17.0 * rise) * billows;
    distance += 1400.0 * pow(max(rise - 0.68, 0.0), 2.0);
    float fade = smoothstep(0.0, 0.05, rise);
    vec3 ash = vec3(0.42, 0.39, 0.40) + vec3(4.0, 0.9, 0.1) * exp(-7.0 * rise);
    color = vec4(ash, 0.3 * fade * smoothstep(-2.0, 3.0, -distance));
}
