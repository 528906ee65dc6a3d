// kind=compute floats=4194304 out=262144 x=4096 tol=1e-4
// Rows of differing length, whose columns come from the data.
#include "common.glsl"
layout(local_size_x = 64) in;
void main() {
    uint row = gl_GlobalInvocationID.x, first = row * 16, count = 8 + uint(b[row] * 8.0);
    float sum = 0;
    for (uint k = first; k < first + count; k++) sum += a[k] * b[uint(b[k] * 65536.0)];
    o[row] = sum;
}
