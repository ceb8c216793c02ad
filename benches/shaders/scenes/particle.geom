#version 450
// A small square for each point.
layout(points) in;
layout(triangle_strip, max_vertices = 4) out;
layout(location = 0) in vec4 tint[];
layout(location = 0) out vec4 shade;

void main() {
    for (int corner = 0; corner < 4; corner++) {
        shade = tint[0];
        gl_Position = gl_in[0].gl_Position + vec4(corner & 1, corner >> 1, 0, 0) * 0.004;
        EmitVertex();
    }
}
