// A height field that is cut into meshlets.
struct Meshlet {
    vec4 circle;
    uint first_vertex, vertex_count, first_triangle, triangle_count;
};
layout(binding = 0) readonly buffer Meshlets { Meshlet meshlets[]; };
layout(binding = 1) readonly buffer Positions { vec4 positions[]; };
layout(binding = 2) readonly buffer Members { uint members[]; };
layout(binding = 3) readonly buffer Triangles { uint triangles[]; };
layout(push_constant) uniform Constants { float zoom; };

#ifdef CULLS
taskPayloadSharedEXT uint visible[32];
#define MESHLET visible[gl_WorkGroupID.x]
#else
#define MESHLET gl_WorkGroupID.x
#endif
