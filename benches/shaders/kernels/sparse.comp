#version 450
// A sparse matrix times a vector: rows of uneven length, and true gathers.
layout(local_size_x = 64) in;
layout(binding = 0) readonly buffer Rows { uint row_starts[]; };
layout(binding = 1) readonly buffer Columns { uint columns[]; };
layout(binding = 2) readonly buffer Values { float values[]; };
layout(binding = 3) readonly buffer X { float x[]; };
layout(binding = 4) writeonly buffer Y { float y[]; };

void main() {
    uint row = gl_GlobalInvocationID.x;
    float sum = 0;
    for (uint i = row_starts[row]; i < row_starts[row + 1]; i++) sum += values[i] * x[columns[i]];
    y[row] = sum;
}
