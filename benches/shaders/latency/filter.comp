#version 450
// A kernel of ordinary size. The benchmark changes SEED in the module, so that no cache knows it.
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) readonly uniform image2D source;
layout(binding = 1) writeonly buffer Results { uint results[]; };

const uint SEED = 0x5eed0000u;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), last = imageSize(source) - 1;
    vec3 sum = vec3(0);
    float total = 0;
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            vec3 tap = imageLoad(source, clamp(pixel + ivec2(x, y), ivec2(0), last)).rgb;
            float weight = exp(-float(x * x + y * y) - dot(tap, tap));
            sum += weight * tap;
            total += weight;
        }
    }
    vec3 color = pow(sum / total, vec3(1.0 / 2.2));
    results[gl_LocalInvocationIndex] = packUnorm4x8(vec4(color, 1));
    if (gl_LocalInvocationIndex == 0) results[64] = SEED;
}
