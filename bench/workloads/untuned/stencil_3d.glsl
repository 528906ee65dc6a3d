// kind=compute floats=2097152 out=2097152 x=32 y=1024 tol=1e-4
// Seven points of a volume, in workgroups of 4x4x4.
#include "common.glsl"
layout(local_size_x = 4, local_size_y = 4, local_size_z = 4) in;
float at(ivec3 p) {
    p = clamp(p, 0, 127);
    return a[(p.z * 128 + p.y) * 128 + p.x];
}
void main() {
    ivec3 p = ivec3(gl_WorkGroupID.x, gl_WorkGroupID.y % 32, gl_WorkGroupID.y / 32) * 4 + ivec3(gl_LocalInvocationID);
    ivec2 e = ivec2(1, 0);
    float around = at(p + e.xyy) + at(p - e.xyy) + at(p + e.yxy) + at(p - e.yxy) + at(p + e.yyx) + at(p - e.yyx);
    o[(p.z * 128 + p.y) * 128 + p.x] = at(p) * 0.4 + around * 0.1;
}
