#version 450
// Divides the edges of a patch more finely toward the bottom of the picture.
layout(vertices = 3) out;

float level(int from, int to) {
    return 8.0 + 3.0 * (gl_in[from].gl_Position.y + gl_in[to].gl_Position.y);
}

void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter[gl_InvocationID] = level((gl_InvocationID + 1) % 3, (gl_InvocationID + 2) % 3);
    if (gl_InvocationID == 0) gl_TessLevelInner[0] = level(0, 1);
}
