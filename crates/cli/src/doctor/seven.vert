#version 450
// After a change: glslangValidator -V -g0 seven.vert -o seven.vert.spv
void main() {
    gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1);
}
