#include "triangle.glsl"

layout(location = 0) rayPayloadInEXT Hit found;

void main() {
    found = this_hit();
}
