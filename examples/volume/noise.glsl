// Positions are in texels. x and y count from the volume's axis, and z from its first slice.

float lattice(ivec3 p) {
    uint h = uint(p.x) * 374761393u + uint(p.y) * 668265263u + uint(p.z) * 2246822519u;
    return float((h ^ (h >> 13)) * 1274126177u >> 8) / 8388608.0 - 1.0;
}

// Smooth noise in -1..1, with features about one unit wide.
float noise(vec3 p) {
    ivec3 c = ivec3(floor(p));
    ivec2 e = ivec2(0, 1);
    vec3 t = smoothstep(0.0, 1.0, fract(p));
    vec4 low = vec4(lattice(c), lattice(c + e.yxx), lattice(c + e.xyx), lattice(c + e.yyx));
    vec4 high = vec4(lattice(c + e.xxy), lattice(c + e.yxy), lattice(c + e.xyy), lattice(c + 1));
    vec4 square = mix(low, high, t.z);
    vec2 edge = mix(square.xy, square.zw, t.y);
    return mix(edge.x, edge.y, t.x);
}

float fractal(vec3 p) {
    return 0.57 * noise(p) + 0.29 * noise(2.1 * p + 5.0) + 0.14 * noise(4.3 * p + 9.0);
}
