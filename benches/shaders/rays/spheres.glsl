// Spheres, each in a box. Their instance has no transform.

layout(binding = 4) readonly buffer Spheres { vec4 spheres[]; };

// How far along a ray it enters a sphere, or a negative number.
float sphere_distance(uint index, Ray ray) {
    vec4 sphere = spheres[index];
    vec3 offset = sphere.xyz - ray.origin;
    float nearest = dot(offset, ray.direction);
    vec3 gap = offset - nearest * ray.direction;
    float squared_depth = sphere.w * sphere.w - dot(gap, gap);
    return squared_depth < 0 ? -1 : nearest - sqrt(squared_depth);
}

Hit sphere_hit(float distance, uint index, Ray ray) {
    vec3 normal = normalize(ray.origin + distance * ray.direction - spheres[index].xyz);
    return Hit(distance, normal, tint(index));
}
