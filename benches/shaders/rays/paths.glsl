// A path tracer. `extend` follows a path to the next surface, whose material sends it on.

const int BOUNCES = 5;

vec3 render(Ray ray, uint seed) {
    Path path = Path(ray, vec3(1), vec3(0), seed);
    for (int i = 0; i < BOUNCES && path.weight != vec3(0); i++) extend(path);
    return path.light;
}
