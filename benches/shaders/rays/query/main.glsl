#include "../camera.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    expose(gl_GlobalInvocationID.xy, gl_NumWorkGroups.xy * gl_WorkGroupSize.xy);
}
