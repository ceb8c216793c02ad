#version 450
// After a change: glslangValidator -V -g0 seven.frag -o seven.frag.spv
layout(location = 0) out uint color;

void main() {
    color = 7;
}
