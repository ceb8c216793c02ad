// A camera ray, then a shadow ray if the surface faces the sun.

vec3 render(Ray ray, uint seed) {
    Hit hit = closest(ray);
    if (hit.distance == FAR) return sky(ray.direction);
    Ray point = surface(ray, hit);
    float sun = dot(point.direction, SUN);
    if (sun <= 0 || occluded(Ray(point.origin, SUN))) sun = 0;
    return hit.color * (0.25 + 0.15 * point.direction.y + 0.7 * sun);
}
