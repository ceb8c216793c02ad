// Random numbers from integers alone, so that all drivers trace the same rays.

const uint SEED = 0x5eed0000u;

float random(inout uint state) {
    state = state * 747796405u + 2891336453u;
    uint mixed = (state ^ (state >> 15) ^ SEED) * 0x2c1b3c6du;
    return float(((mixed ^ (mixed >> 13)) * 0x297a2d39u) >> 8) / 16777216.0;
}

vec3 random_direction(inout uint state) {
    float x = random(state), y = random(state), z = random(state);
    return normalize(vec3(x, y, z) - 0.5);
}

// About as a matte surface scatters light.
vec3 random_bounce(vec3 normal, inout uint state) {
    return normalize(normal + 0.98 * random_direction(state));
}
