// kind=compute floats=4194304 x=64 y=64
// Through a padded tile of shared memory.
#include "common.glsl"
layout(local_size_x = 32, local_size_y = 8) in;
shared float tile[32][33];
void main() {
    uint n = gl_NumWorkGroups.x * 32;
    uvec2 l = gl_LocalInvocationID.xy, origin = gl_WorkGroupID.xy * 32;
    for (uint y = l.y; y < 32; y += 8) tile[y][l.x] = a[(origin.y + y) * n + origin.x + l.x];
    barrier();
    for (uint y = l.y; y < 32; y += 8) o[(origin.x + y) * n + origin.y + l.x] = tile[l.x][y];
}
