#include "triangle.glsl"
#include "occluded.glsl"
#include "../materials.glsl"

layout(location = 0) rayPayloadInEXT Path path;

void main() {
    matte(path, this_hit());
}
