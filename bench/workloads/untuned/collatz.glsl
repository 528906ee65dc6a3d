// kind=compute out=262144 x=4096
// Integer loops of very different lengths, one of which divides.
#define RESULT uint
#include "common.glsl"
layout(local_size_x = 64) in;
void main() {
    uint id = gl_GlobalInvocationID.x, steps = 0, x = id + 7, y = 5040;
    for (uint n = id + 1; n != 1 && steps < 500; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    while (y != 0) {
        uint rest = x % y;
        x = y;
        y = rest;
    }
    o[id] = steps + x;
}
