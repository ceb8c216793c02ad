#include "../scene.glsl"
#include "../spheres.glsl"

layout(location = 0) rayPayloadInEXT Hit found;

void main() {
    Ray ray = Ray(gl_WorldRayOriginEXT, gl_WorldRayDirectionEXT);
    found = sphere_hit(gl_HitTEXT, gl_PrimitiveID, ray);
}
