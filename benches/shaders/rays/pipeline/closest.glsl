#include "../scene.glsl"

layout(location = 0) rayPayloadEXT Hit found;

Hit closest(Ray ray) {
    traceRayEXT(scene, gl_RayFlagsNoneEXT, 0xff, 0, 0, 0, ray.origin, 0, ray.direction, FAR, 0);
    return found;
}
