// What a path asks of the surface that it hits, and the answer.

const uint DIFFUSE = 0, SPECULAR = 1, LAMP = 2, SKY = 3;

struct Bounce {
    // Given: numbers in [0, 1), two for a direction and one for a choice.
    vec3 random;
    uint kind;
    // The share of light that is passed on, or the light that is given off.
    vec3 color;
    // The next ray, and the normal on its side of the surface.
    vec3 origin, direction, normal;
};

// Evenly over the sphere.
vec3 on_sphere(vec2 random) {
    float height = 1 - 2 * random.x, angle = 6.2831853 * random.y;
    return vec3(sqrt(1 - height * height) * vec2(cos(angle), sin(angle)), height).xzy;
}
