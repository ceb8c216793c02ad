#include "surface.glsl"

void main() {
    mirror(outward_normal(), color);
}
