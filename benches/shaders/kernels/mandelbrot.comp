#version 450
// A divergent loop.
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) writeonly uniform image2D picture;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec2 c = vec2(pixel) / vec2(imageSize(picture)) * 2.5 - vec2(2.0, 1.25);
    vec2 z = vec2(0);
    int steps = 0;
    for (; steps < 255 && dot(z, z) < 4.0; steps++) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
    }
    imageStore(picture, pixel, vec4(vec3(steps / 255.0), 1));
}
