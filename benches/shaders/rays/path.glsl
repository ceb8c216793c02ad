// The state of a path from the camera. It ends when its weight is zero.

struct Path {
    Ray ray;
    vec3 weight, light;
    uint seed;
};

void end_path(inout Path path, vec3 emitted) {
    path.light += path.weight * emitted;
    path.weight = vec3(0);
}
