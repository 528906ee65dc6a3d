// kind=compute floats=2097152 x=4096
// A prefix sum of each 512 values: up a tree in shared memory, then down.
#define RESULT uint
#include "common.glsl"
layout(local_size_x = 256) in;
shared uint sums[512];
void main() {
    uint l = gl_LocalInvocationID.x, base = gl_WorkGroupID.x * 512;
    for (uint i = l; i < 512; i += 256) sums[i] = uint(a[base + i] * 256.0);
    for (uint stride = 1; stride < 512; stride *= 2) {
        barrier();
        uint i = (l + 1) * stride * 2 - 1;
        if (i < 512) sums[i] += sums[i - stride];
    }
    for (uint stride = 128; stride > 0; stride /= 2) {
        barrier();
        uint i = (l + 1) * stride * 2 - 1;
        if (i + stride < 512) sums[i + stride] += sums[i];
    }
    barrier();
    for (uint i = l; i < 512; i += 256) o[base + i] = sums[i];
}
