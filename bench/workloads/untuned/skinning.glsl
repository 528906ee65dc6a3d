// kind=compute floats=4194304 out=2097152 x=8192 tol=1e-3
// Each vertex blends four matrices that its data chooses.
#define ELEMENT vec4
#include "common.glsl"
layout(local_size_x = 64) in;
void main() {
    uint i = gl_GlobalInvocationID.x;
    vec4 position = a[2 * i], weights = a[2 * i + 1], sum = vec4(0);
    uvec4 bone = uvec4(b[1024 + i] * 63.0) * 4;
    for (int k = 0; k < 4; k++)
        sum += weights[k] * (mat4(b[bone[k]], b[bone[k] + 1], b[bone[k] + 2], b[bone[k] + 3]) * position);
    o[i] = sum;
}
