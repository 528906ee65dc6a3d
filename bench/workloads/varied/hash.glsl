// kind=compute floats=2097152 out=655360 x=2048
// The rounds of SHA-1 on one block each, with the schedule in a local array.
#define ELEMENT uint
#include "common.glsl"
layout(local_size_x = 64) in;
uint rotate(uint x, uint n) { return x << n | x >> (32 - n); }
void main() {
    uint i = gl_GlobalInvocationID.x, w[80];
    uint h[5] = uint[](0x67452301u, 0xefcdab89u, 0x98badcfeu, 0x10325476u, 0xc3d2e1f0u), v[5] = h;
    for (uint t = 0; t < 16; t++) w[t] = a[i * 16 + t];
    for (uint t = 16; t < 80; t++) w[t] = rotate(w[t - 3] ^ w[t - 8] ^ w[t - 14] ^ w[t - 16], 1);
    for (uint t = 0; t < 80; t++) {
        uint f;
        if (t < 20) f = ((v[1] & v[2]) | (~v[1] & v[3])) + 0x5a827999u;
        else if (t < 40) f = (v[1] ^ v[2] ^ v[3]) + 0x6ed9eba1u;
        else if (t < 60) f = ((v[1] & v[2]) | (v[1] & v[3]) | (v[2] & v[3])) + 0x8f1bbcdcu;
        else f = (v[1] ^ v[2] ^ v[3]) + 0xca62c1d6u;
        v = uint[](rotate(v[0], 5) + f + v[4] + w[t], v[0], rotate(v[1], 30), v[2], v[3]);
    }
    for (uint k = 0; k < 5; k++) o[i * 5 + k] = h[k] + v[k];
}
