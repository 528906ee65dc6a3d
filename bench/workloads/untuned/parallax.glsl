// kind=draw texture=1 allow=0.02
// Steps through a height map until each pixel meets it.
#include "common.glsl"
VARYING(0) vec2 uv;
#ifdef VERTEX
void main() {
    uv = grid;
    gl_Position = vec4(grid * 2.0 - 1.0, 0.5, 1);
}
#else
void main() {
    vec2 p = uv;
    float depth = 0;
    for (int i = 0; i < 12 && textureLod(tex, p, 0).r >= depth; i++) {
        p += vec2(0.002, 0.001);
        depth += 0.08;
    }
    color = texture(tex, p) * (1 - depth * 0.5);
}
#endif
