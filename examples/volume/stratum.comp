// Fills one stratum: its colour, and in alpha the distance to the surface of the rock.
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba16f) writeonly uniform image3D stratum;
layout(push_constant) uniform Constants { vec3 color; float first_slice; };

void main() {
    ivec3 texel = ivec3(gl_GlobalInvocationID);
    float across = (texel.z + 0.5) / imageSize(stratum).z;
    vec3 p = vec3(texel) + vec3(0.5 - SIDE / 2, 0.5 - SIDE / 2, 0.5 + first_slice);
    float radius = length(p.xy);

    float gullies = abs(fractal(vec3(p.xy / (radius + 8.0) * 4.5, radius / 70.0)));
    float grain = fractal(p / 7.0);
    float slope = 22.0 + 132.0 * exp(-radius / 50.0) + gullies * 20.0 * exp(-radius / 90.0);
    float crater = 96.0 + 0.045 * radius * radius;
    float ground = 0.5 * (p.z - min(slope, crater)) + 0.9 * grain;
    float rim = radius - 120.0 + 2.0 * grain - 1.5 * sin(3.14 * across);
    float cutaway = min(min(p.x, p.y), p.z - 5.0) + 0.25 * grain;

    vec3 rock = color * (0.75 + 0.4 * across) * (1.0 + 0.35 * grain);
    imageStore(stratum, texel, vec4(rock, max(max(ground, rim), cutaway)));
}
