// What each material does to a path that hits it.

#include "path.glsl"
#include "random.glsl"

void matte(inout Path path, Hit hit) {
    Ray point = surface(path.ray, hit);
    path.weight *= 0.8 * hit.color;
    float sun = dot(point.direction, SUN);
    if (sun > 0 && !occluded(Ray(point.origin, SUN))) path.light += 0.7 * sun * path.weight;
    path.ray = Ray(point.origin, random_bounce(point.direction, path.seed));
}

void metal(inout Path path, Hit hit) {
    Ray point = surface(path.ray, hit);
    vec3 mirrored = reflect(path.ray.direction, point.direction);
    path.weight *= hit.color;
    path.ray = Ray(point.origin, normalize(mirrored + 0.15 * random_direction(path.seed)));
}

void glass(inout Path path, Hit hit) {
    Ray point = surface(path.ray, hit);
    vec3 incoming = path.ray.direction, normal = point.direction;
    vec3 refracted = refract(incoming, normal, normal == hit.normal ? 1 / 1.5 : 1.5);
    float grazing = 1 + dot(incoming, normal), squared = grazing * grazing;
    float reflectance = refracted == vec3(0) ? 1 : mix(0.04, 1, squared * squared * grazing);
    path.ray = random(path.seed) < reflectance
        ? Ray(point.origin, reflect(incoming, normal))
        : Ray(point.origin - 2 * LIFT * normal, refracted);
}

void lamp(inout Path path, Hit hit) {
    end_path(path, 1.5 * hit.color);
}
