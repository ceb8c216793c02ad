// Matrix multiplication by cooperative matrices. Each subgroup makes a square of four tiles.
const uint TILE = 16;
layout(local_size_x = 8) in;
layout(binding = 0) readonly buffer Left { float a[]; };
layout(binding = 1) readonly buffer Right { float b[]; };
layout(binding = 2) writeonly buffer Product { float c[]; };
layout(push_constant) uniform Constants { uint n; };

#define A matrix(F32, 16, LEFT)
#define B matrix(F32, 16, RIGHT)
#define C matrix(F32, 16, SUM)
declare_splat(splat, C, float);
declare_load(load_a, A, float);
declare_load(load_b, B, float);
declare_store(store, C, float);
declare_multiply_add(multiply_add, A, B, C);

void main() {
    uint column = gl_WorkGroupID.x * 2 * TILE, row = gl_WorkGroupID.y * 2 * TILE;
    C c00 = splat(0), c01 = c00, c10 = c00, c11 = c00;
    for (uint k = 0; k < n; k += TILE) {
        A a0 = load_a(a[row * n + k], ROW_MAJOR, n);
        A a1 = load_a(a[(row + TILE) * n + k], ROW_MAJOR, n);
        B b0 = load_b(b[k * n + column], ROW_MAJOR, n);
        B b1 = load_b(b[k * n + column + TILE], ROW_MAJOR, n);
        c00 = multiply_add(a0, b0, c00, 0);
        c01 = multiply_add(a0, b1, c01, 0);
        c10 = multiply_add(a1, b0, c10, 0);
        c11 = multiply_add(a1, b1, c11, 0);
    }
    store(c[row * n + column], c00, ROW_MAJOR, n);
    store(c[row * n + column + TILE], c01, ROW_MAJOR, n);
    store(c[(row + TILE) * n + column], c10, ROW_MAJOR, n);
    store(c[(row + TILE) * n + column + TILE], c11, ROW_MAJOR, n);
}
