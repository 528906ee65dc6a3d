// kind=compute floats=1048576 out=1048576 x=64 y=64
// An insertion sort of nine neighbours in a local array.
#include "common.glsl"
layout(local_size_x = 16, local_size_y = 16) in;
void main() {
    ivec2 p = ivec2(gl_GlobalInvocationID.xy);
    float v[9];
    for (int i = 0; i < 9; i++) {
        ivec2 q = clamp(p + ivec2(i % 3 - 1, i / 3 - 1), 0, 1023);
        v[i] = a[q.y * 1024 + q.x];
    }
    for (int i = 1; i < 9; i++) {
        float key = v[i];
        int j = i - 1;
        for (; j >= 0 && v[j] > key; j--) v[j + 1] = v[j];
        v[j + 1] = key;
    }
    o[p.y * 1024 + p.x] = v[4];
}
