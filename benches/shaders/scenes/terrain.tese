#version 450
// Hills on a flat patch.
layout(triangles, fractional_odd_spacing) in;
layout(location = 0) out vec4 shade;

void main() {
    vec4 at = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
    float height = 0.5 + 0.5 * sin(9.0 * at.x) * cos(7.0 * at.y);
    shade = vec4(0.3, height, 0.2, 1);
    gl_Position = vec4(at.xy, 0.5 * height, 1);
}
