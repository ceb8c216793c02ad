#include "trace.glsl"
#include "../materials.glsl"

void extend(inout Path path) {
    Hit hit = closest(path.ray);
    if (hit.distance == FAR) {
        end_path(path, sky(path.ray.direction));
        return;
    }
    switch (rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(query, true)) {
        case 0: matte(path, hit); break;
        case 1: metal(path, hit); break;
        case 2: glass(path, hit); break;
        default: lamp(path, hit);
    }
}

#include "../paths.glsl"
#include "main.glsl"
