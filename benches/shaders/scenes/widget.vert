#version 450
// One small rectangle for each draw.
layout(location = 0) out vec4 shade;
layout(push_constant) uniform Constants { vec4 tint; vec2 centre; };

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    shade = tint * (1.0 - 0.3 * corner.y);
    gl_Position = vec4(centre + (corner - 0.5) * vec2(0.02, 0.03), 0, 1);
}
