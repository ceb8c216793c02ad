// Traces the rock's distance field, then gathers the plume in front of it.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler3D volume;

const vec3 EYE = vec3(400, 330, 235), TARGET = vec3(0, 0, 74);
const vec3 SUN = normalize(vec3(0.85, -0.3, 0.55));
const float MISS = 1e6;

vec4 texel(vec3 p) {
    return textureLod(volume, vec3(p.xy / SIDE + 0.5, p.z / SLICES), 0);
}

// Where a ray enters and leaves a range of slices.
vec2 crossing(vec3 origin, vec3 ray, float bottom, float top) {
    vec3 a = (vec3(-SIDE / 2, -SIDE / 2, bottom) - origin) / ray;
    vec3 b = (vec3(SIDE / 2, SIDE / 2, top) - origin) / ray;
    vec3 near = min(a, b), far = max(a, b);
    return vec2(max(max(near.x, near.y), max(near.z, 0.0)), min(min(far.x, far.y), far.z));
}

float trace_rock(vec3 origin, vec3 ray) {
    vec2 span = crossing(origin, ray, 0.0, ROCK_SLICES - 1.0);
    for (float t = span.x; t < span.y;) {
        float distance = texel(origin + t * ray).a;
        if (distance < 0.05) return t;
        t += max(0.7 * distance, 0.1);
    }
    return MISS;
}

vec3 shade_rock(vec3 p) {
    vec2 e = vec2(0.8, 0);
    vec4 rock = texel(p);
    vec3 normal = normalize(vec3(texel(p + e.xyy).a, texel(p + e.yxy).a, texel(p + e.yyx).a) - rock.a);
    float sunlight = trace_rock(p + normal, SUN) == MISS ? max(dot(normal, SUN), 0.0) : 0.0;
    float openness = clamp(0.45 + texel(min(p + 6.0 * normal, vec3(SIDE, SIDE, ROCK_SLICES - 1))).a / 6.0, 0, 1);
    vec3 to_magma = vec3(6, 6, 22) - p;
    float glow = 900.0 * max(dot(normal, normalize(to_magma)) + 0.25, 0.0) / (500.0 + dot(to_magma, to_magma));
    vec3 light = vec3(1.7, 1.45, 1.15) * sunlight + vec3(0.28, 0.34, 0.5) * openness + vec3(1.6, 0.5, 0.1) * glow;
    return rock.rgb * mix(light, vec3(1), smoothstep(0.9, 1.8, rock.r));
}

vec3 behind_plume(vec3 background, vec3 ray) {
    vec2 span = crossing(EYE, ray, ROCK_SLICES + 1.0, SLICES);
    vec4 sum = vec4(0);
    float jitter = lattice(ivec3(gl_FragCoord.xy, 0));
    for (float t = span.x + 1.0 + jitter; t < span.y && sum.a < 0.99; t += 2.0) {
        vec3 p = EYE + t * ray;
        vec4 ash = texel(p);
        if (ash.a < 0.002) continue;
        float shadow = texel(p + 3.0 * SUN).a + texel(p + 7.0 * SUN).a + texel(p + 15.0 * SUN).a;
        vec3 light = vec3(0.17, 0.2, 0.3) + vec3(1.7, 1.45, 1.2) * exp(-5.0 * shadow);
        sum += (1.0 - sum.a) * ash.a * vec4(ash.rgb * light, 1);
    }
    return sum.rgb + (1.0 - sum.a) * background;
}

vec3 radiance(vec2 screen) {
    vec3 forward = normalize(TARGET - EYE), right = normalize(cross(forward, vec3(0, 0, 1)));
    vec3 ray = normalize(1.9 * forward + screen.x * right + screen.y * cross(forward, right));
    vec3 sky = mix(vec3(0.045, 0.055, 0.09), vec3(0.008, 0.01, 0.02), smoothstep(0.0, 1.0, length(screen)));
    float t = trace_rock(EYE, ray);
    vec3 light = behind_plume(t == MISS ? sky : shade_rock(EYE + t * ray), ray);
    return pow(1.0 - exp(-1.3 * light), vec3(1.25));
}

void main() {
    vec2 screen = (uv - 0.5) * vec2(dFdy(uv.y) / dFdx(uv.x), 1), offset = vec2(0.25 * dFdy(uv.y));
    color = vec4(0.5 * (radiance(screen - offset) + radiance(screen + offset)), 1);
}
