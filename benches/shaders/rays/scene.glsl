// The scene's resources, and what a ray finds in it.

struct Vertex {
    vec3 position;
    float u;
    vec3 normal;
    float v;
};

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 2) readonly buffer Vertices { Vertex vertices[]; };
// An instance's custom index is the first triangle of its mesh.
layout(binding = 3) readonly buffer Indices { uint indices[]; };

const float FAR = 1e4;
// A ray starts this far off a surface, so that it does not hit that again.
const float LIFT = 2e-3;
const vec3 SUN = vec3(0.48, 0.8, -0.36);

struct Ray {
    vec3 origin, direction;
};

struct Hit {
    float distance;
    vec3 normal, color;
};

const Hit MISS = Hit(FAR, vec3(0), vec3(0));

vec3 tint(uint index) {
    return 0.35 + 0.6 * unpackUnorm4x8(index * 0x9e3779b9u + 0x808080u).rgb;
}

Vertex corner(uint triangle, uint index) {
    return vertices[indices[3 * triangle + index]];
}

Hit triangle_hit(float distance, uint instance, uint triangle, vec2 weights, mat4x3 to_world) {
    vec3 normal = corner(triangle, 0).normal * (1 - weights.x - weights.y)
        + corner(triangle, 1).normal * weights.x + corner(triangle, 2).normal * weights.y;
    return Hit(distance, normalize(mat3(to_world) * normal), tint(instance));
}

// The point just off the side that a ray hit, and the normal on that side.
Ray surface(Ray ray, Hit hit) {
    vec3 normal = faceforward(hit.normal, ray.direction, hit.normal);
    return Ray(ray.origin + hit.distance * ray.direction + LIFT * normal, normal);
}

vec3 sky(vec3 direction) {
    return mix(vec3(0.8), vec3(0.3, 0.5, 0.9), max(direction.y, 0));
}
