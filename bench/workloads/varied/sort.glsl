// kind=compute floats=524288 x=2048
// A bitonic sort of each 256 values.
#include "common.glsl"
layout(local_size_x = 256) in;
shared float keys[256];
void main() {
    uint l = gl_LocalInvocationID.x;
    keys[l] = a[gl_GlobalInvocationID.x];
    barrier();
    for (uint size = 2; size <= 256; size *= 2)
        for (uint gap = size / 2; gap > 0; gap /= 2) {
            uint other = l ^ gap;
            if (other > l) {
                float low = keys[l], high = keys[other];
                if ((low > high) == ((l & size) == 0)) {
                    keys[l] = high;
                    keys[other] = low;
                }
            }
            barrier();
        }
    o[gl_GlobalInvocationID.x] = keys[l];
}
