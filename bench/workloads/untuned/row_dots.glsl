// kind=compute floats=4194304 out=4096 x=64 tol=1e-3
// Each invocation walks along a row of its own.
#include "common.glsl"
layout(local_size_x = 64) in;
void main() {
    uint row = gl_GlobalInvocationID.x;
    float sum = 0;
    for (uint k = 0; k < 1024; k++) sum += a[row * 1024 + k] * b[k];
    o[row] = sum;
}
