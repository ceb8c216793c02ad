#version 450
// A plane that recedes, so that its texture passes through several mip levels.
layout(location = 0) out vec2 uv;

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    float w = mix(4.0, 1.0, corner.y);
    uv = vec2((corner.x - 0.5) * w, w);
    gl_Position = vec4((corner * 2.0 - 1.0) * w, 0, w);
}
