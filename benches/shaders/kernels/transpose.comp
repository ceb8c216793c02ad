#version 450
// A transpose through a padded shared-memory tile.
layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0) readonly buffer Source { uint source[]; };
layout(binding = 1) writeonly buffer Target { uint target[]; };
layout(push_constant) uniform Constants { uint n; };

shared uint tile[16][17];

void main() {
    uvec2 local = gl_LocalInvocationID.xy;
    tile[local.y][local.x] = source[gl_GlobalInvocationID.y * n + gl_GlobalInvocationID.x];
    barrier();
    uvec2 to = gl_WorkGroupID.yx * 16 + local;
    target[to.y * n + to.x] = tile[local.x][local.y];
}
