// kind=compute floats=2097152 out=2097152 x=2048 tol=1e-2
// Transforms of 512 points in shared memory.
#define ELEMENT vec2
#include "common.glsl"
layout(local_size_x = 256) in;
shared vec2 s[512];
void main() {
    uint l = gl_LocalInvocationID.x, first = gl_WorkGroupID.x * 512;
    s[bitfieldReverse(l) >> 23] = a[first + l];
    s[bitfieldReverse(l + 256) >> 23] = a[first + l + 256];
    barrier();
    for (uint span = 1; span < 512; span <<= 1) {
        uint j = l & (span - 1), i = (l - j) * 2 + j;
        float angle = -3.14159265 * float(j) / float(span);
        vec2 w = vec2(cos(angle), sin(angle)), u = s[i], v = s[i + span];
        v = vec2(v.x * w.x - v.y * w.y, v.x * w.y + v.y * w.x);
        s[i] = u + v;
        s[i + span] = u - v;
        barrier();
    }
    o[first + l] = s[l];
    o[first + l + 256] = s[l + 256];
}
