#version 460
#extension GL_EXT_nonuniform_qualifier : require
// Each invocation samples textures of its own choice, as the materials behind a visibility buffer do.
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2D textures[];
layout(binding = 1, rgba8) uniform writeonly image2D picture;
layout(push_constant) uniform Constants { uint count; };

void main() {
    uvec2 pixel = gl_GlobalInvocationID.xy;
    vec2 uv = (vec2(pixel) + 0.5) / 256;
    uint state = pixel.y * 4096 + pixel.x;
    vec4 sum = vec4(0);
    for (int layer = 0; layer < 4; layer++) {
        state = (state ^ state >> 15) * 747796405u + 2891336453u;
        sum += textureLod(textures[nonuniformEXT((state >> 8) % count)], uv, 0);
    }
    imageStore(picture, ivec2(pixel), sum / 4);
}
