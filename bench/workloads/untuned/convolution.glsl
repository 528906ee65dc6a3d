// kind=compute floats=2097152 out=262144 x=16 y=16 tol=1e-3
// A 3x3 layer of a neural network, with 16 channels in and out.
#include "common.glsl"
layout(local_size_x = 8, local_size_y = 8) in;
void main() {
    ivec2 p = ivec2(gl_GlobalInvocationID.xy);
    for (int to = 0; to < 16; to++) {
        float sum = 0;
        for (int from = 0; from < 16; from++)
            for (int y = -1; y <= 1; y++)
                for (int x = -1; x <= 1; x++) {
                    ivec2 q = p + ivec2(x, y);
                    if (q.x >= 0 && q.y >= 0 && q.x < 128 && q.y < 128)
                        sum += a[(from * 128 + q.y) * 128 + q.x] * b[(to * 16 + from) * 9 + (y + 1) * 3 + x + 1];
                }
        o[(to * 128 + p.y) * 128 + p.x] = max(sum, 0.0);
    }
}
