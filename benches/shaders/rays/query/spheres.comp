#define SPHERES
#include "trace.glsl"
#include "../sunlit.glsl"
#include "main.glsl"
