#version 450
// A 5x5 Gaussian filter on RGBA8 storage images.
layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0, rgba8) readonly uniform image2D source;
layout(binding = 1, rgba8) writeonly uniform image2D target;

const float WEIGHTS[5] = float[](0.0625, 0.25, 0.375, 0.25, 0.0625);

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(source);
    if (any(greaterThanEqual(pixel, size))) return;
    vec4 sum = vec4(0);
    for (int y = -2; y <= 2; y++) {
        for (int x = -2; x <= 2; x++) {
            ivec2 tap = clamp(pixel + ivec2(x, y), ivec2(0), size - 1);
            sum += WEIGHTS[x + 2] * WEIGHTS[y + 2] * imageLoad(source, tap);
        }
    }
    imageStore(target, pixel, sum);
}
