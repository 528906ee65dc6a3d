// kind=draw floats=131072 instances=40000 blend=1 texture=1 allow=0.02
// Many small blended quads from an atlas.
#include "common.glsl"
VARYING(0) vec2 uv;
VARYING(1) vec4 tint;
#ifdef VERTEX
void main() {
    int i = gl_InstanceIndex;
    float size = 6.0 + floor(a[i + 40000] * 12.0);
    uv = vec2(a[i + 80000], b[i + 80000]) + grid * size / 1024.0;
    tint = vec4(1, b[i + 40000], a[i + 40000], 0.8);
    vec2 pixel = floor(vec2(a[i], b[i]) * vec2(1920, 1080)) + grid * size;
    gl_Position = vec4(pixel / vec2(960, 540) - 1.0, 0.5, 1);
}
#else
void main() { color = texture(tex, uv) * tint; }
#endif
