#include "surface.glsl"

void main() {
    diffuse(outward_normal());
}
