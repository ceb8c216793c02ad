#include "../scene.glsl"

layout(location = 1) rayPayloadEXT bool blocked;

// Only the second miss shader says otherwise.
bool occluded(Ray ray) {
    const uint FLAGS = gl_RayFlagsTerminateOnFirstHitEXT | gl_RayFlagsSkipClosestHitShaderEXT;
    blocked = true;
    traceRayEXT(scene, FLAGS, 0xff, 0, 0, 1, ray.origin, 0, ray.direction, FAR, 1);
    return blocked;
}
