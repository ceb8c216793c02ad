#include "surface.glsl"

void main() {
    bounce.kind = LAMP;
    bounce.color = dot(outward_normal(), gl_WorldRayDirectionEXT) < 0 ? color : vec3(0);
}
