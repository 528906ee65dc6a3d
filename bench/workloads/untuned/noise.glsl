// kind=draw allow=0.02
// Six octaves of value noise: arithmetic alone.
#include "common.glsl"
VARYING(0) vec2 uv;
#ifdef VERTEX
void main() {
    uv = grid;
    gl_Position = vec4(grid * 2.0 - 1.0, 0.5, 1);
}
#else
float hash(vec2 p) {
    uvec2 q = uvec2(ivec2(p)) * uvec2(1597334673u, 3812015801u);
    return float((q.x ^ q.y) * 1597334673u) / 4294967296.0;
}
float octave(vec2 p) {
    vec2 i = floor(p), f = fract(p), e = vec2(1, 0);
    f = f * f * (3 - 2 * f);
    return mix(mix(hash(i), hash(i + e), f.x), mix(hash(i + e.yx), hash(i + 1), f.x), f.y);
}
void main() {
    vec2 p = uv * 8;
    float sum = 0, weight = 0.5;
    for (int i = 0; i < 6; i++) {
        sum += weight * octave(p);
        p = mat2(1.6, 1.2, -1.2, 1.6) * p;
        weight *= 0.5;
    }
    color = vec4(sum, sum * sum, sqrt(sum), 1);
}
#endif
