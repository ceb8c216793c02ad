// Paint under a clear coat.

#include "surface.glsl"

void main() {
    vec3 normal = outward_normal();
    if (bounce.random.z < reflectance(-dot(normal, gl_WorldRayDirectionEXT))) {
        mirror(normal, vec3(1));
    } else {
        diffuse(normal);
    }
}
