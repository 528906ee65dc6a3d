// kind=compute floats=2621440 out=4096 x=4096 tol=1e-3
// 4096x4096 weights of four bits, in blocks of 32 with a scale, as language models store them.
#include "common.glsl"
layout(local_size_x = 32) in;
shared float part[32];
void main() {
    uint l = gl_LocalInvocationID.x;
    float sum = 0;
    for (uint block = l / 4; block < 128; block += 8) {
        uint at = (gl_WorkGroupID.x * 128 + block) * 5, column = block * 32 + l % 4 * 8;
        uint bits = floatBitsToUint(a[at + 1 + l % 4]);
        float dot8 = 0;
        for (int k = 0; k < 8; k++) dot8 += (float(bitfieldExtract(bits, k * 4, 4)) - 8.0) * b[column + k];
        sum += dot8 * a[at];
    }
    part[l] = sum;
    barrier();
    for (uint s = 16; s > 0; s >>= 1) {
        if (l < s) part[l] += part[l + s];
        barrier();
    }
    if (l == 0) o[gl_WorkGroupID.x] = part[0];
}
