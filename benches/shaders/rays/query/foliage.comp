#define LEAVES
#include "trace.glsl"
#include "../sunlit.glsl"
#include "main.glsl"
