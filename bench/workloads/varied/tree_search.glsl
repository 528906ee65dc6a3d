// kind=compute floats=1048576 x=8192
// Each load decides the address of the next.
#define RESULT uint
#include "common.glsl"
layout(local_size_x = 128) in;
void main() {
    float key = a[gl_GlobalInvocationID.x];
    uint node = 1;
    while (node < 16384) node = node * 2 + (key < b[node] ? 0 : 1);
    o[gl_GlobalInvocationID.x] = node;
}
