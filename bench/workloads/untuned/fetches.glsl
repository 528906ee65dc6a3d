// kind=draw texture=1 allow=0.02
// Eight texels by their integer coordinates.
#include "common.glsl"
VARYING(0) vec2 uv;
#ifdef VERTEX
void main() {
    uv = grid;
    gl_Position = vec4(grid * 2.0 - 1.0, 0.5, 1);
}
#else
void main() {
    vec4 sum = vec4(0);
    for (int i = 0; i < 8; i++) sum += texelFetch(tex, (ivec2(gl_FragCoord.xy) + ivec2(i, i * 3)) & 1023, 0);
    color = sum / 8.0;
}
#endif
