// A camera ray, then rays in random directions that gather the colours around what it hit.

#include "random.glsl"

const int SAMPLES = 6;

vec3 render(Ray ray, uint seed) {
    Hit hit = closest(ray);
    if (hit.distance == FAR) return sky(ray.direction);
    Ray point = surface(ray, hit);
    vec3 light = vec3(0);
    for (int i = 0; i < SAMPLES; i++) {
        vec3 direction = random_bounce(point.direction, seed);
        Hit neighbour = closest(Ray(point.origin, direction));
        light += neighbour.distance == FAR
            ? sky(direction)
            : neighbour.color * (0.2 + 0.1 * neighbour.normal.y);
    }
    return hit.color * light * (1.5 / SAMPLES);
}
