#version 450
// Post-processing: bilinear samples through a lens distortion, then a tone curve and gamma.
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2D source;
layout(binding = 1, rgba8) writeonly uniform image2D target;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(target);
    if (pixel.x >= size.x || pixel.y >= size.y) return;
    vec2 centred = (vec2(pixel) + 0.5) / vec2(size) - 0.5;
    float radius2 = dot(centred, centred);
    vec3 color = 0.1 + 2.0 * textureLod(source, 0.5 + centred * (1.0 - 0.2 * radius2), 0).rgb;
    color = color * (2.51 * color + 0.03) / (color * (2.43 * color + 0.59) + 0.14);
    imageStore(target, pixel, vec4(pow(color * exp(-radius2), vec3(1.0 / 2.2)), 1));
}
