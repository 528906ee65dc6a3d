// kind=compute floats=589824 x=12 y=12 tol=1e-4
// A 64x64 tile for each workgroup and a 4x4 block of registers for each invocation.
#include "common.glsl"
layout(local_size_x = 256) in;
shared float ta[64 * 17], tb[16 * 64];
void main() {
    uint n = gl_NumWorkGroups.x * 64, l = gl_LocalInvocationID.x, x = l % 16 * 4, y = l / 16 * 4;
    uvec2 origin = gl_WorkGroupID.xy * 64;
    float sum[16], left[4], right[4];
    for (uint i = 0; i < 16; i++) sum[i] = 0;
    for (uint t = 0; t < n; t += 16) {
        for (uint i = l; i < 1024; i += 256) {
            ta[i / 16 * 17 + i % 16] = a[(origin.y + i / 16) * n + t + i % 16];
            tb[i] = b[(t + i / 64) * n + origin.x + i % 64];
        }
        barrier();
        for (uint k = 0; k < 16; k++) {
            for (uint i = 0; i < 4; i++) {
                left[i] = ta[(y + i) * 17 + k];
                right[i] = tb[k * 64 + x + i];
            }
            for (uint i = 0; i < 4; i++)
                for (uint j = 0; j < 4; j++) sum[i * 4 + j] = fma(left[i], right[j], sum[i * 4 + j]);
        }
        barrier();
    }
    for (uint i = 0; i < 16; i++) o[(origin.y + y + i / 4) * n + origin.x + x + i % 4] = sum[i];
}
