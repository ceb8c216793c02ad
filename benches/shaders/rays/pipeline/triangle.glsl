// The triangle that a hit shader runs for.

#include "../scene.glsl"

hitAttributeEXT vec2 barycentrics;

uint this_triangle() {
    return gl_InstanceCustomIndexEXT + gl_PrimitiveID;
}

Hit this_hit() {
    return triangle_hit(gl_HitTEXT, gl_InstanceID, this_triangle(), barycentrics, gl_ObjectToWorldEXT);
}
