#version 450
// A 7-point stencil on a volume, clamped at its faces.
layout(local_size_x = 8, local_size_y = 8, local_size_z = 4) in;
layout(binding = 0, r32f) readonly uniform image3D source;
layout(binding = 1, r32f) writeonly uniform image3D target;

float at(ivec3 texel) {
    return imageLoad(source, clamp(texel, ivec3(0), imageSize(source) - 1)).x;
}

void main() {
    ivec3 p = ivec3(gl_GlobalInvocationID);
    float around = at(p + ivec3(1, 0, 0)) + at(p - ivec3(1, 0, 0))
                 + at(p + ivec3(0, 1, 0)) + at(p - ivec3(0, 1, 0))
                 + at(p + ivec3(0, 0, 1)) + at(p - ivec3(0, 0, 1));
    imageStore(target, p, vec4(0.4 * at(p) + 0.1 * around));
}
