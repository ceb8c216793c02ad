#version 450
// An array of structures, updated in place.
struct Particle {
    vec3 position;
    float age;
    vec3 velocity;
    float drag;
    vec4 color;
};

layout(local_size_x = 64) in;
layout(binding = 0) buffer Particles { Particle particles[]; };
layout(push_constant) uniform Constants { float dt; };

void main() {
    Particle p = particles[gl_GlobalInvocationID.x];
    p.velocity += (vec3(0, -9.8, 0) - p.drag * length(p.velocity) * p.velocity) * dt;
    p.position += p.velocity * dt;
    if (p.position.y < 0.0) {
        p.position.y = -p.position.y;
        p.velocity.y *= -0.8;
    }
    p.age += dt;
    p.color.a = clamp(1.0 - p.age, 0.0, 1.0);
    particles[gl_GlobalInvocationID.x] = p;
}
