#include "surface.glsl"

void main() {
    vec3 incoming = gl_WorldRayDirectionEXT, outward = outward_normal();
    bool entering = dot(incoming, outward) < 0;
    vec3 normal = entering ? outward : -outward;
    vec3 refracted = refract(incoming, normal, entering ? 1 / 1.5 : 1.5);
    // The angle in the air counts. Where no ray gets out, this makes the reflection total.
    if (bounce.random.z < reflectance(-dot(normal, entering ? incoming : refracted))) {
        mirror(normal, vec3(1));
    } else {
        leave(SPECULAR, color, -normal, refracted);
    }
}
