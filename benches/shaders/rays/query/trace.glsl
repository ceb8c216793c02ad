// Traces with ray queries. A shader with leaves or spheres defines LEAVES or SPHERES first.

#extension GL_EXT_ray_query : require
#include "../scene.glsl"
#if defined(LEAVES)
#include "../leaves.glsl"
#elif defined(SPHERES)
#include "../spheres.glsl"
#endif

const uint NONE = gl_RayQueryCommittedIntersectionNoneEXT;

rayQueryEXT query;

uint traverse(Ray ray, uint flags) {
    rayQueryInitializeEXT(query, scene, flags, 0xff, ray.origin, 0, ray.direction, FAR);
    while (rayQueryProceedEXT(query)) {
#if defined(LEAVES)
        uint triangle = rayQueryGetIntersectionInstanceCustomIndexEXT(query, false)
            + rayQueryGetIntersectionPrimitiveIndexEXT(query, false);
        if (on_leaf(triangle, rayQueryGetIntersectionBarycentricsEXT(query, false))) {
            rayQueryConfirmIntersectionEXT(query);
        }
#elif defined(SPHERES)
        float distance = sphere_distance(rayQueryGetIntersectionPrimitiveIndexEXT(query, false), ray);
        bool first = rayQueryGetIntersectionTypeEXT(query, true) == NONE;
        if (distance > 0 && (first || distance < rayQueryGetIntersectionTEXT(query, true))) {
            rayQueryGenerateIntersectionEXT(query, distance);
        }
#endif
    }
    return rayQueryGetIntersectionTypeEXT(query, true);
}

Hit closest(Ray ray) {
    uint kind = traverse(ray, gl_RayFlagsNoneEXT);
    if (kind == NONE) return MISS;
    float distance = rayQueryGetIntersectionTEXT(query, true);
    uint primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
#ifdef SPHERES
    if (kind == gl_RayQueryCommittedIntersectionGeneratedEXT) {
        return sphere_hit(distance, primitive, ray);
    }
#endif
    return triangle_hit(
        distance,
        rayQueryGetIntersectionInstanceIdEXT(query, true),
        rayQueryGetIntersectionInstanceCustomIndexEXT(query, true) + primitive,
        rayQueryGetIntersectionBarycentricsEXT(query, true),
        rayQueryGetIntersectionObjectToWorldEXT(query, true));
}

bool occluded(Ray ray) {
    return traverse(ray, gl_RayFlagsTerminateOnFirstHitEXT) != NONE;
}
