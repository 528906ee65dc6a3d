// kind=draw floats=8192 instances=1500 texture=1 allow=0.02
// Overlapping cards that are cut to shape by discard, with depth writes.
#include "common.glsl"
VARYING(0) vec2 uv;
VARYING(1) vec2 leaf;
#ifdef VERTEX
void main() {
    int i = gl_InstanceIndex;
    float angle = a[i + 2000] * 6.283;
    leaf = grid * 2.0 - 1.0;
    uv = grid * 0.25 + vec2(a[i + 4000], b[i + 4000]);
    vec2 corner = mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * leaf * 0.5;
    gl_Position = project(vec3(corner + vec2(a[i] * 20.0 - 10.0, b[i] * 11.0 - 5.5), 8.0 + b[i + 2000] * 6.0));
}
#else
void main() {
    vec4 texel = texture(tex, uv);
    if (texel.a * (1.5 - dot(leaf, leaf)) < 0.4) discard;
    color = vec4(texel.rgb * vec3(0.4, 0.9, 0.3), 1);
}
#endif
