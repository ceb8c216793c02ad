#include "bounce.glsl"

layout(location = 0) rayPayloadInEXT Bounce bounce;

void main() {
    bounce.kind = SKY;
    bounce.color = vec3(0.2, 0.27, 0.4) * (0.6 + 0.5 * gl_WorldRayDirectionEXT.y);
}
