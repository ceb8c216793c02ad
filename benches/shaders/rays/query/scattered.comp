#include "trace.glsl"
#include "../scattered.glsl"
#include "main.glsl"
