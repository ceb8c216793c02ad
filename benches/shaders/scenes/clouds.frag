#version 450
// A heavy procedural shader: domain-warped fractal noise.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

float lattice(ivec2 p) {
    uint h = uint(p.x) * 374761393u + uint(p.y) * 668265263u;
    return float((h ^ (h >> 13)) * 1274126177u >> 8) / 16777216.0;
}

float noise(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 t = smoothstep(0.0, 1.0, fract(p));
    return mix(mix(lattice(cell), lattice(cell + ivec2(1, 0)), t.x),
               mix(lattice(cell + ivec2(0, 1)), lattice(cell + ivec2(1, 1)), t.x), t.y);
}

float fractal(vec2 p) {
    float sum = 0, amplitude = 0.5;
    for (int octave = 0; octave < 5; octave++) {
        sum += amplitude * noise(p);
        p = mat2(1.6, 1.2, -1.2, 1.6) * p;
        amplitude *= 0.5;
    }
    return sum;
}

void main() {
    float warp = fractal(uv * 6.0);
    float density = fractal(uv * 4.0 + 2.0 * vec2(cos(6.0 * warp), sin(6.0 * warp)));
    color = vec4(pow(vec3(density + 0.05), vec3(1.4, 1.0, 0.6)), 1);
}
