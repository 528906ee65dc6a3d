// kind=draw allow=0.02
// Many lights from a buffer, each of which reaches few pixels.
#include "common.glsl"
VARYING(0) vec2 uv;
#ifdef VERTEX
void main() {
    uv = grid;
    gl_Position = vec4(grid * 2.0 - 1.0, 0.5, 1);
}
#else
void main() {
    vec3 sum = vec3(0);
    for (int i = 0; i < 32; i++) {
        vec2 to = uv - vec2(a[i], b[i]);
        if (dot(to, to) < 0.05) sum += vec3(a[i + 32], b[i + 32], a[i + 64]) * pow(1.0 - dot(to, to) * 20.0, 2.5);
    }
    color = vec4(sum, 1);
}
#endif
