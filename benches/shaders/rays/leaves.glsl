// The alpha test that cuts leaves out of rectangles.

layout(binding = 4) uniform sampler2D leaf;

bool on_leaf(uint triangle, vec2 weights) {
    Vertex a = corner(triangle, 0), b = corner(triangle, 1), c = corner(triangle, 2);
    vec2 uv = mat3x2(a.u, a.v, b.u, b.v, c.u, c.v) * vec3(1 - weights.x - weights.y, weights);
    return textureLod(leaf, uv, 0).a > 0.5;
}
