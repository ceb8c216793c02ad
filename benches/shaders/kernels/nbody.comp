#version 450
// Floating-point arithmetic in a uniform loop over an array of vec4.
layout(local_size_x = 64) in;
layout(binding = 0) readonly buffer Bodies { vec4 bodies[]; };
layout(binding = 1) writeonly buffer Accelerations { vec4 accelerations[]; };
layout(push_constant) uniform Constants { uint count; };

void main() {
    vec3 position = bodies[gl_GlobalInvocationID.x].xyz;
    vec3 sum = vec3(0);
    for (uint i = 0; i < count; i++) {
        vec4 other = bodies[i];
        vec3 towards = other.xyz - position;
        float inverse = inversesqrt(dot(towards, towards) + 0.01);
        sum += towards * (other.w * inverse * inverse * inverse);
    }
    accelerations[gl_GlobalInvocationID.x] = vec4(sum / count, 0);
}
