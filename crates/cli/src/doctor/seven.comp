#version 450
// After a change: glslangValidator -V -g0 seven.comp -o seven.comp.spv
layout(binding = 0, r32ui) writeonly uniform uimage3D volume;

void main() {
    imageStore(volume, ivec3(0), uvec4(7));
}
