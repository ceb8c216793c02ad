#include "../scene.glsl"

layout(location = 0) rayPayloadInEXT Hit found;

void main() {
    found = MISS;
}
