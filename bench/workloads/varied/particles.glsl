// kind=compute floats=6291456 x=4096 tol=1e-4
// An array of structs, updated field by field.
struct Particle { vec3 position; float mass; vec3 velocity; float life; vec4 color; };
#define ELEMENT Particle
#include "common.glsl"
layout(local_size_x = 128) in;
void main() {
    uint i = gl_GlobalInvocationID.x;
    Particle p = a[i];
    vec3 pull = vec3(0.5, 2.0, 0.5) - p.position;
    p.velocity += pull * (0.016 / (p.mass + 0.5)) / dot(pull, pull);
    if (p.life < 0.1) {
        p.position = b[i].position;
        p.life = 1.0;
    }
    p.position += p.velocity * 0.016;
    p.life -= 0.016;
    p.color.a = smoothstep(0.0, 0.3, p.life);
    o[i] = p;
}
