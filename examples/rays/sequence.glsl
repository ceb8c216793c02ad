// Pairs of numbers that cover the square more evenly than random ones, so that noise fades sooner:
// Sobol's points, in another order and with other scrambling for each pixel and each use.

uint hash(inout uint state) {
    state = state * 747796405u + 2891336453u;
    uint mixed = (state ^ (state >> 15)) * 0x2c1b3c6du;
    mixed = (mixed ^ (mixed >> 13)) * 0x297a2d39u;
    return mixed ^ (mixed >> 16);
}

// Flips each bit by a hash of those above it, which keeps aligned blocks of numbers together.
uint scramble(uint value, uint key) {
    uint bits = bitfieldReverse(value) + key;
    bits ^= bits * 0x9e3779b8u;
    bits *= key >> 16 | 1;
    bits ^= bits * 0x85ebca6au;
    return bitfieldReverse(bits);
}

vec2 next_pair(uint sample_index, inout uint state) {
    uint x = scramble(sample_index, hash(state)), y = x;
    // The second coordinate is the first times Pascal's triangle, modulo 2.
    y ^= (y & 0xaaaaaaaau) >> 1;
    y ^= (y & 0xccccccccu) >> 2;
    y ^= (y & 0xf0f0f0f0u) >> 4;
    y ^= (y & 0xff00ff00u) >> 8;
    y ^= y >> 16;
    x = scramble(bitfieldReverse(x), hash(state));
    y = scramble(bitfieldReverse(y), hash(state));
    return vec2(x >> 8, y >> 8) / 16777216.0;
}
