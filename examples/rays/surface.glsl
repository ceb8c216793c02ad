// What the materials share: the object that was hit, and the ways to leave it.

#extension GL_EXT_buffer_reference : require
#include "bounce.glsl"

layout(buffer_reference) readonly buffer Normals { vec3 at[]; };
layout(shaderRecordEXT) buffer Record {
    vec3 color;
    float roughness;
    Normals normals;
};
layout(location = 0) rayPayloadInEXT Bounce bounce;
hitAttributeEXT vec2 weights;

vec3 outward_normal() {
    int first = 3 * gl_PrimitiveID;
    vec3 normal = (1 - weights.x - weights.y) * normals.at[first]
        + weights.x * normals.at[first + 1] + weights.y * normals.at[first + 2];
    return normalize(mat3(gl_ObjectToWorldEXT) * normal);
}

// The share of light that a clear coat reflects, by Schlick's approximation.
float reflectance(float cosine) {
    return mix(0.04, 1, pow(clamp(1 - cosine, 0, 1), 5));
}

void leave(uint kind, vec3 share, vec3 normal, vec3 direction) {
    bounce.kind = kind;
    bounce.color = share;
    // The ray starts a little off the surface, so that it does not hit that again.
    bounce.origin = gl_WorldRayOriginEXT + gl_HitTEXT * gl_WorldRayDirectionEXT + 1e-3 * normal;
    bounce.direction = normalize(direction);
    bounce.normal = normal;
}

void diffuse(vec3 normal) {
    leave(DIFFUSE, color, normal, normal + 0.999 * on_sphere(bounce.random.xy));
}

void mirror(vec3 normal, vec3 share) {
    vec3 blur = roughness * on_sphere(bounce.random.xy);
    leave(SPECULAR, share, normal, reflect(gl_WorldRayDirectionEXT, normal) + blur);
}
